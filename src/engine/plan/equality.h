/*
 * equality.h
 *	  Turns filters that test equality into joins.  The filters stay.
 *
 * A filter given here reads only variables that the block's members certainly bind.
 */
#ifndef ENGINE_PLAN_EQUALITY_H
#define ENGINE_PLAN_EQUALITY_H

#include "engine/plan/logical.h"

/* FILTER(?a = ?b), or FILTER(STR(?a) = STR(?b)), joins the patterns on its two sides. */
extern void equality_join_members(Execution *exec, Logical *block, Tail *filter);

/* After that, the block's other equalities do so by value, such as FILTER(?a + 1 = YEAR(?b)). */
extern void equality_join_values(Execution *exec, Logical *block);

/* Likewise inside the tail's OPTIONAL or EXISTS, if the block binds one side.  It may add tails. */
extern void equality_join_nested(Execution *exec, Logical *block, Tail *tail);

/* FILTER(?x = <a>) and FILTER(?x IN (<a>, <b>)) are joins with VALUES. */
extern void equality_join_constants(Logical *block, Tail *filter);

/* Writes a single row of VALUES into the block's quads, whose estimates then are exact. */
extern void equality_inline_values(Logical *block);

#endif
