/*
 * closure.h
 *	  Materialized closures of property paths.  This layer is above syntax and store, and below
 *	  the engine.
 */
#ifndef CLOSURE_CLOSURE_H
#define CLOSURE_CLOSURE_H

#include "algebra/algebra.h"
#include "store/closures.h"
#include "store/upkeep.h"

/*
 * The closure that serves step+ and step* in a graph, if it is current in the store's snapshot;
 * else NULL.  It has the pairs that are joined by at least one triple.  Zero-length pairs, of "*"
 * or of a step that can itself be empty, are the caller's to add.
 */
extern StoredClosure *closure_find(Store *store, const PropertyPath *step, TermId graph);

/* Brings one stale closure up to date.  Called as store_upkeep_step() is. */
extern UpkeepResult closure_refresh_step(bool on_demand);

/*
 * Defines and computes a closure; one that is too large is recorded as refused.  Defining a name
 * again in the same way computes it again.  "graph" is NULL for the default graph.
 */
extern StoredClosure *closure_materialize(const char *name, const char *path, const char *graph);
extern void closure_drop(const char *name);

/* Computes each current closure again, and raises an error if that gives other pairs. */
extern void closure_verify(Store *store);

#endif
