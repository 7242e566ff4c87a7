/*
 * import.h
 *	  IMPORT FOREIGN SCHEMA: a table for each class of a graph.
 */
#ifndef FDW_IMPORT_H
#define FDW_IMPORT_H

#include "nodes/parsenodes.h"

/* The ImportForeignSchema callback. */
extern List *import_foreign_schema(ImportForeignSchemaStmt *statement, Oid server);

#endif
