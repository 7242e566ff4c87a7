/*
 * operations.h
 *	  The operations of an update.  They read under the active snapshot, which was taken after the
 *	  write lock, and which never sees what they write.
 */
#ifndef UPDATE_OPERATIONS_H
#define UPDATE_OPERATIONS_H

#include "store/write.h"
#include "update/update.h"

/* Refuses a relative IRI, which no dump of the store could hold. */
extern void update_check_storable(const Term *term);

/* INSERT DATA or DELETE DATA. */
extern void update_data(StoreWriter *writer, const UpdateOperation *operation);

/* DELETE/INSERT. */
extern void update_modify(StoreWriter *writer, const UpdateOperation *operation, VarTable *vars,
						  Entailment entailment);

/* CLEAR, DROP, CREATE, ADD, MOVE or COPY. */
extern void update_graphs(StoreWriter *writer, const UpdateOperation *operation);

/* LOAD, which has a writer of its own. */
extern void update_load(const UpdateOperation *operation);

#endif
