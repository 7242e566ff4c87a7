/*
 * closure_table.h
 *	  The rows of rdf_store.closures.
 */
#ifndef STORE_CLOSURE_TABLE_H
#define STORE_CLOSURE_TABLE_H

#include "store/closures.h"
#include "store/edit.h"

extern List *closure_table_read(Snapshot snapshot);

/* Replaces the closure's row, or adds one if it has no "tid". */
extern void closure_table_write(StoreEdit *edit, StoredClosure *closure);
extern void closure_table_delete(StoreEdit *edit, const StoredClosure *closure);

#endif
