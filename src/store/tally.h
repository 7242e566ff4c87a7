/*
 * tally.h
 *	  Keeps the statistics and the list of graphs in step with the quads.
 */
#ifndef STORE_TALLY_H
#define STORE_TALLY_H

#include "store/tree.h"

/* Sums differences to the counts in TREE_PREDICATES or TREE_GRAPHS. */
typedef struct Tally
{
	StoreEdit *edit;
	TreeId tree;
	MemoryContext context;
	struct tally_hash *differences;
	struct Difference *latest;
} Tally;

extern void tally_begin(Tally *tally, StoreEdit *edit, TreeId tree);

/* A graph is in the tree from then on, and a predicate for as long as it has quads. */
extern void tally_add(Tally *tally, TermId id, int column, int64 difference);
extern void tally_apply(Tally *tally);

#endif
