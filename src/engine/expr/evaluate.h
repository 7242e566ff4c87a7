/*
 * evaluate.h
 *	  Evaluates a formula for each row of a batch, by the cheapest means that will do.
 *
 * Results last until any evaluator of the query is next called.
 */
#ifndef ENGINE_EXPR_EVALUATE_H
#define ENGINE_EXPR_EVALUATE_H

#include "engine/expr/formula.h"
#include "engine/operator.h"

/* What the results are for.  An error is always unbound. */
typedef enum Wanted
{
	WANT_TRUTH, /* TRUE_ID if the effective boolean value is true */
	WANT_ID,
	WANT_TRANSIENT_ID, /* see termspace_transient_id() */
	WANT_VALUE
} Wanted;

typedef struct Evaluator Evaluator;

extern Evaluator *evaluator_create(Execution *exec, const Formula *formula, Wanted wanted);

/* The second is for WANT_VALUE, the first for the rest. */
extern const TermId *evaluator_ids(Evaluator *evaluator, const Batch *batch);
extern Value *evaluator_values(Evaluator *evaluator, const Batch *batch);

/* A short cut for WANT_VALUE: NULL unless ids alone give each row an inline id or an error. */
extern const TermId *evaluator_inline_ids(Evaluator *evaluator, const Batch *batch);

#endif
