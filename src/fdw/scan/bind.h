/*
 * bind.h
 *	  Puts the values of parameters in the place of their placeholders.
 */
#ifndef FDW_SCAN_BIND_H
#define FDW_SCAN_BIND_H

#include "fdw/pushdown/selection.h"

/* "values" has one for each Parameter.  "remote" is NULL for the local store.  The result may point
 * into them. */
extern SparqlQuery *bind_parameters(const SparqlQuery *query, List *parameters,
									const NullableDatum *values, RemoteServer *remote);

#endif
