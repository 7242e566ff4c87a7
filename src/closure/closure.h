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

#endif
