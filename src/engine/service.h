/*
 * service.h
 *	  The operator that joins its input with a SERVICE pattern.
 */
#ifndef ENGINE_SERVICE_H
#define ENGINE_SERVICE_H

#include "engine/operator.h"

/* A variable in scope of the SERVICE pattern. */
typedef struct ServiceVar
{
	VarId remote;  /* in the query's VarTable */
	VarId var;	   /* in batches */
	bool in_input; /* some input rows may bind it, and then it must agree */
	bool needed;   /* it must be in the output */
} ServiceVar;

typedef struct Guard Guard;
struct Step;

typedef struct ServiceSpec
{
	const Pattern *pattern; /* the PATTERN_SERVICE, as parsed */
	const VarTable *vars;
	VarId endpoint_var; /* in batches, for SERVICE ?var; else NO_VAR */
	List *columns;		/* of ServiceVar */
	bool repeated;		/* in an inner pipeline, so reset for each batch of outer rows */
	bool for_output;	/* its columns go straight out, so their ids may be transient */
	Guard *guard;		/* set by service_guard() */
} ServiceSpec;

/*
 * All the operators of a query are created before the first is called, and EXPLAIN without
 * "run" creates none.  "carried" are the input's variables that the output needs.
 */
extern Operator *service_create(Execution *exec, Operator *input, const Bitmapset *carried,
								const ServiceSpec *spec);

/*
 * To be called for each step once its operator is built.  Returns that operator, or if the step
 * runs a service repeatedly, one above it that keeps the service's answers consistent.
 */
extern Operator *service_guard(const struct Step *step, const Bitmapset *carried);

/*
 * To be applied to a query's pattern before it is planned.  Brings the variables that Wikidata's
 * label service fills into scope, and lifts out nested services that we can call ourselves.
 */
extern Pattern *service_rewrite(Pattern *pattern, const VarTable *vars, Oid user);

#endif
