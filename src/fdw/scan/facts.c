/*
 * facts.c
 *	  What is true of all the triples of one predicate, remembered for one version of the store.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "fdw/scan/facts.h"

/* How many quads can be read in sequence for the cost of one row of an OPTIONAL. */
#define QUADS_PER_ROW 50

/* What it costs to plan an OPTIONAL at all, in rows. */
#define ROWS_PER_USE 200

typedef struct FactsKey
{
	TermId graph;
	TermId predicate;
} FactsKey;

typedef struct Facts
{
	FactsKey key;
	bool knows_sorts;
	TermSorts sorts;
	bool knows_single_valued;
	bool is_single_valued;
	double rows_paid;
} Facts;

static HTAB *known_facts;
static uint64 known_version;

/* NULL if there are no such triples. */
static Facts *
find_facts(Store *store, const Term *graph, const Term *predicate)
{
	FactsKey key = {graph->kind != TERM_UNBOUND ? store_find_term(store, graph) : DEFAULT_GRAPH_ID,
					store_find_term(store, predicate)};
	Facts *facts;
	bool found;

	if (key.graph == UNBOUND_ID || key.predicate == UNBOUND_ID)
		return NULL;

	if (known_facts == NULL || known_version != store_version(store))
	{
		HASHCTL control = {.keysize = sizeof(FactsKey), .entrysize = sizeof(Facts)};

		hash_destroy(known_facts);
		known_facts = NULL;
		known_facts =
			hash_create("sparql_fdw predicate facts", 64, &control, HASH_ELEM | HASH_BLOBS);
		known_version = store_version(store);
	}

	facts = hash_search(known_facts, &key, HASH_ENTER, &found);
	if (!found)
		*facts = (Facts){key};
	return facts;
}

static TermId
integer_id(int64 value)
{
	return id_make(ID_INTEGER, value + ID_INTEGER_BIAS);
}

/* The sort of an id, and the least id above it that may be of another. */
static TermSorts
sort_of_id(TermId id, TermId *next)
{
	const struct
	{
		TermId end;
		TermSorts sort;
	} ranges[] = {
		{integer_id(PG_INT32_MIN), SORT_BEYOND_INT4},
		{integer_id(PG_INT16_MIN), SORT_BEYOND_INT2},
		{integer_id(PG_INT16_MAX) + 1, SORT_OF(ID_INTEGER)},
		{integer_id(PG_INT32_MAX) + 1, SORT_BEYOND_INT2},
	};

	for (int i = 0; id_tag(id) == ID_INTEGER && i < lengthof(ranges); i++)
	{
		*next = ranges[i].end;
		if (id < ranges[i].end)
			return ranges[i].sort;
	}
	*next = id_make(id_tag(id) + 1, 0);
	return id_tag(id) == ID_INTEGER ? SORT_BEYOND_INT4 : SORT_OF(id_tag(id));
}

/* Objects are in the order of their ids, so one look at each sort is enough. */
static TermSorts
read_sorts(Store *store, FactsKey key)
{
	StoreCursor *cursor = store_cursor_open(store, ORDER_GPOS, 1 << QUAD_OBJECT);
	TermId low[] = {key.graph, key.predicate, 0};
	TermId high[] = {key.graph, key.predicate, MAX_TERM_ID};
	TermSorts sorts = 0;
	QuadRun run;

	do
	{
		store_cursor_seek(cursor, low, high, lengthof(low));
		if (!store_cursor_next(cursor, &run))
			break;
		sorts |= sort_of_id(run.column[QUAD_OBJECT][0], &low[2]);
	} while (low[2] != 0);
	return sorts;
}

TermSorts
facts_object_sorts(Store *store, const Term *graph, const Term *predicate)
{
	Facts *facts = find_facts(store, graph, predicate);

	if (facts == NULL)
		return 0;
	if (!facts->knows_sorts)
	{
		facts->sorts = read_sorts(store, facts->key);
		facts->knows_sorts = true;
	}
	return facts->sorts;
}

static bool
read_single_valued(Store *store, const TermId *prefix)
{
	StoreCursor *cursor = store_cursor_open(store, ORDER_GPSO, 1 << QUAD_SUBJECT);
	TermId previous = UNBOUND_ID;
	QuadRun run;

	store_cursor_seek(cursor, prefix, prefix, 2);
	while (store_cursor_next(cursor, &run))
	{
		const TermId *subjects = run.column[QUAD_SUBJECT];

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < run.count; previous = subjects[i++])
		{
			if (subjects[i] == previous)
				return false;
		}
	}
	return true;
}

bool
facts_is_single_valued(Store *store, const Term *graph, const Term *predicate, double rows)
{
	Facts *facts = find_facts(store, graph, predicate);

	if (facts == NULL)
		return true;
	if (!facts->knows_single_valued)
	{
		TermId prefix[] = {facts->key.graph, facts->key.predicate};

		facts->rows_paid += rows + ROWS_PER_USE;
		if (facts->rows_paid * QUADS_PER_ROW <
			store_estimate_range(store, ORDER_GPSO, prefix, prefix, lengthof(prefix)))
			return false;
		facts->is_single_valued = read_single_valued(store, prefix);
		facts->knows_single_valued = true;
	}
	return facts->is_single_valued;
}
