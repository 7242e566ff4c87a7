/*
 * kernel.h
 *	  Evaluates a formula on whole columns of ids, as far as the ids alone can tell.
 */
#ifndef ENGINE_EXPR_KERNEL_H
#define ENGINE_EXPR_KERNEL_H

#include "engine/expr/formula.h"
#include "engine/operator.h"

/* The result for a row that has to be interpreted. */
#define UNDECIDED_ID MAX_TERM_ID

#define FALSE_ID id_make(ID_BOOLEAN, 0)
#define TRUE_ID id_make(ID_BOOLEAN, 1)

static inline TermId
boolean_id(bool truth)
{
	return FALSE_ID + truth;
}

/* The effective boolean value: TRUE_ID, FALSE_ID, UNBOUND_ID for an error, or UNDECIDED_ID. */
static inline TermId
id_truth(TermId id)
{
	return id_tag(id) == ID_BOOLEAN || id == UNBOUND_ID ? id : UNDECIDED_ID;
}

/*
 * An id for each row, UNBOUND_ID for an error; or NULL if no row can be decided.  Allocates in
 * the current memory context, and may return one of the batch's columns.
 */
extern const TermId *kernel_evaluate(const Formula *formula, const Batch *batch);

#endif
