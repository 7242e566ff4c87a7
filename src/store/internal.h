/*
 * internal.h
 *	  An open store, and cursors on any of its trees, for the files of this directory.
 */
#ifndef STORE_INTERNAL_H
#define STORE_INTERNAL_H

#include "store/cache.h"
#include "store/state.h"

struct Store
{
	MemoryContext context;
	Rows rows;
	StoreState state;
	RowCache *cache;
	uint64 cache_version;

	/* Made when first needed. */
	StoreCursor *cursors[TREE_FIRST_CLOSURE];
	TermId *graphs;
	int graph_count;
	List *closures;
};

/* A store that reads nothing from the cache that queries share, and leaves nothing in it. */
extern Store *store_open_uncached(const Rows *rows, const StoreState *state);

static inline const CachedRow *
store_find_row(Store *store, TreeId tree, const Key *floor, const Key *key)
{
	return cache_find(store->cache, store->cache_version, &store->rows, tree, floor, key);
}

/* "positions" says where in a QuadRun each column of the tree goes; NULL keeps their order. */
extern StoreCursor *cursor_open(Store *store, TreeId tree, const QuadPosition *positions,
								int wanted);
extern void cursor_seek_keys(StoreCursor *cursor, const Key *low, const Key *high);

#define ALL_COLUMNS ((1 << QUAD_WIDTH) - 1)

/* The store's own cursor on a tree, sought to a prefix.  It fills all columns, in their order. */
extern StoreCursor *cursor_on_prefix(Store *store, TreeId tree, const uint64 *prefix, int length);

/* The first key in the range that was sought.  "key" may be NULL. */
extern bool cursor_first(StoreCursor *cursor, Key *key);

static inline bool
cursor_find(Store *store, TreeId tree, const uint64 *prefix, int length, Key *key)
{
	return cursor_first(cursor_on_prefix(store, tree, prefix, length), key);
}

/* The keys in the range that was sought, or -1 if they are too many to count cheaply. */
extern double cursor_estimate(StoreCursor *cursor);

static inline Key
run_key(const QuadRun *run, int index)
{
	return (Key){{run->column[0][index], run->column[1][index], run->column[2][index],
				  run->column[3][index]}};
}

#endif
