/*
 * simplify.h
 *	  Takes out of a local query the precautions that the store's contents make needless.
 */
#ifndef FDW_SCAN_SIMPLIFY_H
#define FDW_SCAN_SIMPLIFY_H

#include "algebra/algebra.h"
#include "store/store.h"

/* The result has the same answer in this version of the store only. */
extern const SparqlQuery *simplify_query(const SparqlQuery *query, Store *store,
										 double touched_rows);

#endif
