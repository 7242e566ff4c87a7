/*
 * estimate.h
 *	  How many rows a pattern has, and what joining it costs.
 */
#ifndef ENGINE_PLAN_ESTIMATE_H
#define ENGINE_PLAN_ESTIMATE_H

#include "closure/closure.h"
#include "engine/plan/logical.h"

/* Costs, in units of one quad read in sequence. */
#define SEEK_COST 70.0
#define ROW_COST 3.0
#define HASH_COST 8.0
#define SORT_COST 20.0
#define FORMULA_COST 5.0
#define IMPOSSIBLE_COST 1e100

/*
 * The values of a variable: how many there are, and how many there are of their sort.  The fifty
 * subjects of "?x :colour :red" are drawn from the thousands that have a colour, so they need not
 * all be among the hundred of "?x :size :large".
 */
typedef struct Spread
{
	double distinct; /* zero if the variable is not bound */
	double domain;
	const struct Relation *origin; /* the one that allows it fewest values, if known */
} Spread;

typedef struct VarSpread
{
	VarId var;
	Spread spread;
} VarSpread;

/* The solutions of a pattern by itself. */
typedef struct Relation
{
	double rows;
	double cost;	  /* of producing them all */
	double seek_cost; /* for each solution passed in sideways; zero if none can be */
	int nvars;
	VarSpread *vars;
	List *samples; /* of JoinSample */
} Relation;

/* The share of all pairs of rows, of one relation and another, that agree on a variable. */
typedef struct JoinSample
{
	const Relation *other;
	VarId var;
	double selectivity;
} JoinSample;

typedef struct JoinEstimate
{
	double rows;
	double cost;
} JoinEstimate;

/* For a quad, path, graphs, values or service. */
extern Relation *estimate_leaf(Execution *exec, const Logical *leaf);

/* The quads with this pattern's constant predicate and an object in the span.  Exact if zero. */
extern double estimate_objects(Store *store, const Logical *quad, IdSpan span);

/* How many quads match the constants among these slots. */
extern double estimate_matches(Store *store, const Slot *slots, const GraphScope *graph);

/* What is assumed of a join on one variable, unless it has been sampled. */
extern double assumed_selectivity(Spread a, Spread b);

/* "bound" has the input's spread for each of the relation's variables. */
extern JoinEstimate estimate_join(const Logical *node, const Relation *relation, double input_rows,
								  const Spread *bound);

/* "after" gets a spread for each of those variables, and may be the same array. */
extern void spreads_after_join(const Relation *relation, const Spread *bound, Spread *after);

/* The stored closure that serves a LOGICAL_PATH, if there is one. */
extern const StoredClosure *path_closure(Execution *exec, const Logical *path);

/* Keeps products finite, and never quite rules a row out. */
static inline double
clamp_rows(double rows)
{
	return Max(Min(rows, 1e30), 0.01);
}

#endif
