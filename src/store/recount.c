/*
 * recount.c
 *	  Counts distinct subjects and objects again.
 *
 * A write counts them from the neighbours of each quad in its block, and so can be one out at the
 * edge of a block.  The counts of quads are always exact.
 */
#include "postgres.h"

#include "store/lock.h"
#include "store/phases.h"
#include "store/tally.h"

#define STEP_QUADS 4000000
#define STEP_PREDICATES 8192

/* Consecutive keys of TREE_PREDICATES. */
typedef struct Predicates
{
	int count;
	uint64 seen; /* quads, in all graphs and both orders */
	Key stored[STEP_PREDICATES];
	Key counted[STEP_PREDICATES];
} Predicates;

static void
choose_predicates(Store *store, const Key *from, Predicates *predicates)
{
	StoreCursor *cursor = cursor_open(store, TREE_PREDICATES, NULL, ALL_COLUMNS);
	uint64 quads = 0;
	QuadRun run;

	cursor_seek_keys(cursor, from, &KEY_MAX);
	while (store_cursor_next(cursor, &run))
	{
		for (int i = 0; i < run.count; i++)
		{
			if (predicates->count == STEP_PREDICATES || quads >= STEP_QUADS)
				return;
			predicates->stored[predicates->count++] = run_key(&run, i);
			quads += run.column[TALLY_QUADS][i];
		}
	}
}

static int
compare_predicates(const void *a, const void *b)
{
	TermId first = ((const Key *) a)->column[0];
	TermId second = ((const Key *) b)->column[0];

	return first < second ? -1 : first > second;
}

/* Counts the distinct third columns of GPSO or GPOS.  Returns false if it gave way to a writer. */
static bool
count_in_graph(Store *store, TermId graph, QuadOrder order, int column, Predicates *predicates)
{
	StoreCursor *cursor = cursor_on_prefix(store, TREE_OF_ORDER(order), NULL, 0);
	TermId low[2] = {graph, predicates->stored[0].column[0]};
	TermId high[2] = {graph, predicates->stored[predicates->count - 1].column[0]};
	Key previous = KEY_MIN;
	uint64 *count = NULL;
	QuadRun run;

	store_cursor_seek(cursor, low, high, 2);
	while (store_cursor_next(cursor, &run))
	{
		for (int i = 0; i < run.count; i++)
		{
			Key key = {{run.column[1][i], run.column[2][i]}};

			if (count == NULL || key.column[0] != previous.column[0])
			{
				const Key *found = bsearch(&key, predicates->stored, predicates->count, sizeof(Key),
										   compare_predicates);

				if (found == NULL)
					report_damage("A predicate has no statistics.");
				count = &predicates->counted[found - predicates->stored].column[column];
			}
			*count += key_shared(&key, &previous) < 2;
			previous = key;
		}
		predicates->seen += run.count;
		if (predicates->seen > (uint64) 2 * STEP_QUADS && lock_is_wanted())
			return false;
	}
	return true;
}

static bool
count_predicates(Store *store, Predicates *predicates)
{
	int graph_count;
	const TermId *graphs = store_named_graphs(store, &graph_count);

	for (int i = -1; i < graph_count; i++)
	{
		TermId graph = i < 0 ? DEFAULT_GRAPH_ID : graphs[i];

		if (!count_in_graph(store, graph, ORDER_GPSO, TALLY_SUBJECTS, predicates) ||
			!count_in_graph(store, graph, ORDER_GPOS, TALLY_OBJECTS, predicates))
			return false;
	}
	return true;
}

bool
recount_predicates(StoreEdit *edit)
{
	Store *store = edit_open_store(edit);
	Predicates *predicates = palloc0(sizeof(Predicates));
	Tally tally;

	choose_predicates(store, &edit->state.upkeep_position, predicates);
	if (predicates->count == 0)
		return true;
	edit->state.upkeep_position = (Key){{predicates->stored[predicates->count - 1].column[0] + 1}};

	/* Counts that are nearly right can wait for the next round. */
	if (!count_predicates(store, predicates))
		return false;
	tally_begin(&tally, edit, TREE_PREDICATES);
	for (int i = 0; i < predicates->count; i++)
	{
		const Key *stored = &predicates->stored[i];

		for (int column = TALLY_SUBJECTS; column <= TALLY_OBJECTS; column++)
			tally_add(&tally, stored->column[0], column,
					  (int64) (predicates->counted[i].column[column] - stored->column[column]));
	}
	tally_apply(&tally);
	return false;
}

/* Counts the distinct pairs of the first two columns of an order. */
static bool
recount_nodes(StoreEdit *edit, QuadOrder order, uint64 *total)
{
	StoreCursor *cursor = cursor_on_prefix(edit_open_store(edit), TREE_OF_ORDER(order), NULL, 0);
	Key *previous = &edit->state.upkeep_position;
	QuadRun run;

	cursor_seek_keys(cursor, previous, &KEY_MAX);
	for (int seen = 0; seen < STEP_QUADS; seen += run.count)
	{
		if (!store_cursor_next(cursor, &run))
		{
			*total = edit->state.upkeep_count;
			return true;
		}
		for (int i = 0; i < run.count; i++)
		{
			Key key = run_key(&run, i);

			edit->state.upkeep_count += key_shared(&key, previous) < 2;
			*previous = key;
		}
	}
	return false;
}

bool
recount_subjects(StoreEdit *edit)
{
	return recount_nodes(edit, ORDER_GSPO, &edit->state.subjects);
}

bool
recount_objects(StoreEdit *edit)
{
	return recount_nodes(edit, ORDER_GOSP, &edit->state.objects);
}
