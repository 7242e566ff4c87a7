/*
 * closures.h
 *	  The storage of path closures: their definitions, their pairs, and whether they are current.
 */
#ifndef STORE_CLOSURES_H
#define STORE_CLOSURES_H

#include "nodes/pg_list.h"

#include "store/store.h"

/* The letters are stored on disk. */
typedef enum ClosureStatus
{
	CLOSURE_CURRENT = 'c',
	CLOSURE_BEHIND = 'b', /* lacks only what follows from the triples noted as inserted */
	CLOSURE_STALE = 's',
	CLOSURE_REFUSED = 'r' /* too large */
} ClosureStatus;

typedef struct StoredClosure
{
	int id;
	char *name;
	char *step;		  /* the path that is repeated, in canonical text */
	char *graph;	  /* NULL for the default graph */
	List *predicates; /* the IRIs that it depends on, as C strings; NIL for all */
	ClosureStatus status;
	int64 pairs;
} StoredClosure;

/*
 * A cursor whose keys are (subject, object), or with "by_object" (object, subject).  Its runs
 * fill QUAD_SUBJECT and QUAD_OBJECT.
 */
extern StoreCursor *store_closure_cursor(Store *store, const StoredClosure *closure,
										 bool by_object);

/* As store_estimate_range(), for the pairs with that subject, or that object. */
extern double store_closure_estimate(Store *store, const StoredClosure *closure, bool by_object,
									 TermId node);

#endif
