/*
 * store.c
 *	  Opens the store, and answers questions about it as a whole.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "store/edit.h"
#include "store/lock.h"
#include "store/write.h"

const QuadPosition quad_order_positions[QUAD_ORDER_COUNT][QUAD_WIDTH] = {
	[ORDER_GSPO] = {QUAD_GRAPH, QUAD_SUBJECT, QUAD_PREDICATE, QUAD_OBJECT},
	[ORDER_GPSO] = {QUAD_GRAPH, QUAD_PREDICATE, QUAD_SUBJECT, QUAD_OBJECT},
	[ORDER_GPOS] = {QUAD_GRAPH, QUAD_PREDICATE, QUAD_OBJECT, QUAD_SUBJECT},
	[ORDER_GOSP] = {QUAD_GRAPH, QUAD_OBJECT, QUAD_SUBJECT, QUAD_PREDICATE},
	[ORDER_SPOG] = {QUAD_SUBJECT, QUAD_PREDICATE, QUAD_OBJECT, QUAD_GRAPH},
	[ORDER_POSG] = {QUAD_PREDICATE, QUAD_OBJECT, QUAD_SUBJECT, QUAD_GRAPH},
	[ORDER_OSPG] = {QUAD_OBJECT, QUAD_SUBJECT, QUAD_PREDICATE, QUAD_GRAPH},
};

/* Reads the state under a copy of the snapshot, whose command id nobody can then advance. */
static bool
adopt_snapshot(Store *store, Snapshot snapshot, CommandId command, Row *state_row)
{
	store->rows.snapshot = snapshot_copy(snapshot, store->context);
	store->rows.snapshot->curcid = command;
	return state_read(&store->rows, &store->state, state_row);
}

/*
 * This transaction's writes went on top of all that was committed when it got the lock.  An older
 * snapshot that sees those writes would see them among rows that they do not fit.
 */
static void
adopt_writer_snapshot(Store *store, Snapshot snapshot)
{
	Snapshot at_lock = lock_snapshot();
	Row row;

	if (at_lock == NULL || !adopt_snapshot(store, at_lock, snapshot->curcid, &row) || !row.own)
		adopt_snapshot(store, snapshot, snapshot->curcid, &row);
}

static bool
same_xids(const TransactionId *a, int a_count, const TransactionId *b, int b_count)
{
	return a_count == b_count && (a_count == 0 || memcmp(a, b, a_count * sizeof(*a)) == 0);
}

static bool
see_the_same(Snapshot a, Snapshot b)
{
	return a->xmin == b->xmin && a->xmax == b->xmax && a->suboverflowed == b->suboverflowed &&
		   same_xids(a->xip, (int) a->xcnt, b->xip, (int) b->xcnt) &&
		   same_xids(a->subxip, a->subxcnt, b->subxip, b->subxcnt);
}

/*
 * A SQL query opens the store several times while it is planned.  For a transaction that has not
 * written, the snapshot decides which state it sees, so that is read once.
 */
static void
adopt_reader_snapshot(Store *store, Snapshot snapshot)
{
	static Rows last_rows;
	static StoreState last_state;
	Row row;

	store->rows.snapshot = snapshot_copy(snapshot, store->context);
	if (last_rows.table == store->rows.table &&
		see_the_same(last_rows.snapshot, store->rows.snapshot))
	{
		store->state = last_state;
		return;
	}

	state_read(&store->rows, &store->state, &row);
	if (last_rows.snapshot != NULL)
		pfree(last_rows.snapshot);
	last_rows = (Rows){0};
	last_rows.snapshot = snapshot_copy(snapshot, TopMemoryContext);
	last_rows.table = store->rows.table;
	last_state = store->state;
}

/*
 * PostgreSQL finds a reader's conflict only with whoever replaced the very version that it read.
 * That may be upkeep, which would hide the writers after it.
 */
static void
note_serializable_read(Rows rows, Snapshot snapshot)
{
	rows.snapshot = snapshot;
	row_note_table_read(&rows);

	/* Taking the lock showed that nobody had written since the snapshot. */
	if (lock_snapshot() == NULL)
		row_note_unseen_writers(&rows, TREE_STATE);
}

Store *
store_open(Snapshot snapshot)
{
	Store *store = palloc0(sizeof(Store));

	store->context = CurrentMemoryContext;
	store->cache = cache_for_queries();
	row_open(&store->rows, NULL);
	if (IsolationIsSerializable())
		note_serializable_read(store->rows, snapshot);

	/* A serializable transaction must leave its mark on the state row. */
	if (!TransactionIdIsValid(GetTopTransactionIdIfAny()) && !IsolationIsSerializable())
		adopt_reader_snapshot(store, snapshot);
	else
		adopt_writer_snapshot(store, snapshot);
	store->cache_version = store->state.version;
	return store;
}

