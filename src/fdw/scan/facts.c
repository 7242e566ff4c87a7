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
	double paid_for_single_valued;
	bool knows_model;
	Term model;
	double paid_for_model;
} Facts;

static MemoryContext facts_context;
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

		if (facts_context == NULL)
			facts_context =
				AllocSetContextCreate(TopMemoryContext, "sparql_fdw facts", ALLOCSET_SMALL_SIZES);
		known_facts = NULL;
		MemoryContextReset(facts_context);
		control.hcxt = facts_context;
		known_facts =
			hash_create("sparql_fdw facts", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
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
read_single_valued(Store *store, FactsKey key)
{
	StoreCursor *cursor = store_cursor_open(store, ORDER_GPSO, 1 << QUAD_SUBJECT);
	TermId prefix[] = {key.graph, key.predicate};
	TermId previous = UNBOUND_ID;
	QuadRun run;

	store_cursor_seek(cursor, prefix, prefix, lengthof(prefix));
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

/* Adds to what has been spent for want of knowledge.  True once that would have paid for it. */
static bool
is_worth_reading(Store *store, const Facts *facts, double *rows_paid, double rows,
				 double quads_per_row)
{
	TermId prefix[] = {facts->key.graph, facts->key.predicate};

	*rows_paid += rows + ROWS_PER_USE;
	return *rows_paid * quads_per_row >=
		   store_estimate_range(store, ORDER_GPSO, prefix, prefix, lengthof(prefix));
}

bool
facts_is_single_valued(Store *store, const Term *graph, const Term *predicate, double rows)
{
	Facts *facts = find_facts(store, graph, predicate);

	if (facts == NULL)
		return true;
	if (!facts->knows_single_valued &&
		is_worth_reading(store, facts, &facts->paid_for_single_valued, rows, QUADS_PER_ROW))
	{
		facts->is_single_valued = read_single_valued(store, facts->key);
		facts->knows_single_valued = true;
	}
	return facts->is_single_valued;
}

static bool
are_alike(const Term *a, const Term *b)
{
	return a->kind == TERM_LITERAL && b->kind == TERM_LITERAL && a->datatype == b->datatype &&
		   str_equal(a->tag, b->tag);
}

/* A literal without text that all the objects are like, or else an unbound term. */
static Term
read_model(Store *store, FactsKey key)
{
	StoreCursor *cursor = store_cursor_open(store, ORDER_GPOS, 1 << QUAD_OBJECT);
	MemoryContext batch =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw objects", ALLOCSET_DEFAULT_SIZES);
	TermId prefix[] = {key.graph, key.predicate};
	Term *terms = palloc(QUAD_RUN_MAX * sizeof(Term));
	Term model = {TERM_UNBOUND};
	bool is_uniform = true;
	QuadRun run;

	store_cursor_seek(cursor, prefix, prefix, lengthof(prefix));
	while (is_uniform && store_cursor_next(cursor, &run))
	{
		MemoryContext caller = MemoryContextSwitchTo(batch);

		CHECK_FOR_INTERRUPTS();
		store_decode(store, run.column[QUAD_OBJECT], run.count, terms);
		MemoryContextSwitchTo(facts_context);
		if (model.kind == TERM_UNBOUND)
			model = (Term){terms[0].kind, terms[0].datatype, .tag = str_copy(terms[0].tag)};
		MemoryContextSwitchTo(caller);

		for (int i = 0; i < run.count; i++)
			is_uniform &= are_alike(&terms[i], &model);
		MemoryContextReset(batch);
	}
	MemoryContextDelete(batch);
	return is_uniform ? model : (Term){TERM_UNBOUND};
}

bool
facts_objects_are_like(Store *store, const Term *graph, const Term *predicate, const Term *model,
					   double rows)
{
	Facts *facts = find_facts(store, graph, predicate);

	if (facts == NULL)
		return true;
	if (!facts->knows_model && is_worth_reading(store, facts, &facts->paid_for_model, rows, 1))
	{
		facts->model = read_model(store, facts->key);
		facts->knows_model = true;
	}
	return are_alike(&facts->model, model);
}
