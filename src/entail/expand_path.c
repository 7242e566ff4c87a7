/*
 * expand_path.c
 *	  Widens the links of a path to the properties whose triples entail theirs.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "entail/expand.h"

/* A step is kept in a set of facts as its property, and one of these. */
#define FORWARD ((TermId) 1)
#define BACKWARD ((TermId) 2)

/* Adds a step for each term that stands, in a known fact, where the pattern is open. */
static void
add_steps(const Knowledge *knowledge, Triple pattern, TermId direction, FactSet *steps)
{
	FactSearch search = facts_search(&knowledge->facts, pattern, false);
	int open = pattern.ids[QUAD_SUBJECT] == UNBOUND_ID ? QUAD_SUBJECT : QUAD_OBJECT;
	const Fact *fact;

	while ((fact = facts_next(&search)) != NULL)
		facts_add(steps, triple_of(fact->triple.ids[open], direction, UNBOUND_ID), FACT_INFERRED);
}

/* The first is the property itself. */
static void
find_steps(const Expander *expander, TermId start, FactSet *steps)
{
	const Knowledge *knowledge = expander->knowledge;
	const Vocabulary *v = &knowledge->vocabulary;

	facts_add(steps, triple_of(start, FORWARD, UNBOUND_ID), FACT_INFERRED);
	for (int32 i = 0; i < steps->count; i++)
	{
		TermId property = steps->facts[i].triple.ids[0];
		TermId direction = steps->facts[i].triple.ids[1];
		TermId opposite = direction == FORWARD ? BACKWARD : FORWARD;

		CHECK_FOR_INTERRUPTS();
		add_steps(knowledge, triple_of(UNBOUND_ID, v->sub_property_of, property), direction, steps);
		if (expander->regime != ENTAILMENT_OWL_RL)
			continue;
		add_steps(knowledge, triple_of(UNBOUND_ID, v->inverse_of, property), opposite, steps);
		add_steps(knowledge, triple_of(property, v->inverse_of, UNBOUND_ID), opposite, steps);
		if (facts_contain(&knowledge->facts, triple_of(property, v->type, v->symmetric_property)))
			facts_add(steps, triple_of(property, opposite, UNBOUND_ID), FACT_INFERRED);
	}
}

static PropertyPath *
expand_link(const Expander *expander, PropertyPath *link)
{
	const Knowledge *knowledge = expander->knowledge;
	TermId property = vocabulary_find(&knowledge->vocabulary, &link->iri);
	List *parts = list_make1(link);
	FactSet steps = {0};

	if (property != UNBOUND_ID)
		find_steps(expander, property, &steps);
	for (int32 i = 1; i < steps.count; i++)
	{
		const TermId *step = steps.facts[i].triple.ids;
		PropertyPath *part;
		Term iri;

		if (!facts_contain(&knowledge->predicates, triple_of(step[0], UNBOUND_ID, UNBOUND_ID)))
			continue;
		vocabulary_decode(&knowledge->vocabulary, &step[0], 1, &iri);
		part = path_link(iri);
		parts =
			lappend(parts, step[1] == FORWARD ? part : path_make(PATH_INVERSE, list_make1(part)));
	}
	return list_length(parts) == 1 ? link : path_make(PATH_ALTERNATIVE, parts);
}

PropertyPath *
expand_path(const Expander *expander, PropertyPath *path)
{
	List *parts = NIL;
	ListCell *cell;

	check_stack_depth();
	if (path->kind == PATH_NEGATED)
		return path;
	if (path->kind == PATH_LINK)
		return expand_link(expander, path);
	foreach(cell, path->parts)
		parts = lappend(parts, expand_path(expander, lfirst(cell)));
	return path_make(path->kind, parts);
}
