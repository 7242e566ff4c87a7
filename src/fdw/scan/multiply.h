/*
 * multiply.h
 *	  Matches those of a local query's unread properties that may multiply its rows.
 */
#ifndef FDW_SCAN_MULTIPLY_H
#define FDW_SCAN_MULTIPLY_H

#include "algebra/algebra.h"
#include "store/store.h"

/* Replaces the markers of pushdown/unread.h.  The result is right for this store only. */
extern const SparqlQuery *multiply_by_unread(const SparqlQuery *query, const List *tables,
											 Store *store, double touched_rows);

#endif
