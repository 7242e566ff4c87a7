/*
 * operators.h
 *	  The constructors of the operators.
 */
#ifndef ENGINE_EXEC_OPERATORS_H
#define ENGINE_EXEC_OPERATORS_H

#include "engine/operator.h"
#include "engine/plan/step.h"

/* Which of a batch of outer rows have found a match in an inner pipeline. */
typedef struct Matches
{
	VarId row_var; /* has the outer row's number */
	bool found[BATCH_ROWS];
} Matches;

/* What the rest of the plan wants from an operator. */
typedef struct Demand
{
	const Bitmapset *vars;
	bool as_set;			/* duplicates make no difference */
	bool for_output;		/* its ids are only decoded, a batch at a time */
	const Matches *settled; /* rows from these outer rows are of no further use */
} Demand;

typedef struct OperatorSpec
{
	Execution *exec;
	const Step *step;
	Demand demand;
	Operator *input;
	const Bitmapset *carried; /* the demanded variables that come from the input */
	List *branches;			  /* an operator for each of the step's */
	Matches *matches;		  /* for a STEP_APPLY to fill */
} OperatorSpec;

static inline void *
operator_from_spec(Size size, const OperatorMethods *methods, const OperatorSpec *spec)
{
	return operator_create(size, methods, spec->exec, spec->input, spec->carried);
}

/* build.c */
extern Operator *build_operator(Execution *exec, Step *step, Demand demand);

/* source.c */
extern Operator *start_create(const OperatorSpec *spec);
extern Operator *seed_create(const OperatorSpec *spec);
extern Operator *values_create(const OperatorSpec *spec);

/* Resets a branch, and gives its seed, if it has one, the rows to start from. */
extern void branch_restart(Operator *branch, const Batch *rows);

/* row_by_row.c */
extern Operator *parameters_create(const OperatorSpec *spec);
extern Operator *filter_create(const OperatorSpec *spec);
extern Operator *extend_create(const OperatorSpec *spec);
extern Operator *slice_create(const OperatorSpec *spec);

/* branching.c */
extern Operator *union_create(const OperatorSpec *spec);
extern Operator *apply_create(const OperatorSpec *spec);
extern Operator *correlated_create(const OperatorSpec *spec);

/* Each in the file of its name. */
extern Operator *lookup_create(const OperatorSpec *spec);
extern Operator *path_create(const OperatorSpec *spec);
extern Operator *graphs_create(const OperatorSpec *spec);
extern Operator *hash_join_create(const OperatorSpec *spec);
extern Operator *group_create(const OperatorSpec *spec);
extern Operator *order_create(const OperatorSpec *spec);
extern Operator *distinct_create(Execution *exec, Operator *input, const Bitmapset *vars);

/*
 * These make triples in the three variables from "first_var" on.  A template has three Slots for
 * each triple, in which a blank node is the variable "first_var" + 3 + its number.
 */
extern Operator *construct_create(Execution *exec, Operator *input, VarId first_var,
								  const Slot *template, int ntriples, int nblanks);
extern Operator *describe_create(Execution *exec, Operator *input, VarId first_var,
								 const Slot *resources, int nresources, const GraphScope *graph);

/* The variables that a STEP_GROUP, STEP_DISTINCT or STEP_ORDER reads for its own work. */
extern Bitmapset *modifier_reads(const Logical *node);

#endif
