/*
 * block.h
 *	  Builds blocks, as large as the scope of their variables allows.
 *
 * Each function may change and return the node that it is given first.
 */
#ifndef ENGINE_PLAN_BLOCK_H
#define ENGINE_PLAN_BLOCK_H

#include "engine/plan/logical.h"

/* The one empty solution. */
extern Logical *block_empty(void);

extern Logical *block_join(Logical *left, Logical *right);
extern Logical *block_filter(Logical *input, Formula *condition);
extern Logical *block_extend(Logical *input, VarId var, Formula *formula);
extern Logical *block_optional(Logical *left, Logical *right, List *conditions);

/* Sharing no more than "graph_var", which may be NO_VAR, does not count as sharing. */
extern Logical *block_minus(Logical *left, Logical *right, VarId graph_var);

extern Tail *tail_extend(VarId var, Formula *formula);

/* Is each of the variables certainly bound by one of the members? */
extern bool block_members_bind(const Logical *block, const Bitmapset *vars);

/* The members that are joined, directly or not, with those that mention the variables. */
extern List *block_connected_members(const Logical *block, const Bitmapset *vars);

#endif
