/*
 * reasoner.h
 *	  Semi-naive forward chaining over a set of facts.
 */
#ifndef ENTAIL_REASONER_H
#define ENTAIL_REASONER_H

#include "entail/graph.h"
#include "entail/vocabulary.h"

/* A position in a rule holds a term's id, or a variable: a small number, which no term has. */
#define RULE_VARIABLE(number) ((TermId) (number) + 1)

typedef struct Rule
{
	int variable_count;
	int premise_count;
	int conclusion_count;
	bool is_transitivity; /* its last premise but one need never be a shortcut */
	Triple *triples;	  /* the premises, then the conclusions */
} Rule;

typedef struct Reasoner Reasoner;

/*
 * It lives in the current memory context.  Given a graph, it loads a predicate's triples when a
 * rule first needs them, so data that no axiom touches is never read.
 */
extern Reasoner *reasoner_create(FactSet *set, const SourceGraph *graph);

/* A rule without premises states axioms.  A rule may be added after a run, for the next one. */
extern void reasoner_add_rule(Reasoner *reasoner, const Rule *rule);
extern void reasoner_infer(Reasoner *reasoner, Triple triple);
extern void reasoner_require(Reasoner *reasoner, TermId predicate);

/* Until nothing more follows. */
extern void reasoner_run(Reasoner *reasoner);

#endif
