/*
 * function.h
 *	  SPARQL's strict functions, from values to a value.
 */
#ifndef FUNCTIONS_FUNCTION_H
#define FUNCTIONS_FUNCTION_H

#include "datatype/timestamp.h"

#include "algebra/algebra.h"
#include "term/value.h"

/* What the calls of one query share. */
typedef struct FunctionEnv
{
	MemoryContext context; /* lasts as long as the query */
	TimestampTz now;
	uint64 solution; /* differs from one solution to the next, for BNODE(label) */

	/* BNODE's own; zero at first */
	uint64 blank_prefix;
	uint64 blank_count;
} FunctionEnv;

typedef struct FunctionCall FunctionCall;

/*
 * Returns false for a type error.  The arguments are all bound.  The result may point into
 * them, and into the current memory context, which is short-lived.  It is not one of them.
 */
typedef bool (*FunctionBody)(FunctionCall *call, Value *args, Value *result);

/* One place in a query where a function is called. */
struct FunctionCall
{
	FunctionBody body;
	const SparqlExpr *expr;
	int nargs; /* that the body gets; any others are constants that it reads from "expr" */
	bool is_volatile;
	FunctionEnv *env;
	void *cache; /* the body's own, in env->context: a compiled regex, say */
};

/*
 * For an EXPR_BUILTIN from FN_NOT on, or an EXPR_EXTENSION.  Raises an error if there is no such
 * function.
 */
extern FunctionCall *function_prepare(const SparqlExpr *expr, FunctionEnv *env);

#endif
