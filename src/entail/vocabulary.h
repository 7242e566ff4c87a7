/*
 * vocabulary.h
 *	  The terms that rules speak of, which have ids here even if the store lacks them.
 */
#ifndef ENTAIL_VOCABULARY_H
#define ENTAIL_VOCABULARY_H

#include "nodes/pg_list.h"

#include "entail/facts.h"

typedef struct Vocabulary
{
	Store *store;
	List *absent;  /* of Term: the one at position n has the local id with payload n */
	FactSet named; /* all of them, as the subjects */

	TermId type;
	TermId first;
	TermId rest;
	TermId nil;
	TermId property;
	TermId sub_class_of;
	TermId sub_property_of;
	TermId domain;
	TermId range;
	TermId resource;
	TermId class;
	TermId datatype;
	TermId membership_property;
	TermId same_as;
} Vocabulary;

/* It lives in the current memory context, which must be current whenever a name is added. */
extern void vocabulary_init(Vocabulary *vocabulary, Store *store);

/* Adds "a", "owl:sameAs" or the like, "1" as an xsd:nonNegativeInteger, or "+1" as an integer. */
extern TermId vocabulary_name(Vocabulary *vocabulary, const char *name);

/* UNBOUND_ID if neither the store nor any rule has the term. */
extern TermId vocabulary_find(const Vocabulary *vocabulary, const Term *term);

/* Into the current memory context. */
extern void vocabulary_decode(const Vocabulary *vocabulary, const TermId *ids, int count,
							  Term *terms);

#endif
