/*
 * whole_row.h
 *	  A table's whole row, put together from the columns of a join that its server has done.
 */
#ifndef FDW_SCAN_WHOLE_ROW_H
#define FDW_SCAN_WHOLE_ROW_H

#include "executor/tuptable.h"

#include "fdw/table.h"

/* A column that is never NULL, so that it tells whether an outer join has found a row; or 0. */
extern AttrNumber whole_row_witness(const RdfTable *table);

typedef struct WholeRow WholeRow;

/* "var" is an entry of the scan's target list, which must have all of that table's columns too. */
extern WholeRow *whole_row_create(const List *scan_tlist, const TargetEntry *var,
								  const RdfTable *table);

/* Sets its place in the slot from the others. */
extern void whole_row_fill(const WholeRow *row, TupleTableSlot *slot);

#endif
