/*
 * batch.h
 *	  As many changes of quads as fit in memory, with their terms numbered within the batch.
 */
#ifndef STORE_BATCH_H
#define STORE_BATCH_H

#include "store/edit.h"
#include "store/relay.h"
#include "store/spill.h"

/*
 * A small batch stays in the processor's caches, but each one searches the hashes of all before
 * it.  So batches start small, and grow as a share of what has been spilled.
 */
#define MIN_BATCH_MEMORY ((Size) 16 * 1024 * 1024)
#define MAX_BATCH_MEMORY ((Size) 512 * 1024 * 1024)
#define BATCH_SHARE 32

typedef struct BatchTerm
{
	TermId id;	 /* UNBOUND_ID until it is resolved, and afterwards if the store lacks it */
	uint64 hash; /* as record_hash(), or the id if there is no record */
	const char *record;
	int size;
	bool inserted; /* not only deleted */
	bool is_added_graph;
} BatchTerm;

/* Indexes into the batch's terms, by QuadPosition; later, the ranks of their ids. */
typedef struct BatchQuad
{
	uint32 term[QUAD_WIDTH];
} BatchQuad;

/* Set in the graph of a quad that is deleted. */
#define BATCH_REMOVE ((uint32) 1 << 31)

typedef struct Batch
{
	MemoryContext context;
	MemoryContext scratch; /* emptied with the batch */
	uint64 hash_seed;
	Size memory; /* including what resolving and sorting will take */

	BatchTerm *terms;
	int term_count;
	int term_capacity;
	struct batch_index_hash *index;
	uint32 recent[QUAD_WIDTH]; /* the terms of the last quad */
	bool has_added_graphs;

	List *spaces; /* for records */
	int spaces_used;
	char *free_space;
	Size free_size;
	char *received; /* the records of a batch from another process */
	Size received_capacity;

	BatchQuad *quads;
	int quad_count;
	int quad_capacity;
} Batch;

/* batch.c */
extern Batch *batch_create(MemoryContext parent, uint64 hash_seed);
/* Keeps the memory, which costs less to fill again than new memory does. */
extern void batch_reset(Batch *batch, uint64 hash_seed);
extern void batch_add_terms(Batch *batch, const Term quad[QUAD_WIDTH], bool remove);
extern void batch_add_ids(Batch *batch, const TermId quad[QUAD_WIDTH], bool remove);

/* Adds a graph that is to exist even if it is in no quad. */
extern void batch_add_graph(Batch *batch, const Term *graph);

/* Makes the arrays of an empty batch so large, and returns room for records. */
extern char *batch_make_room(Batch *batch, int terms, int quads, Size record_bytes);

/* relay.c: fills an empty batch.  Nothing may be added to it before it is reset. */
extern void batch_receive(Batch *batch, RelayRead read, void *arg);

static inline bool
batch_is_full(const Batch *batch, Size limit, uint64 spilled_memory)
{
	return batch->memory >= Min(limit, MAX_BATCH_MEMORY) ||
		   batch->memory >= Max(MIN_BATCH_MEMORY, spilled_memory / BATCH_SHARE);
}

static inline Str
batch_record(const BatchTerm *term)
{
	return str_make(term->record, term->size);
}

/*
 * resolve.c: gives the terms their ids, and writes new ones to the dictionary.  Their hashes go
 * into "hashes".  "spilled_hashes" has those of earlier batches that are not in the tree yet.
 */
extern void batch_resolve(Batch *batch, StoreEdit *edit, Spill *spilled_hashes,
						  ChangeArray *hashes);

/* sort.c: passes the changes of a resolved batch to "consume", for each order in turn. */
typedef void (*OrderConsumer)(void *arg, QuadOrder order, ChangeStream *changes);

extern void batch_sort(Batch *batch, OrderConsumer consume, void *arg);

/* Sorts by the 64-bit value; equal ones keep their order. */
typedef struct SortItem
{
	uint64 value;
	uint32 index;
} SortItem;

extern void sort_items(SortItem *items, int count);

#endif
