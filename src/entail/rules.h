/*
 * rules.h
 *	  The axioms and rules of each regime.
 */
#ifndef ENTAIL_RULES_H
#define ENTAIL_RULES_H

#include "entail/reasoner.h"

extern void rules_add_rdf_axioms(Reasoner *reasoner, Vocabulary *vocabulary);

/* All but the axioms for rdf:_1 and the like. */
extern void rules_add_rdfs(Reasoner *reasoner, Vocabulary *vocabulary);

/* All but eq-ref.  It also runs the reasoner, since some rules depend on what it finds. */
extern void rules_run_owl_rl(Reasoner *reasoner, const FactSet *set, Vocabulary *vocabulary);

#endif
