/*
 * execution.h
 *	  What the planner and the operators of one query share.
 */
#ifndef ENGINE_EXECUTION_H
#define ENGINE_EXECUTION_H

#include "engine/termspace.h"
#include "functions/function.h"

typedef struct Execution
{
	MemoryContext context; /* lasts as long as the query, and is current while operators run */
	MemoryContext scratch; /* reset whenever an expression is evaluated */
	Store *store;
	TermSpace *terms;
	FunctionEnv functions;
	Oid user;
	const VarTable *query_vars;
	List *var_names;	   /* by the engine's own VarIds, which subqueries do not share */
	uint64 solution_count; /* numbers the rows that operators produce */
	Size column_slots;	   /* held by all operators together */
	List *operators;	   /* those that have something to close */
} Execution;

/* Makes a memory context below the current one. */
extern Execution *execution_create(const VarTable *query_vars, Oid user);
extern void execution_end(Execution *exec);

/* "name" is for EXPLAIN, and may be NULL. */
extern VarId execution_add_var(Execution *exec, const char *name);

#endif
