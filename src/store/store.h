/*
 * store.h
 *	  Reading the local store.  Nothing here checks privileges, or writes.
 */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "utils/snapshot.h"

#include "term/id.h"
#include "term/quad.h"

/* The orders that end in G hold the named graphs only.  The numbers are stored on disk. */
typedef enum QuadOrder
{
	ORDER_GSPO,
	ORDER_GPSO,
	ORDER_GPOS,
	ORDER_GOSP,
	ORDER_SPOG,
	ORDER_POSG,
	ORDER_OSPG
} QuadOrder;

#define QUAD_ORDER_COUNT (ORDER_OSPG + 1)

/* The positions by which each order sorts, most significant first. */
extern const QuadPosition quad_order_positions[QUAD_ORDER_COUNT][QUAD_WIDTH];

/*
 * The store as one snapshot sees it.  It, and its cursors, live in the memory context that was
 * current at store_open().  Between calls they hold no buffer pin or other resource, so they may
 * outlive a resource owner, and may be dropped with their context.  The snapshot is copied, but
 * must stay active or registered while the store is read, to keep VACUUM from what it sees.
 */
typedef struct Store Store;

extern Store *store_open(Snapshot snapshot);
extern void store_close(Store *store);

/* Equal versions mean equal contents, so what was derived from one serves the other. */
extern uint64 store_version(const Store *store);

/* That of the store as a snapshot sees it; 0 if it has never been written. */
extern uint64 store_version_at(Snapshot snapshot);

/* The inline or dictionary id; UNBOUND_ID if the term needs the dictionary and is not in it. */
extern TermId store_find_term(Store *store, const Term *term);

/*
 * Decodes inline and dictionary ids, in any order, into the current memory context.  UNBOUND_ID
 * and local ids give unbound terms.
 */
extern void store_decode(Store *store, const TermId *ids, int count, Term *terms);

/*
 * The dictionary numbers the terms of each tag from 1, and never gives a committed number to
 * another term.  store_lookup() returns false for one that it has dropped, or not yet given.
 */
extern uint64 store_last_number(const Store *store, IdTag tag);
extern bool store_lookup(Store *store, TermId id, Term *term);

/* Consecutive quads, by QuadPosition.  Valid until the cursor is next used. */
typedef struct QuadRun
{
	int count;
	const TermId *column[QUAD_WIDTH];
} QuadRun;

#define QUAD_RUN_MAX 1024

typedef struct StoreCursor StoreCursor;

/* "wanted" has bit (1 << position) set for each column that runs must fill. */
extern StoreCursor *store_cursor_open(Store *store, QuadOrder order, int wanted);

/*
 * Restricts the cursor to the quads whose first "nkeys" columns, in the order's own sequence, lie
 * between "low" and "high" inclusive.  Cheapest when seeks ascend, as in a merge join.
 */
extern void store_cursor_seek(StoreCursor *cursor, const TermId *low, const TermId *high,
							  int nkeys);
extern bool store_cursor_next(StoreCursor *cursor, QuadRun *run);
extern void store_cursor_close(StoreCursor *cursor);

/* About how many quads that seek would find, cheaply: exact for a short range, and if zero. */
extern double store_estimate_range(Store *store, QuadOrder order, const TermId *low,
								   const TermId *high, int nkeys);

/*
 * The ids at one position of up to "count" quads, spread evenly over those that start with a
 * prefix.  Returns how many it found.
 */
extern int store_sample(Store *store, QuadOrder order, const TermId *prefix, int nkeys,
						QuadPosition position, TermId *ids, int count);

/* Estimates, over all graphs. */
typedef struct PredicateStats
{
	double quads;
	double subjects;
	double objects;
} PredicateStats;

/* For UNBOUND_ID, those of the whole store. */
extern PredicateStats store_predicate_stats(Store *store, TermId predicate);

/* The lowest predicate above "after" that has quads; UNBOUND_ID if there is none. */
extern TermId store_next_predicate(Store *store, TermId after);

/* The named graphs, empty ones too, in ascending order. */
extern const TermId *store_named_graphs(Store *store, int *count);
extern bool store_has_graph(Store *store, TermId graph);

/* The exact number of quads in a graph, named or default. */
extern int64 store_graph_size(Store *store, TermId graph);

#endif
