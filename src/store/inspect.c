/*
 * inspect.c
 *	  Sums up the store, and checks that its parts agree.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/memutils.h"

#include "store/closures.h"
#include "store/dictionary.h"
#include "store/inspect.h"
#include "store/pack.h"
#include "store/tally.h"

typedef struct Check
{
	Store *store;
	TreeUsage usage[TREE_FIRST_CLOSURE + 1];
	Fingerprint orders[QUAD_ORDER_COUNT];
	Fingerprint named_quads;
	Fingerprint predicates[2]; /* by the quads, and by the statistics */
	Fingerprint graphs[2];
	uint64 hashes;
	uint64 dropped_terms;
	Key keys[BLOCK_MAX_KEYS];
} Check;

static int64
count_keys(Store *store, TreeId tree)
{
	StoreCursor *cursor = cursor_on_prefix(store, tree, NULL, 0);
	int64 count = 0;
	QuadRun run;

	while (store_cursor_next(cursor, &run))
		count += run.count;
	return count;
}

StoreSummary
store_summary(Store *store)
{
	const StoreState *state = &store->state;
	StoreSummary summary = {.quads = (int64) state->quads,
							.named_graphs = count_keys(store, TREE_GRAPHS),
							.predicates = count_keys(store, TREE_PREDICATES),
							.terms = (int64) state->terms,
							.changes_since_upkeep = (int64) state->changes};

	for (TreeId tree = TREE_DICTIONARY; tree <= TREE_FIRST_CLOSURE; tree++)
	{
		int64 *bytes = tree <= TREE_DROPPED_TERMS ? &summary.dictionary_bytes :
					   tree < TREE_FIRST_CLOSURE  ? &summary.quad_bytes :
													&summary.closure_bytes;

		*bytes += (int64) state->usage[tree].bytes;
		summary.blocks += (int64) state->usage[tree].rows;
	}
	return summary;
}

void
fingerprint_add(Fingerprint *print, const TermId *ids, int width, uint64 times)
{
	print->count += times;
	print->sum +=
		times * hash_bytes_extended((const unsigned char *) ids, width * (int) sizeof(TermId), 0);
}

static void
check_term_exists(Check *check, TermId id)
{
	if (id_tag(id) == ID_NONE || id_is_local(id) || id_tag(id) > ID_DATE_TIME_UTC)
		report_damage("A quad has the invalid id %llx.", (unsigned long long) id);
	if (!id_is_inline(id))
		dictionary_check(check->store, id);
}

static void
check_quad(Check *check, QuadOrder order, const Key *key, const Key *previous)
{
	TermId quad[QUAD_WIDTH];

	for (int i = 0; i < QUAD_WIDTH; i++)
		quad[quad_order_positions[order][i]] = key->column[i];
	fingerprint_add(&check->orders[order], quad, QUAD_WIDTH, 1);
	if ((order == ORDER_GSPO || order == ORDER_GOSP) && key_shared(key, previous) < 2)
		check_term_exists(check, key->column[1]);
	if (order != ORDER_GSPO)
		return;
	fingerprint_add(&check->predicates[0], &quad[QUAD_PREDICATE], 1, 1);
	if (quad[QUAD_GRAPH] != DEFAULT_GRAPH_ID)
	{
		fingerprint_add(&check->named_quads, quad, QUAD_WIDTH, 1);
		fingerprint_add(&check->graphs[0], &quad[QUAD_GRAPH], 1, 1);
	}
}

static void
check_key(Check *check, TreeId tree, const Key *key, const Key *previous)
{
	if (tree == TREE_TERM_HASHES)
		check->hashes++;
	else if (tree == TREE_DROPPED_TERMS)
		check->dropped_terms++;
	else if (tree == TREE_PREDICATES || tree == TREE_GRAPHS)
	{
		check_term_exists(check, key->column[0]);
		fingerprint_add(tree == TREE_GRAPHS ? &check->graphs[1] : &check->predicates[1],
						key->column, 1, key->column[TALLY_QUADS]);
	}
	else if (tree >= TREE_OF_ORDER(0) && tree < TREE_OF_ORDER(QUAD_ORDER_COUNT))
		check_quad(check, (QuadOrder) (tree - TREE_OF_ORDER(0)), key, previous);
}

