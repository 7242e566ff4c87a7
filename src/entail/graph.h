/*
 * graph.h
 *	  The asserted triples of the graph that a pattern is matched against.
 */
#ifndef ENTAIL_GRAPH_H
#define ENTAIL_GRAPH_H

#include "entail/facts.h"

/* The merge of some of the store's graphs, or of all the named ones. */
typedef struct SourceGraph
{
	Store *store;
	const TermId *names;
	int count;
	bool is_all_named;
} SourceGraph;

/* Returns whether to go on. */
typedef bool (*TripleVisitor)(Triple triple, void *arg);

/*
 * A triple may come once for each graph that has it.  The pattern does not bind subject and object
 * alone.  Returns false if the visitor did.
 */
extern bool graph_visit(const SourceGraph *graph, Triple pattern, TripleVisitor visitor, void *arg);

extern bool graph_contains(const SourceGraph *graph, Triple pattern);

/* Adds the triples that match, as asserted. */
extern void graph_load(const SourceGraph *graph, Triple pattern, FactSet *set);

/* The lowest predicate above "after" that the graph uses; UNBOUND_ID if there is none. */
extern TermId graph_next_predicate(const SourceGraph *graph, TermId after);

/* Whether the predicate is rdf:_1, rdf:_2 or the like. */
extern bool graph_is_membership_property(Store *store, TermId predicate);

#endif
