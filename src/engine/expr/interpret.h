/*
 * interpret.h
 *	  Evaluates a formula on values, a row at a time.  It can evaluate anything.
 */
#ifndef ENGINE_EXPR_INTERPRET_H
#define ENGINE_EXPR_INTERPRET_H

#include "engine/operator.h"

struct Formula;

/* Gives values[i] for rows[i], unbound for an error.  Allocates in the current memory context. */
extern void interpret_rows(Execution *exec, const struct Formula *formula, const Batch *batch,
						   const RowNumber *rows, int count, Value *values);

/* For a formula without variables.  Returns false for an error. */
extern bool interpret_constant(Execution *exec, const struct Formula *formula, Value *value);

#endif
