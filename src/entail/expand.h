/*
 * expand.h
 *	  Turns a triple pattern into one that also finds the entailed triples.
 */
#ifndef ENTAIL_EXPAND_H
#define ENTAIL_EXPAND_H

#include "entail/knowledge.h"

typedef struct Expander
{
	Entailment regime;
	const SourceGraph *graph;
	const Knowledge *knowledge;
	VarTable *vars;
	Bitmapset *joined; /* the variables that several triple patterns share */
} Expander;

/*
 * The result binds the pattern's variables, and hidden ones of its own.  Sets "repeats" if it might
 * find a triple more than once.
 */
extern Pattern *expand_triple(Expander *expander, const TriplePattern *triple, bool *repeats);

/*
 * For a link of a hierarchy: at least its entailed triples that no chain of asserted ones gives,
 * with repeats.  NULL if there are none.
 */
extern Pattern *expand_beyond_chains(Expander *expander, const TriplePattern *triple);

/* Is it a link by rdfs:subClassOf or rdfs:subPropertyOf, whose triples are left to the query? */
extern bool expand_is_hierarchy(const Expander *expander, const PropertyPath *path);

/* Might a link of the path have entailed triples that only the whole knowledge holds? */
extern bool expand_needs_whole(const Expander *expander, const PropertyPath *path);

/* For ?, * or +: each link also follows its subproperties, and the facts. */
extern PropertyPath *expand_path(const Expander *expander, PropertyPath *path);

/* The repetition of the parts as they are, among all the nodes that entailed triples have. */
extern PropertyPath *expand_path_nodes(const Expander *expander, PathKind kind, List *parts);

#endif
