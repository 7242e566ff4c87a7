/*
 * simplify.h
 *	  Takes out of a local query the precautions that the store's contents make needless.
 */
#ifndef FDW_SCAN_SIMPLIFY_H
#define FDW_SCAN_SIMPLIFY_H

#include "utils/snapshot.h"

#include "algebra/algebra.h"

/* The result has the same answer under this snapshot only. */
extern const SparqlQuery *simplify_query(const SparqlQuery *query, Snapshot snapshot,
										 double touched_rows);

#endif
