/*
 * join_key.h
 *	  Joins patterns that only a filter connects, on a key that each side computes.
 *
 * The caller vouches that the filter passes no row in which the two formulas give different terms,
 * or with "by_value", terms that are not equal.  Each function returns whether it made the join.
 */
#ifndef ENGINE_PLAN_JOIN_KEY_H
#define ENGINE_PLAN_JOIN_KEY_H

#include "engine/plan/logical.h"

/* An OPTIONAL or EXISTS, and the block that it is a tail of. */
typedef struct Nesting
{
	Execution *exec;
	Logical *outer;
	Tail *tail;
	Logical *inner;
} Nesting;

extern bool join_key_members(Execution *exec, Logical *block, Formula *left, Formula *right,
							 bool by_value);

/* The outer block gets a tail that computes its key. */
extern bool join_key_nested(const Nesting *nesting, Formula *outside, Formula *inside,
							bool by_value);

#endif
