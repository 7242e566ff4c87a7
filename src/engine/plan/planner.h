/*
 * planner.h
 *	  From logical nodes to steps.
 */
#ifndef ENGINE_PLAN_PLANNER_H
#define ENGINE_PLAN_PLANNER_H

#include "engine/plan/step.h"

extern Step *plan_query(Execution *exec, Logical *root);

/* The rest is for the planner's own files, which call one another as patterns nest. */
typedef struct Planner
{
	Execution *exec;
	Parameters *parameters; /* of the correlated branch being planned, if any */
	int sideways_levels;	/* of nested patterns into which solutions may still be passed */
} Planner;

/* planner.c */
extern Step *plan_alone(Planner *planner, Logical *node);
extern Step *plan_seed(Planner *planner, Step *outer);
extern Step *plan_hash_join(Planner *planner, Step *input, Logical *node);
extern Step *plan_lookup(Planner *planner, Step *input, Logical *quad, JoinMode mode);
extern Step *plan_correlated(Planner *planner, Step *input, Logical *node, JoinMode mode);
extern const Relation *plan_estimate(Planner *planner, Logical *node);

/* Both join the input with the node and apply the filters, a list of Tails. */
extern Step *plan_sideways(Planner *planner, Step *input, Logical *node, List *filters);
extern Step *plan_join(Planner *planner, Step *input, Logical *node, List *filters);

/* plan_block.c */
extern Step *plan_block(Planner *planner, Step *input, const Logical *block, List *filters);
extern Step *plan_tails(Planner *planner, Step *input, const List *tails);
extern Step *plan_extend(Planner *planner, Step *input, VarId var, const Formula *formula);

/* Answers each EXISTS in the formula, into its variable. */
extern Step *plan_marks(Planner *planner, Step *input, const Formula *formula);

/* plan_modifier.c */
extern Step *plan_modifier(Planner *planner, const Logical *node);

#endif
