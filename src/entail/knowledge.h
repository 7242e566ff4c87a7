/*
 * knowledge.h
 *	  What is inferred about one graph before any query, and kept until the store changes.
 */
#ifndef ENTAIL_KNOWLEDGE_H
#define ENTAIL_KNOWLEDGE_H

#include "entail/entail.h"
#include "entail/graph.h"
#include "entail/vocabulary.h"

typedef struct Knowledge
{
	Vocabulary vocabulary;
	FactSet facts;
	FactSet predicates; /* those that the graph uses, as the subjects */
	FactSet own_terms;	/* likewise, the regime's IRIs that entailed triples have */

	/*
	 * The facts are only the closure of an RDFS schema, and what follows for the data is left to
	 * the query.  Otherwise they are all that is entailed, but for the triples that hold of every
	 * predicate (under RDF) or of every term (under OWL RL).
	 */
	bool is_schema_only;
} Knowledge;

/*
 * Valid until the next call.  For all the named graphs, it is what holds in each one that
 * knowledge_find_schema_graphs() does not name.  Otherwise, with "whole", the facts leave out
 * nothing that RDF or RDFS entails.
 */
extern const Knowledge *knowledge_get(const SourceGraph *graph, Entailment regime, bool whole);

/* The named graphs with axioms of their own, as the subjects of a set of facts. */
extern void knowledge_find_schema_graphs(Store *store, Entailment regime, FactSet *graphs);

#endif
