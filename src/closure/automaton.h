/*
 * automaton.h
 *	  A repeated path as a finite automaton, which walks one graph of the store.
 */
#ifndef CLOSURE_AUTOMATON_H
#define CLOSURE_AUTOMATON_H

#include "algebra/algebra.h"
#include "store/store.h"

typedef struct Automaton Automaton;

/* All zeroes is an empty one. */
typedef struct NodeList
{
	TermId *nodes;
	Size count;
	Size capacity;
} NodeList;

/* Accepts step+. */
extern Automaton *automaton_create(Store *store, const PropertyPath *step, TermId graph);

/* The nodes from which a path may start, in ascending order. */
extern void automaton_sources(Automaton *automaton, NodeList *sources);

/* Each node that a source reaches over at least one triple, once. */
extern void automaton_reach(Automaton *automaton, TermId source, NodeList *targets);

/*
 * A triple can play the part of any of the path's links.  If it fits that one, returns true, and
 * the starts and the ends of the paths in which it does: every start is joined to every end.
 */
extern int automaton_link_count(const Automaton *automaton);
extern bool automaton_paths_through(Automaton *automaton, int link, const TermId triple[3],
									NodeList *starts, NodeList *ends);

#endif
