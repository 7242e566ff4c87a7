/*
 * update.h
 *	  Runs SPARQL Update requests on the local store, inside the caller's transaction.
 */
#ifndef UPDATE_UPDATE_H
#define UPDATE_UPDATE_H

#include "nodes/parsenodes.h"

#include "algebra/update.h"
#include "entail/entail.h"

/* The privileges on the store that the request needs, which the caller checks. */
extern AclMode update_required_access(const SparqlUpdate *update);

/*
 * Each operation sees what those before it did, and WHERE clauses match under the regime.  An error
 * leaves the undoing to the abort.
 */
extern void update_run(const SparqlUpdate *update, Entailment entailment);

#endif
