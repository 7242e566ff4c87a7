/*
 * text_index.h
 *	  The opt-in full-text index on literals.  This layer is above store and functions, and below
 *	  the engine.
 */
#ifndef SEARCH_TEXT_INDEX_H
#define SEARCH_TEXT_INDEX_H

#include "algebra/algebra.h"
#include "store/store.h"
#include "store/upkeep.h"

typedef struct TextMatches
{
	VarId var;
	int count;
	TermId *ids; /* ascending; some may be in no quad, or in the dictionary no longer */
} TextMatches;

/*
 * If the condition is text_match() of a variable and constants, and an index serves it, returns
 * exactly the store's terms for which it is true; else NULL.  So where a triple pattern binds the
 * variable, a join with these replaces the condition.  The store is that of the active snapshot.
 */
extern TextMatches *text_index_search(Store *store, const SparqlExpr *condition);

/* Adds a batch of new literals to an index.  Called as store_upkeep_step() is. */
extern UpkeepResult text_index_refresh_step(bool on_demand);

#endif