static void
check_block(Check *check, const Row *row)
{
	const Key *previous = &KEY_MIN;
	PackedBlock block;

	unpack_open(&block, row->data, row->size);
	unpack_keys(&block, check->keys);
	for (const Key *key = check->keys; key < check->keys + block.count; previous = key++)
	{
		if (key_compare(key, previous) <= 0 || key_compare(key, &row->low) < 0 ||
			!key_below(key, &row->high))
			report_damage("A block of tree %u is out of order.", row->tree);
		check_key(check, row->tree, key, previous);
	}
}

/* Returns the number of its terms. */
static int
check_chunk(Check *check, const Row *row)
{
	TermId first = row->low.column[0];
	int count = chunk_count(row->data, row->size);
	int terms = 0;

	if (id_tag(first) > ID_TYPED || row->high.column[0] != first + count ||
		id_payload(first) + count - 1 > check->store->state.last_number[id_tag(first)])
		report_damage("A chunk of the dictionary has the wrong fences.");
	for (int i = 0; i < count; i++)
	{
		Str record = chunk_record(row->data, row->size, i);
		Key key = {{0, first + i}};

		if (record.data == NULL)
			continue;
		key.column[0] = record_hash(id_tag(first), record, check->store->state.hash_seed);
		if (!cursor_find(check->store, TREE_TERM_HASHES, key.column, 2, NULL))
			report_damage("Term %llx cannot be found by its hash.", (unsigned long long) first + i);
		terms++;
	}
	return terms;
}

static void
check_tree(Check *check, TreeId tree)
{
	TreeUsage *usage = &check->usage[state_usage_slot(tree)];
	Key fence = KEY_MIN;
	uint64 terms = 0;
	Row row;

	/* Only the dictionary may have gaps.  An overlap shows when the rows are counted. */
	for (; row_find_from(&check->store->rows, tree, &fence, &row); fence = row.high)
	{
		if (tree == TREE_DICTIONARY)
			terms += check_chunk(check, &row);
		else if (key_compare(&row.low, &fence) == 0)
			check_block(check, &row);
		else
			break;
		usage->rows++;
		usage->bytes += row.size;
		MemoryContextReset(CurrentMemoryContext);
	}
	if (tree != TREE_DICTIONARY && !key_is_max(&fence) && key_compare(&fence, &KEY_MIN) != 0)
		report_damage("A block of tree %u is missing.", tree);
	if (tree == TREE_DICTIONARY && terms != check->store->state.terms)
		report_damage("The dictionary has the wrong number of terms.");
}

static void
check_totals(const Check *check)
{
	const StoreState *state = &check->store->state;

	for (int tree = 0; tree <= TREE_FIRST_CLOSURE; tree++)
	{
		if (memcmp(&check->usage[tree], &state->usage[tree], sizeof(TreeUsage)) != 0)
			report_damage("Tree %d does not have the rows that were written to it.", tree);
	}
	for (int order = 0; order < QUAD_ORDER_COUNT; order++)
	{
		if (!fingerprint_equal(check->orders[order], order_is_named_only(order) ?
														 check->named_quads :
														 check->orders[ORDER_GSPO]))
			report_damage("The orders of the quads disagree.");
	}
	if (check->orders[ORDER_GSPO].count != state->quads ||
		check->named_quads.count != state->named_quads ||
		!fingerprint_equal(check->predicates[0], check->predicates[1]) ||
		!fingerprint_equal(check->graphs[0], check->graphs[1]))
		report_damage("The counts of quads disagree with the quads.");
	if (check->hashes > state->terms + check->dropped_terms)
		report_damage("There are hashes of terms that the dictionary lacks.");
}

void
store_verify(Store *store)
{
	Check *check = palloc0(sizeof(Check));
	MemoryContext row_context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw verify", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(row_context);
	ListCell *cell;

	cache_forget(store->cache);
	check->store = store;
	for (TreeId tree = TREE_DICTIONARY; tree < TREE_FIRST_CLOSURE; tree++)
		check_tree(check, tree);
	foreach(cell, store_closures(store))
	{
		for (ClosureTree which = CLOSURE_BY_SUBJECT; which <= CLOSURE_INSERTED; which++)
			check_tree(check, TREE_OF_CLOSURE(((StoredClosure *) lfirst(cell))->id, which));
	}
	if ((uint64) list_length(store_closures(store)) != store->state.closures)
		report_damage("The definition of a closure is missing.");
	check_totals(check);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(row_context);
	pfree(check);
}
