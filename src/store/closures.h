/*
 * closures.h
 *	  The storage of path closures: their definitions, their pairs, and whether they are current.
 */
#ifndef STORE_CLOSURES_H
#define STORE_CLOSURES_H

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"
#include "storage/itemptr.h"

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
	char *path;		  /* as the user wrote it */
	char *step;		  /* the path that is repeated, in canonical text */
	char *graph;	  /* NULL for the default graph */
	List *predicates; /* the IRIs that it depends on, as C strings; NIL for all */
	ClosureStatus status;
	int64 pairs;
	TimestampTz refreshed_at; /* 0 if never */
	char *error;			  /* why it was refused, or NULL */

	/* Of its row, which every transaction that affects the closure replaces. */
	ItemPointerData tid;
	TransactionId xmin;
} StoredClosure;

/* A list of StoredClosure, which belongs to the store. */
extern List *store_closures(Store *store);
extern StoredClosure *store_closure_named(Store *store, const char *name);

/*
 * A cursor whose keys are (subject, object), or with "by_object" (object, subject).  Its runs
 * fill QUAD_SUBJECT and QUAD_OBJECT.
 */
extern StoreCursor *store_closure_cursor(Store *store, const StoredClosure *closure,
										 bool by_object);

/* The triples noted for a closure that is behind. */
extern StoreCursor *store_closure_inserted(Store *store, const StoredClosure *closure);

/* The rest need the write lock, and a closure that was read under it. */

/* Adds the definition, as stale. */
extern void store_closure_create(Store *store, StoredClosure *closure);
extern void store_closure_drop(const StoredClosure *closure);
extern void store_closure_refuse(StoredClosure *closure, const char *error);

/* Pairs are gathered within maintenance_work_mem, which needs no lock. */
typedef struct PairSet PairSet;

extern PairSet *pair_set_create(void);
extern void pair_set_add(PairSet *set, TermId subject, TermId object);
extern void pair_set_free(PairSet *set);

/* Makes the closure current, with the set added to its pairs or in their place. */
extern void store_closure_save(StoredClosure *closure, PairSet *set, bool replace);

#endif
