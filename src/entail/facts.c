/*
 * facts.c
 *	  A set of triples in memory.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "entail/facts.h"

#define NO_FACT (-1)
#define FIRST_CAPACITY 16
#define MAX_CAPACITY (1 << 30)

#define S (1 << QUAD_SUBJECT)
#define P (1 << QUAD_PREDICATE)
#define O (1 << QUAD_OBJECT)

static const int index_positions[FACT_INDEX_COUNT] = {S | P | O, S | P, P | O, P | O, S, P, O};

int entailment_memory = 1024 * 1024;

void
facts_check_memory(Size bytes)
{
	if (bytes / 1024 > entailment_memory)
		ereport(ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
				errmsg("entailment needs more than %d kB of memory", entailment_memory),
				errhint("Raise sparql_fdw.entailment_memory, or query a smaller graph."));
}

static inline int32 *
find_bucket(const FactSet *set, int index, const Triple *triple)
{
	uint64 hash = 0;

	for (int i = 0; i < 3; i++)
	{
		if (index_positions[index] >> i & 1)
		{
			hash = (hash ^ triple->ids[i]) * UINT64CONST(0x9e3779b97f4a7c15);
			hash ^= hash >> 32;
		}
	}
	return &set->buckets[index][hash & (set->capacity - 1)];
}

static inline void
link_fact(FactSet *set, int index, int32 position)
{
	Fact *fact = &set->facts[position];
	int32 *bucket = find_bucket(set, index, &fact->triple);

	fact->next[index] = *bucket;
	*bucket = position;
}

static void
link_visible_fact(FactSet *set, int32 position)
{
	for (int index = INDEX_SP; index < FACT_INDEX_COUNT; index++)
	{
		if (index != INDEX_PO_STEPS || set->facts[position].origin != FACT_SHORTCUT)
			link_fact(set, index, position);
	}
}

static void *
reallocate(void *old, Size size)
{
	return old == NULL ? palloc(size) : repalloc_huge(old, size);
}

static void
resize(FactSet *set, Size capacity)
{
	facts_check_memory(capacity > MAX_CAPACITY ?
						   SIZE_MAX :
						   capacity * (sizeof(Fact) + FACT_INDEX_COUNT * sizeof(int32)));
	set->capacity = (int32) capacity;
	set->facts = reallocate(set->facts, capacity * sizeof(Fact));
	for (int index = 0; index < FACT_INDEX_COUNT; index++)
	{
		set->buckets[index] = reallocate(set->buckets[index], capacity * sizeof(int32));
		memset(set->buckets[index], NO_FACT, capacity * sizeof(int32));
	}
	for (int32 position = 0; position < set->count; position++)
	{
		CHECK_FOR_INTERRUPTS();
		link_fact(set, INDEX_SPO, position);
		if (position < set->visible)
			link_visible_fact(set, position);
	}
}

static inline Fact *
find_fact(const FactSet *set, const Triple *triple)
{
	int32 position = set->count == 0 ? NO_FACT : *find_bucket(set, INDEX_SPO, triple);

	while (position != NO_FACT && memcmp(&set->facts[position].triple, triple, sizeof(Triple)) != 0)
		position = set->facts[position].next[INDEX_SPO];
	return position == NO_FACT ? NULL : &set->facts[position];
}

bool
facts_contain(const FactSet *set, Triple triple)
{
	return find_fact(set, &triple) != NULL;
}

void
facts_add(FactSet *set, Triple triple, FactOrigin origin)
{
	Fact *known = find_fact(set, &triple);

	if (known != NULL)
	{
		if (origin == FACT_ASSERTED)
			known->origin = FACT_ASSERTED;
		return;
	}
	if (set->count == set->capacity)
		resize(set, Max(2 * (Size) set->capacity, FIRST_CAPACITY));
	set->facts[set->count] = (Fact){.triple = triple, .origin = origin};
	link_fact(set, INDEX_SPO, set->count++);
}

const Fact *
facts_advance(FactSet *set)
{
	if (set->visible == set->count)
		return NULL;
	link_visible_fact(set, set->visible);
	return &set->facts[set->visible++];
}

FactSearch
facts_search(const FactSet *set, Triple pattern, bool steps_only)
{
	static const int best_index[] = {[0] = -1,			 [S] = INDEX_S,			 [P] = INDEX_P,
									 [S | P] = INDEX_SP, [O] = INDEX_O,			 [S | O] = INDEX_S,
									 [P | O] = INDEX_PO, [S | P | O] = INDEX_SPO};
	FactSearch search = {set, pattern};
	int bound = 0;

	for (int i = 0; i < 3; i++)
		bound |= (pattern.ids[i] != UNBOUND_ID) << i;
	search.index = steps_only && bound == (P | O) ? INDEX_PO_STEPS : best_index[bound];
	search.position = search.index < 0 || set->visible == 0 ?
						  set->visible - 1 :
						  *find_bucket(set, search.index, &pattern);
	return search;
}

const Fact *
facts_next(FactSearch *search)
{
	while (search->position != NO_FACT)
	{
		const Fact *fact = &search->set->facts[search->position];
		bool matches = search->position < search->set->visible;

		search->position = search->index < 0 ? search->position - 1 : fact->next[search->index];
		for (int i = 0; i < 3; i++)
			matches &= search->pattern.ids[i] == UNBOUND_ID ||
					   search->pattern.ids[i] == fact->triple.ids[i];
		if (matches)
			return fact;
	}
	return NULL;
}
