/*
 * inspect.h
 *	  What an administrator asks of the store: how large it is, and whether it is sound.
 */
#ifndef STORE_INSPECT_H
#define STORE_INSPECT_H

#include "store/store.h"

typedef struct StoreSummary
{
	int64 quads;
	int64 named_graphs;
	int64 predicates;
	int64 terms; /* in the dictionary */
	int64 blocks;
	int64 quad_bytes;
	int64 dictionary_bytes; /* before TOAST compresses long terms */
	int64 closure_bytes;
	int64 changes_since_upkeep;
} StoreSummary;

extern StoreSummary store_summary(Store *store);

/* Reads every row afresh, and raises an error at the first fault. */
extern void store_verify(Store *store);

/* Equal for equal sets of tuples, in whatever sequence they are added. */
typedef struct Fingerprint
{
	uint64 count;
	uint64 sum;
} Fingerprint;

extern void fingerprint_add(Fingerprint *print, const TermId *ids, int width, uint64 times);

static inline bool
fingerprint_equal(Fingerprint a, Fingerprint b)
{
	return a.count == b.count && a.sum == b.sum;
}

#endif
