/*
 * cache.h
 *	  A backend's copies of the rows of one version of the store.
 */
#ifndef STORE_CACHE_H
#define STORE_CACHE_H

#include "store/rows.h"

typedef struct RowCache RowCache;

typedef struct CachedRow
{
	Key low;
	Key high;
	const char *data;
	uint64 position; /* of the data, counting every byte that the cache ever held */
	int size;
	RowAddress address;
} CachedRow;

/* The part of a cache that says, without a call, whether a row's data is still in it. */
typedef struct CacheHorizon
{
	uint64 oldest; /* data at an earlier position is gone */
} CacheHorizon;

/* One serves queries.  The other, a small one, serves the writer, whose version never lasts. */
extern RowCache *cache_for_queries(void);
extern RowCache *cache_for_writes(void);
extern const CacheHorizon *cache_horizon(const RowCache *cache);

/*
 * The row of a tree that covers a key and does not start before "floor", or NULL.  It is valid
 * until the next call, and its data for as long as the horizon says.
 */
extern const CachedRow *cache_find(RowCache *cache, uint64 version, const Rows *rows, TreeId tree,
								   const Key *floor, const Key *key);

/* row_count(), remembered. */
extern int cache_count(RowCache *cache, uint64 version, const Rows *rows, TreeId tree,
					   const Key *from, const Key *to, int limit);

/* The ids of IRIs that were looked up, since queries name the same few.  UNBOUND_ID if unknown. */
extern TermId cache_find_iri(RowCache *cache, uint64 version, Str iri);
extern void cache_add_iri(RowCache *cache, uint64 version, Str iri, TermId id);

extern void cache_forget(RowCache *cache);

#endif
