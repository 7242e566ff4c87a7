/*
 * engine.h
 *	  Answers queries from the local store, under the active snapshot.  Callers check privileges.
 */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "algebra/algebra.h"
#include "term/solutions.h"

typedef struct EngineOptions
{
	Oid user; /* whose servers and user mappings SERVICE uses; InvalidOid for the current user */
} EngineOptions;

/* The query must outlive the stream. */
extern Solutions *engine_run(const SparqlQuery *query, const EngineOptions *options);

/* The plan as a list of C strings, with actual rows if "run". */
extern List *engine_explain(const SparqlQuery *query, const EngineOptions *options, bool run);

typedef struct EngineEstimate
{
	double rows;
	double work; /* in units of one quad read in sequence */
} EngineEstimate;

extern EngineEstimate engine_estimate(const SparqlQuery *query, const EngineOptions *options);

#endif
