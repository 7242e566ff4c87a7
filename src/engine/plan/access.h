/*
 * access.h
 *	  Which of the store's orders serves a quad pattern.
 */
#ifndef ENGINE_PLAN_ACCESS_H
#define ENGINE_PLAN_ACCESS_H

#include "engine/plan/logical.h"

/* Sets of QuadPositions are bit masks. */
#define POSITION_BIT(position) (1 << (position))
#define TRIPLE_POSITIONS                                                                           \
	(POSITION_BIT(QUAD_SUBJECT) | POSITION_BIT(QUAD_PREDICATE) | POSITION_BIT(QUAD_OBJECT))
#define ALL_POSITIONS (TRIPLE_POSITIONS | POSITION_BIT(QUAD_GRAPH))

/* How many of an order's leading columns are among the positions. */
extern int access_prefix_length(QuadOrder order, int positions);

/*
 * An order that leads with exactly the "known" positions: if possible with the "constant" ones
 * first, and with "sorted_by" next after them.  If the graph is not known, it holds only the named
 * graphs.
 */
extern QuadOrder access_order(int known, int constant, QuadPosition sorted_by);

/* Chooses an order for a pattern's constants, and puts them in "prefix".  Returns how many. */
extern int access_prefix(const Slot *slots, const GraphScope *graph, QuadOrder *order,
						 TermId *prefix);

#endif
