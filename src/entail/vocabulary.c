/*
 * vocabulary.c
 *	  The terms that rules speak of.
 */
#include "postgres.h"

#include "entail/vocabulary.h"
#include "term/chars.h"

static Term
expand_name(const char *name)
{
	static const char *const namespaces[][2] = {
		{"rdf:", RDF_NS}, {"rdfs:", RDFS_NS}, {"owl:", OWL_NS}};

	if (strcmp(name, "a") == 0)
		return term_iri(STR(RDF_NS "type"));
	if (chars_is_digit(name[0]))
		return term_literal(str_copy(str_from_cstring(name)), DT_NON_NEGATIVE_INTEGER);
	if (name[0] == '+')
		return term_literal(str_copy(str_from_cstring(name + 1)), DT_INTEGER);
	for (int i = 0; i < lengthof(namespaces); i++)
	{
		size_t length = strlen(namespaces[i][0]);

		if (strncmp(name, namespaces[i][0], length) == 0)
			return term_iri(str_from_cstring(psprintf("%s%s", namespaces[i][1], name + length)));
	}
	elog(ERROR, "unknown name \"%s\" in an entailment rule", name);
}

TermId
vocabulary_find(const Vocabulary *vocabulary, const Term *term)
{
	ListCell *cell;

	foreach(cell, vocabulary->absent)
	{
		if (term_equal(lfirst(cell), term))
			return id_make(id_dictionary_tag(term), ID_LOCAL_BIT | foreach_current_index(cell));
	}
	return store_find_term(vocabulary->store, term);
}

TermId
vocabulary_name(Vocabulary *vocabulary, const char *name)
{
	Term term = expand_name(name);
	TermId id = vocabulary_find(vocabulary, &term);

	if (id == UNBOUND_ID)
	{
		vocabulary->absent =
			lappend(vocabulary->absent, memcpy(palloc(sizeof(Term)), &term, sizeof(Term)));
		id = vocabulary_find(vocabulary, &term);
	}
	facts_add(&vocabulary->named, triple_of(id, UNBOUND_ID, UNBOUND_ID), FACT_INFERRED);
	return id;
}

void
vocabulary_init(Vocabulary *vocabulary, Store *store)
{
	*vocabulary = (Vocabulary){store};
	vocabulary->type = vocabulary_name(vocabulary, "rdf:type");
	vocabulary->first = vocabulary_name(vocabulary, "rdf:first");
	vocabulary->rest = vocabulary_name(vocabulary, "rdf:rest");
	vocabulary->nil = vocabulary_name(vocabulary, "rdf:nil");
	vocabulary->property = vocabulary_name(vocabulary, "rdf:Property");
	vocabulary->sub_class_of = vocabulary_name(vocabulary, "rdfs:subClassOf");
	vocabulary->sub_property_of = vocabulary_name(vocabulary, "rdfs:subPropertyOf");
	vocabulary->domain = vocabulary_name(vocabulary, "rdfs:domain");
	vocabulary->range = vocabulary_name(vocabulary, "rdfs:range");
	vocabulary->resource = vocabulary_name(vocabulary, "rdfs:Resource");
	vocabulary->class = vocabulary_name(vocabulary, "rdfs:Class");
	vocabulary->datatype = vocabulary_name(vocabulary, "rdfs:Datatype");
	vocabulary->membership_property =
		vocabulary_name(vocabulary, "rdfs:ContainerMembershipProperty");
	vocabulary->same_as = vocabulary_name(vocabulary, "owl:sameAs");
}

void
vocabulary_decode(const Vocabulary *vocabulary, const TermId *ids, int count, Term *terms)
{
	store_decode(vocabulary->store, ids, count, terms);
	for (int i = 0; i < count; i++)
	{
		if (id_is_local(ids[i]))
			terms[i] = term_copy(list_nth(vocabulary->absent, (int) (ids[i] & PG_INT32_MAX)));
	}
}
