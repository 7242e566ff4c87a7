/*
 * step.h
 *	  Plans: pipelines of steps, each of which becomes an operator.
 */
#ifndef ENGINE_PLAN_STEP_H
#define ENGINE_PLAN_STEP_H

#include "engine/plan/estimate.h"

typedef enum StepKind
{
	/* These have no input. */
	STEP_START,	 /* the one empty solution */
	STEP_SEED,	 /* a batch of rows from "outer", numbered in var */
	STEP_VALUES, /* node */

	STEP_PARAMETERS, /* binds the parameters */
	STEP_LOOKUP,	 /* node, mode, sorted_by */
	STEP_PATH,		 /* node, closure */
	STEP_GRAPHS,	 /* node */
	STEP_SERVICE,	 /* node, repeated */
	STEP_FILTER,	 /* formula */
	STEP_EXTEND,	 /* var, formula */
	STEP_HASH_JOIN,	 /* node, one branch that runs by itself, overlap, parameters */
	STEP_UNION,		 /* branches, each from a seed */
	STEP_APPLY,		 /* one branch from a seed, mode */
	STEP_CORRELATED, /* one branch that runs for each row under parameters, mode */
	STEP_GROUP,		 /* node */
	STEP_ORDER,		 /* node, limit */
	STEP_DISTINCT,	 /* node */
	STEP_SLICE		 /* node */
} StepKind;

typedef enum JoinMode
{
	JOIN_MODE_INNER,
	JOIN_MODE_LEFT,
	JOIN_MODE_SEMI,
	JOIN_MODE_ANTI,
	JOIN_MODE_MARK /* keeps every row, with whether it matched in var */
} JoinMode;

/* Variables whose values are fixed, from one outer row, for a whole run of a branch. */
typedef struct Parameters
{
	Bitmapset *vars;
	Bitmapset *certain;

	/* Set while running. */
	TermId *values; /* in the order of vars */
	uint64 generation;
} Parameters;

typedef struct Step Step;

struct Step
{
	StepKind kind;
	Step *input;
	List *branches;
	Step *outer;
	const Logical *node;
	const Formula *formula;
	VarId var;
	JoinMode mode;
	VarId sorted_by; /* the variable by which a scan had best be sorted, or NO_VAR */
	const StoredClosure *closure;
	bool repeated;
	const Bitmapset *overlap;
	Parameters *parameters;
	int64 limit;

	/* Of its output.  Steps share these sets. */
	const Bitmapset *certain;
	const Bitmapset *possible;

	/* Estimates for the pipeline so far.  Those of a branch from a seed are over all its runs. */
	double rows;
	double cost;
	int nspreads;
	VarSpread *spreads; /* those that this step changes */

	struct Operator *op; /* once built */
};

/* Starts with the input's variables and estimates. */
extern Step *step_make(StepKind kind, Step *input);

/* Adds the variables of a pattern that it joins. */
extern void step_bind(Step *step, const Bitmapset *certain, const Bitmapset *possible);

/* Makes "var" the step's own variable. */
extern void step_add_column(Step *step, VarId var);

/* Sets the estimates for joining the input with a relation. */
extern void step_estimate_join(Step *step, const Logical *node, const Relation *relation);

extern Spread step_spread(const Step *step, VarId var);

/* Is it the beginning of a pipeline that runs by itself? */
extern bool step_is_start(const Step *step);

/* The first step of its pipeline. */
extern Step *step_source(Step *step);

#endif
