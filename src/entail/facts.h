/*
 * facts.h
 *	  A set of triples in memory, which rules search and add to.
 */
#ifndef ENTAIL_FACTS_H
#define ENTAIL_FACTS_H

#include "store/store.h"

/* Any term may stand in any position.  In a pattern, UNBOUND_ID matches anything. */
typedef struct Triple
{
	TermId ids[3];
} Triple;

typedef enum FactOrigin
{
	FACT_ASSERTED,
	FACT_INFERRED,
	FACT_SHORTCUT /* inferred by transitivity */
} FactOrigin;

/* Each is a hash table, chained through the facts, on some of their positions. */
typedef enum FactIndex
{
	INDEX_SPO,
	INDEX_SP,
	INDEX_PO,
	INDEX_PO_STEPS, /* without shortcuts */
	INDEX_S,
	INDEX_P,
	INDEX_O
} FactIndex;

#define FACT_INDEX_COUNT (INDEX_O + 1)

typedef struct Fact
{
	Triple triple;
	int32 next[FACT_INDEX_COUNT];
	FactOrigin origin;
} Fact;

/* Not asserted, and an RDF triple: rules also make literal subjects and blank predicates. */
static inline bool
fact_is_new_triple(const Fact *fact)
{
	return fact->origin != FACT_ASSERTED && id_tag(fact->triple.ids[QUAD_SUBJECT]) <= ID_IRI &&
		   id_tag(fact->triple.ids[QUAD_PREDICATE]) == ID_IRI;
}

/*
 * Searches see only the first "visible" facts.  Those after them wait for the rules.  All zeroes is
 * the empty set, and the first fact puts it in the current memory context.
 */
typedef struct FactSet
{
	Fact *facts;
	int32 count;
	int32 visible;
	int32 capacity; /* a power of two, and the size of each index */
	int32 *buckets[FACT_INDEX_COUNT];
} FactSet;

/* A search is valid until a fact is added. */
typedef struct FactSearch
{
	const FactSet *set;
	Triple pattern;
	int index; /* -1 to read them all */
	int32 position;
} FactSearch;

/* In kB. */
extern int entailment_memory;

static inline Triple
triple_of(TermId subject, TermId predicate, TermId object)
{
	return (Triple){{subject, predicate, object}};
}

extern bool facts_contain(const FactSet *set, Triple triple);

/* A triple that is there already can only become asserted. */
extern void facts_add(FactSet *set, Triple triple, FactOrigin origin);

/* Makes the next fact visible, and returns it; NULL if none waits. */
extern const Fact *facts_advance(FactSet *set);

/* With "steps_only", it may leave out the shortcuts. */
extern FactSearch facts_search(const FactSet *set, Triple pattern, bool steps_only);
extern const Fact *facts_next(FactSearch *search);

/* Raises an error if that much memory is more than entailment may use. */
extern void facts_check_memory(Size bytes);

#endif
