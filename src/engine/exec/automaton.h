/*
 * automaton.h
 *	  A property path as a finite automaton, with a state for each of its links.
 */
#ifndef ENGINE_EXEC_AUTOMATON_H
#define ENGINE_EXEC_AUTOMATON_H

#include "engine/plan/logical.h"

typedef struct PathEdge
{
	TermId from;
	TermId to;
} PathEdge;

typedef struct PathLink
{
	TermId predicate;	   /* UNBOUND_ID for a negated set */
	const IdSet *excluded; /* that set */
	bool backward;
	PathEdge *inferred; /* in the direction of the walk, sorted by "from" */
	int inferred_count;
	bool is_reflexive;
	Bitmapset *followers; /* the links that may come next */
} PathLink;

typedef struct Automaton
{
	List *links;
	Bitmapset *first;
	Bitmapset *last;
	bool accepts_empty;
	const IdSet *inferred_nodes; /* NULL without entailment */
} Automaton;

/* "backward" reads the path from its object to its subject. */
extern Automaton *automaton_compile(Execution *exec, const PropertyPath *path, bool backward);

#endif
