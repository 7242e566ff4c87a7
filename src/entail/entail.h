/*
 * entail.h
 *	  Entailment regimes, as a rewriting of the query.  The engine knows nothing of them.
 */
#ifndef ENTAIL_ENTAIL_H
#define ENTAIL_ENTAIL_H

#include "engine/engine.h"

typedef enum Entailment
{
	ENTAILMENT_SIMPLE,
	ENTAILMENT_RDF,
	ENTAILMENT_RDFS,
	ENTAILMENT_OWL_RL
} Entailment;

/*
 * A query whose plain answers from the local store are those of "query" under the regime.  It reads
 * the store, and holds only for the active snapshot: call it for each execution, never for a plan
 * that is kept.  The result has the same VarIds, and may share parts with the query.
 */
extern const SparqlQuery *entail_query(const SparqlQuery *query, Entailment regime);

/* Raises an error for an unknown name. */
extern Entailment entail_regime_from_name(const char *name);

extern void entail_define_settings(void);

#endif
