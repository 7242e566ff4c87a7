/*
 * direct.c
 *	  SeRQL's built-in predicates: a type, superclass or superproperty with no other in between.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "syntax/serql/grammar.h"

typedef struct DirectRelation
{
	const char *name;
	const char *relation;
	const char *hierarchy;
} DirectRelation;

static const DirectRelation relations[] = {
	{"directType", RDF_NS "type", RDFS_NS "subClassOf"},
	{"directSubClassOf", RDFS_NS "subClassOf", RDFS_NS "subClassOf"},
	{"directSubPropertyOf", RDFS_NS "subPropertyOf", RDFS_NS "subPropertyOf"},
};

static const DirectRelation *
find_relation(Atom predicate)
{
	Str iri = predicate.term.text;

	if (predicate.term.kind != TERM_IRI)
		return NULL;
	if (str_starts_with(iri, STR(SERQL_NS)))
		iri = str_skip(iri, STR(SERQL_NS).len);
	else if (str_starts_with(iri, STR(SESAME_NS)))
		iri = str_skip(iri, STR(SESAME_NS).len);
	else
		return NULL;
	for (size_t i = 0; i < lengthof(relations); i++)
	{
		if (str_equal(iri, str_from_cstring(relations[i].name)))
			return &relations[i];
	}
	return NULL;
}

static Pattern *
linked(Atom subject, const char *predicate, Atom object)
{
	return pattern_bgp(
		list_make1(triple_make(subject, atom_term(term_iri(str_from_cstring(predicate))), object)));
}

static SparqlExpr *
differ(Atom a, Atom b)
{
	return expr_call1(FN_NOT, expr_call2(FN_SAME_TERM, expr_atom(a), expr_atom(b)));
}

Pattern *
serql_direct_relation(VarTable *vars, const TriplePattern *triple)
{
	const DirectRelation *direct = find_relation(triple->predicate);
	List *conditions = NIL;
	List *is_between;
	PropertyPath *upward;
	Pattern *detour;
	Atom middle;

	if (direct == NULL)
		return NULL;
	middle = atom_variable(vars_add_hidden(vars));
	is_between = list_make1(differ(middle, triple->object));

	/* Under entailment, each class and property is below itself. */
	if (strcmp(direct->relation, direct->hierarchy) == 0)
	{
		conditions = list_make1(differ(triple->subject, triple->object));
		is_between = lappend(is_between, differ(middle, triple->subject));
	}
	upward = path_make(PATH_ONE_OR_MORE,
					   list_make1(path_link(term_iri(str_from_cstring(direct->hierarchy)))));

	/* The single step adds what only entailment links, such as a class to rdfs:Resource. */
	detour = pattern_union(list_make2(linked(middle, direct->hierarchy, triple->object),
									  pattern_path(vars, middle, upward, triple->object)));
	detour = pattern_join(linked(triple->subject, direct->relation, middle), detour);
	conditions = lappend(
		conditions, expr_call1(FN_NOT, expr_exists(pattern_filter(detour, expr_and(is_between)))));
	return pattern_filter(linked(triple->subject, direct->relation, triple->object),
						  expr_and(conditions));
}
