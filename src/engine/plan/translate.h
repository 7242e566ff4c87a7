/*
 * translate.h
 *	  From the algebra to logical nodes.
 */
#ifndef ENGINE_PLAN_TRANSLATE_H
#define ENGINE_PLAN_TRANSLATE_H

#include "engine/plan/logical.h"

typedef struct Translator
{
	Execution *exec;
	const VarTable *vars;
	VarId *renamed;			   /* the engine's variable for each of the query's, in this scope */
	GraphScope graph;		   /* the active graph */
	const IdSet *named_graphs; /* those of FROM NAMED; NULL for the store's */
} Translator;

extern void translator_init(Translator *translator, Execution *exec, const SparqlQuery *query);

extern Logical *translate_pattern(Translator *translator, const Pattern *pattern);
extern List *translate_vars(Translator *translator, const List *vars);
extern Slot translate_atom(Translator *translator, const Atom *atom);

#endif