Store *
store_open_latest(void)
{
	SnapshotData latest;

	/* Otherwise the caller's own edit would do this, and outdate what the caller had read. */
	edit_finish_open();
	latest = *(lock_snapshot() ? lock_snapshot() : GetActiveSnapshot());
	latest.curcid = GetCurrentCommandId(false);
	return store_open(&latest);
}

Store *
store_open_uncached(const Rows *rows, const StoreState *state)
{
	Store *store = palloc0(sizeof(Store));

	store->context = CurrentMemoryContext;
	store->rows = *rows;
	store->state = *state;
	store->cache = cache_for_writes();
	store->cache_version = state_new_token();
	return store;
}

void
store_close(Store *store)
{
	for (int i = 0; i < TREE_FIRST_CLOSURE; i++)
	{
		if (store->cursors[i] != NULL)
			store_cursor_close(store->cursors[i]);
	}
	if (store->graphs != NULL)
		pfree(store->graphs);
	if (store->cache == cache_for_queries())
		pfree(store->rows.snapshot);
	pfree(store);
}

uint64
store_version(const Store *store)
{
	return store->state.version;
}

uint64
store_version_at(Snapshot snapshot)
{
	Store *store = store_open(snapshot);
	uint64 version = store_version(store);

	store_close(store);
	return version;
}

double
store_estimate_range(Store *store, QuadOrder order, const TermId *low, const TermId *high,
					 int nkeys)
{
	StoreCursor *cursor = cursor_on_prefix(store, TREE_OF_ORDER(order), NULL, 0);
	double quads;

	store_cursor_seek(cursor, low, high, nkeys);
	quads = cursor_estimate(cursor);
	if (quads >= 0)
		return quads;

	/* Millions, so what is known of the whole predicate or graph is near enough. */
	quads = (double) (order_is_named_only(order) ? store->state.named_quads : store->state.quads);
	for (int i = 0; i < nkeys && low[i] == high[i]; i++)
	{
		if (quad_order_positions[order][i] == QUAD_PREDICATE)
			quads = Min(quads, store_predicate_stats(store, low[i]).quads);
		else if (quad_order_positions[order][i] == QUAD_GRAPH)
			quads = Min(quads, (double) store_graph_size(store, low[i]));
	}
	return quads;
}

PredicateStats
store_predicate_stats(Store *store, TermId predicate)
{
	const StoreState *state = &store->state;
	Key counts = {{UNBOUND_ID, state->quads, state->subjects, state->objects}};
	double quads;

	if (predicate != UNBOUND_ID && !cursor_find(store, TREE_PREDICATES, &predicate, 1, &counts))
		counts = KEY_MIN;

	/* The distinct counts can drift a little between rounds of upkeep. */
	quads = (double) counts.column[TALLY_QUADS];
	return (PredicateStats){quads, Min(quads, (double) Max(counts.column[TALLY_SUBJECTS], 1)),
							Min(quads, (double) Max(counts.column[TALLY_OBJECTS], 1))};
}

TermId
store_next_predicate(Store *store, TermId after)
{
	StoreCursor *cursor = cursor_on_prefix(store, TREE_PREDICATES, NULL, 0);
	Key first;

	cursor_seek_keys(cursor, &(Key){{after + 1}}, &KEY_MAX);
	return cursor_first(cursor, &first) ? first.column[0] : UNBOUND_ID;
}

const TermId *
store_named_graphs(Store *store, int *count)
{
	if (store->graphs == NULL)
	{
		StoreCursor *cursor = cursor_on_prefix(store, TREE_GRAPHS, NULL, 0);
		int capacity = 16;
		TermId *graphs = MemoryContextAlloc(store->context, capacity * sizeof(TermId));
		QuadRun run;

		store->graph_count = 0;
		while (store_cursor_next(cursor, &run))
		{
			if (store->graph_count + run.count > capacity)
			{
				capacity = 2 * (store->graph_count + run.count);
				graphs = repalloc(graphs, capacity * sizeof(TermId));
			}
			memcpy(graphs + store->graph_count, run.column[0], run.count * sizeof(TermId));
			store->graph_count += run.count;
		}
		store->graphs = graphs;
	}
	*count = store->graph_count;
	return store->graphs;
}

bool
store_has_graph(Store *store, TermId graph)
{
	return graph == DEFAULT_GRAPH_ID || cursor_find(store, TREE_GRAPHS, &graph, 1, NULL);
}

int64
store_graph_size(Store *store, TermId graph)
{
	Key counts;

	if (graph == DEFAULT_GRAPH_ID)
		return (int64) (store->state.quads - store->state.named_quads);
	return cursor_find(store, TREE_GRAPHS, &graph, 1, &counts) ?
			   (int64) counts.column[TALLY_QUADS] :
			   0;
}
