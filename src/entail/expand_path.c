/*
 * expand_path.c
 *	  Lets the links of a repeated path follow entailed triples.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "entail/expand.h"

/* RDFS leaves the data to the query, so the link is widened to its subproperties. */
static PropertyPath *
with_subproperties(const Knowledge *knowledge, PropertyPath *link, TermId property)
{
	const Vocabulary *v = &knowledge->vocabulary;
	FactSearch search =
		facts_search(&knowledge->facts, triple_of(UNBOUND_ID, v->sub_property_of, property), false);
	List *parts = list_make1(link);
	const Fact *fact;

	while ((fact = facts_next(&search)) != NULL)
	{
		TermId below = fact->triple.ids[QUAD_SUBJECT];
		Term iri;

		if (below == property ||
			!facts_contain(&knowledge->predicates, triple_of(below, UNBOUND_ID, UNBOUND_ID)))
			continue;
		vocabulary_decode(v, &below, 1, &iri);
		parts = lappend(parts, path_link(iri));
	}
	return path_make(PATH_ALTERNATIVE, parts);
}

/* The property is UNBOUND_ID for a negated set. */
static PropertyPath *
with_inferred_pairs(const Knowledge *knowledge, const PropertyPath *link, TermId property,
					bool needs_shortcuts)
{
	const Vocabulary *v = &knowledge->vocabulary;
	FactSearch search =
		facts_search(&knowledge->facts, triple_of(UNBOUND_ID, property, UNBOUND_ID), false);
	PropertyPath *copy = palloc(sizeof(PropertyPath));
	FactSet excluded = {0};
	int capacity = 64;
	int count = 0;
	TermId *ids = palloc(capacity * sizeof(TermId));
	Term *terms;
	const Fact *fact;
	ListCell *cell;

	foreach(cell, link->parts)
		facts_add(&excluded,
				  triple_of(vocabulary_find(v, &((PropertyPath *) lfirst(cell))->iri), UNBOUND_ID,
							UNBOUND_ID),
				  FACT_ASSERTED);
	while ((fact = facts_next(&search)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (!fact_is_new_triple(fact) || (fact->origin == FACT_SHORTCUT && !needs_shortcuts) ||
			facts_contain(&excluded,
						  triple_of(fact->triple.ids[QUAD_PREDICATE], UNBOUND_ID, UNBOUND_ID)))
			continue;
		if (count == capacity)
			ids = repalloc_huge(ids, (capacity *= 2) * sizeof(TermId));
		ids[count++] = fact->triple.ids[QUAD_SUBJECT];
		ids[count++] = fact->triple.ids[QUAD_OBJECT];
	}
	terms = palloc_extended(count * sizeof(Term), MCXT_ALLOC_HUGE);
	vocabulary_decode(v, ids, count, terms);
	pfree(ids);

	*copy = *link;
	copy->inferred = terms;
	copy->inferred_count = count / 2;
	return copy;
}

static bool
link_admits(const Vocabulary *v, const PropertyPath *link, TermId property)
{
	ListCell *cell;

	if (link->kind == PATH_LINK)
		return vocabulary_find(v, &link->iri) == property;
	foreach(cell, link->parts)
	{
		if (link_admits(v, lfirst(cell), property))
			return false;
	}
	return true;
}

bool
expand_is_hierarchy(const Expander *expander, const PropertyPath *path)
{
	const Vocabulary *v = &expander->knowledge->vocabulary;

	return expander->knowledge->is_schema_only && path->kind == PATH_LINK &&
		   (link_admits(v, path, v->sub_class_of) || link_admits(v, path, v->sub_property_of));
}

bool
expand_needs_whole(const Expander *expander, const PropertyPath *path)
{
	const Vocabulary *v = &expander->knowledge->vocabulary;
	ListCell *cell;

	check_stack_depth();
	if (path->kind == PATH_LINK || path->kind == PATH_NEGATED)
	{
		if (!expander->knowledge->is_schema_only)
			return expander->regime == ENTAILMENT_RDF && link_admits(v, path, v->type);
		return path->kind == PATH_NEGATED || link_admits(v, path, v->type) ||
			   expand_is_hierarchy(expander, path);
	}
	foreach(cell, path->parts)
	{
		if (expand_needs_whole(expander, lfirst(cell)))
			return true;
	}
	return false;
}

/* The rules can go on from a literal, but a path cannot. */
static bool
has_literal_subject(const Knowledge *knowledge, TermId property)
{
	FactSearch search =
		facts_search(&knowledge->facts, triple_of(UNBOUND_ID, property, UNBOUND_ID), false);
	const Fact *fact;

	while ((fact = facts_next(&search)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (!id_is_resource(fact->triple.ids[QUAD_SUBJECT]))
			return true;
	}
	return false;
}

static List *expand_parts(const Expander *expander, const PropertyPath *path);

/* Right under + or *, what follows by transitivity is found anyway, unless by way of a literal. */
static PropertyPath *
expand_part(const Expander *expander, PropertyPath *path, bool is_repeated)
{
	const Knowledge *knowledge = expander->knowledge;
	const Vocabulary *v = &knowledge->vocabulary;
	TermId property = UNBOUND_ID;
	PropertyPath *link;

	if (path->kind == PATH_LINK)
	{
		property = vocabulary_find(v, &path->iri);
		if (property == UNBOUND_ID)
			return path;
	}
	else if (path->kind != PATH_NEGATED)
		return path_make(path->kind, expand_parts(expander, path));

	link = with_inferred_pairs(knowledge, path, property,
							   !is_repeated || has_literal_subject(knowledge, property));
	link->is_reflexive = expander->regime == ENTAILMENT_OWL_RL && link_admits(v, path, v->same_as);
	if (knowledge->is_schema_only && path->kind == PATH_LINK)
		return with_subproperties(knowledge, link, property);
	return link;
}

static List *
expand_parts(const Expander *expander, const PropertyPath *path)
{
	bool repeats = path->kind == PATH_ONE_OR_MORE || path->kind == PATH_ZERO_OR_MORE;
	List *parts = NIL;
	ListCell *cell;

	check_stack_depth();
	foreach(cell, path->parts)
		parts = lappend(parts, expand_part(expander, lfirst(cell), repeats));
	return parts;
}

PropertyPath *
expand_path_nodes(const Expander *expander, PathKind kind, List *parts)
{
	const FactSet *nodes = &expander->knowledge->own_terms;
	PropertyPath *path = path_make(kind, parts);
	Term *terms = palloc(nodes->count * sizeof(Term));

	for (int32 i = 0; i < nodes->count; i++)
		vocabulary_decode(&expander->knowledge->vocabulary,
						  &nodes->facts[i].triple.ids[QUAD_SUBJECT], 1, &terms[i]);
	path->inferred_nodes = terms;
	path->inferred_node_count = nodes->count;
	return path;
}

PropertyPath *
expand_path(const Expander *expander, PropertyPath *path)
{
	return expand_path_nodes(expander, path->kind, expand_parts(expander, path));
}
