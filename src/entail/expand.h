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

/* For ?, * or +: each link follows its subproperties too, and under OWL RL all that is inferred. */
extern PropertyPath *expand_path(const Expander *expander, PropertyPath *path);

#endif
