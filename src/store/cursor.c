/*
 * cursor.c
 *	  Scans ranges of a tree, a block at a time.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "store/internal.h"
#include "store/pack.h"

/* An estimate reads so many blocks, then counts up to so many more in the index. */
#define ESTIMATE_READ_BLOCKS 2
#define ESTIMATE_COUNTED_BLOCKS 4096

StaticAssertDecl(BLOCK_MAX_KEYS <= QUAD_RUN_MAX, "a block must fit in a run");

struct StoreCursor
{
	Store *store;
	TreeId tree;
	bool tree_is_empty;

	/* What is left of the range. */
	bool finished;
	bool at_fence; /* "low" is where the last block ended */
	int columns;
	Key low;
	Key high;

	/* The block last read, whose data is in the cache while the horizon has not passed it. */
	const CacheHorizon *horizon;
	uint64 position;
	Key block_low;
	Key block_high;
	PackedBlock block;
	int start;
	int end;

	QuadPosition positions[QUAD_WIDTH];
	TermId *values[QUAD_WIDTH]; /* by the tree's columns; NULL if not wanted */
};

StoreCursor *
cursor_open(Store *store, TreeId tree, const QuadPosition *positions, int wanted)
{
	StoreCursor *cursor = MemoryContextAllocZero(store->context, sizeof(StoreCursor));

	cursor->store = store;
	cursor->tree = tree;
	cursor->tree_is_empty =
		store->state.usage[state_usage_slot(tree)].rows == 0 ||
		(tree >= TREE_FIRST_CLOSURE && store_find_row(store, tree, &KEY_MIN, &KEY_MIN) == NULL);
	cursor->horizon = cache_horizon(store->cache);
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		cursor->positions[i] = positions ? positions[i] : (QuadPosition) i;
		if (wanted & (1 << cursor->positions[i]))
			cursor->values[i] = MemoryContextAlloc(store->context, BLOCK_MAX_KEYS * sizeof(TermId));
	}
	store_cursor_seek(cursor, NULL, NULL, 0);
	return cursor;
}

StoreCursor *
store_cursor_open(Store *store, QuadOrder order, int wanted)
{
	return cursor_open(store, TREE_OF_ORDER(order), quad_order_positions[order], wanted);
}

void
store_cursor_close(StoreCursor *cursor)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		if (cursor->values[i] != NULL)
			pfree(cursor->values[i]);
	}
	pfree(cursor);
}

void
store_cursor_seek(StoreCursor *cursor, const TermId *low, const TermId *high, int nkeys)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		cursor->low.column[i] = i < nkeys ? low[i] : 0;
		cursor->high.column[i] = i < nkeys ? high[i] : MAX_TERM_ID;
	}
	cursor->columns = nkeys;
	cursor->at_fence = false;
	cursor->finished = cursor->tree_is_empty;
}

void
cursor_seek_keys(StoreCursor *cursor, const Key *low, const Key *high)
{
	store_cursor_seek(cursor, low->column, high->column, QUAD_WIDTH);
}

static bool
holds_block_of(const StoreCursor *cursor, const Key *key)
{
	return key_below(key, &cursor->block_high) && key_compare(&cursor->block_low, key) <= 0 &&
		   cursor->position >= cursor->horizon->oldest;
}

static void
enter_block(StoreCursor *cursor)
{
	/* Blocks leave no gaps, so the one wanted cannot start before the end of an earlier one. */
	const Key *floor =
		key_compare(&cursor->block_high, &cursor->low) <= 0 && !key_is_max(&cursor->block_high) ?
			&cursor->block_high :
			&KEY_MIN;
	const CachedRow *row;

	CHECK_FOR_INTERRUPTS();
	row = store_find_row(cursor->store, cursor->tree, floor, &cursor->low);
	if (row == NULL)
		report_damage("A block of tree %u is missing.", cursor->tree);
	cursor->position = 0;
	unpack_open(&cursor->block, row->data, row->size);
	cursor->position = row->position;
	cursor->block_low = row->low;
	cursor->block_high = row->high;
}

/* Moves on to the part of the range that is in the next block, which may be nothing. */
static void
advance(StoreCursor *cursor)
{
	const PackedBlock *block = &cursor->block;
	int hint = cursor->end;

	if (!holds_block_of(cursor, &cursor->low))
	{
		enter_block(cursor);
		hint = -1;
	}
	cursor->start =
		cursor->at_fence ? 0 : unpack_search(block, &cursor->low, cursor->columns, false, hint);
	if (key_below(&cursor->high, &cursor->block_high))
	{
		cursor->end = unpack_search(block, &cursor->high, cursor->columns, true, cursor->start);
		cursor->finished = true;
	}
	else
	{
		cursor->end = block->count;
		cursor->low = cursor->block_high;
		cursor->at_fence = true;
	}
}

bool
store_cursor_next(StoreCursor *cursor, QuadRun *run)
{
	do
	{
		if (cursor->finished)
			return false;
		advance(cursor);
	} while (cursor->end <= cursor->start);

	run->count = cursor->end - cursor->start;
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		TermId *values = cursor->values[i];

		run->column[cursor->positions[i]] = values;
		if (values == NULL)
			continue;
		if (run->count == 1)
			values[0] = unpack_value(&cursor->block.column[i], cursor->start);
		else
			unpack_column(&cursor->block.column[i], cursor->start, cursor->end, values, 1);
	}
	return true;
}

StoreCursor *
cursor_on_prefix(Store *store, TreeId tree, const uint64 *prefix, int length)
{
	if (store->cursors[tree] == NULL)
		store->cursors[tree] = cursor_open(store, tree, NULL, ALL_COLUMNS);
	store_cursor_seek(store->cursors[tree], prefix, prefix, length);
	return store->cursors[tree];
}

bool
cursor_first(StoreCursor *cursor, Key *key)
{
	while (!cursor->finished)
	{
		advance(cursor);
		if (cursor->start < cursor->end)
		{
			for (int i = 0; key != NULL && i < QUAD_WIDTH; i++)
				key->column[i] = unpack_value(&cursor->block.column[i], cursor->start);
			return true;
		}
	}
	return false;
}

static int
count_next_block(StoreCursor *cursor)
{
	advance(cursor);
	return Max(cursor->end - cursor->start, 0);
}

static double
keys_per_block(const StoreCursor *cursor)
{
	const StoreState *state = &cursor->store->state;
	QuadOrder order = (QuadOrder) (cursor->tree - TREE_OF_ORDER(0));

	if (cursor->tree >= TREE_FIRST_CLOSURE)
		return BLOCK_MAX_KEYS;
	return (double) (order_is_named_only(order) ? state->named_quads : state->quads) /
		   (double) state->usage[cursor->tree].rows;
}

double
cursor_estimate(StoreCursor *cursor)
{
	Store *store = cursor->store;
	double keys = 0;
	int blocks;

	for (int i = 0; !cursor->finished && (i < ESTIMATE_READ_BLOCKS || keys == 0); i++)
		keys += count_next_block(cursor);
	if (cursor->finished)
		return keys;

	blocks = cache_count(store->cache, store->cache_version, &store->rows, cursor->tree,
						 &cursor->low, &cursor->high, ESTIMATE_COUNTED_BLOCKS);
	if (blocks == ESTIMATE_COUNTED_BLOCKS)
		return -1;

	/* The last block is in the range only in part. */
	cursor->low = cursor->high;
	return keys + Max(blocks - 1, 0) * keys_per_block(cursor) + count_next_block(cursor);
}
