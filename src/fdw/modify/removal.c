/*
 * removal.c
 *	  Deletes rows of a class table, and leaves the other rows of their instances.
 *
 * An instance has a row for each combination of its properties' values, and those rows share
 * triples.  So we count the values, a batch of instances at a time.  If every row of an instance
 * goes, all of their triples go.  If some stay, the values that only the deleted rows show go.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "algebra/build.h"
#include "fdw/modify/packed.h"
#include "fdw/modify/removal.h"
#include "fdw/modify/term_table.h"

#define BATCH_INSTANCES 1000

typedef struct Instance
{
	Term term;		   /* the hash key; points into the first row */
	List *rows;		   /* the deleted ones, packed, each with the instance as its last term */
	int *value_counts; /* by column, in all of its rows; NULL until they are counted */
} Instance;

typedef struct DeletedValue
{
	Term term; /* the hash key */
	int rows;
} DeletedValue;

struct Removal
{
	const RdfTable *table;
	Sink *sink;
	MemoryContext context;
	MemoryContext scratch;
	HTAB *instances;
	List *uncounted;
};

Removal *
removal_create(const RdfTable *table, Sink *sink)
{
	Removal *removal = palloc0(sizeof(Removal));

	removal->table = table;
	removal->sink = sink;
	removal->context = CurrentMemoryContext;
	removal->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw removal", ALLOCSET_DEFAULT_SIZES);
	removal->instances = term_table_create("sparql_fdw deleted instances", sizeof(Instance));
	return removal;
}

static Term *
unpack_row(const Removal *removal, void *packed)
{
	int width = removal->table->column_count + 1;
	Term *row = palloc(sizeof(Term) * width);

	packed_to_terms(PointerGetDatum(packed), row, width);
	return row;
}

/* SELECT ?s ?p ?o, for some instances and the table's predicates; NULL if it has none. */
static SparqlQuery *
make_values_query(const RdfTable *table, List *subjects)
{
	VarTable *vars = vars_create();
	VarId s = vars_intern(vars, STR("s"));
	VarId p = vars_intern(vars, STR("p"));
	VarId o = vars_intern(vars, STR("o"));
	List *predicates = NIL;
	Pattern *pattern;
	ListCell *cell;

	for (int i = 0; i < table->column_count; i++)
	{
		bool is_new = column_is_plain_property(&table->columns[i]);

		foreach(cell, predicates)
			is_new = is_new && !term_equal(lfirst(cell), &table->columns[i].path->iri);
		if (is_new)
			predicates = lappend(predicates, &table->columns[i].path->iri);
	}
	if (predicates == NIL)
		return NULL;

	pattern =
		pattern_bgp(list_make1(triple_make(atom_variable(s), atom_variable(p), atom_variable(o))));
	if (table->graph.kind != TERM_UNBOUND)
		pattern = pattern_graph(pattern, atom_term(table->graph));
	pattern = pattern_join_all(list_make3(pattern_values(list_make1_int(s), subjects), pattern,
										  pattern_values(list_make1_int(p), predicates)));
	return query_make(QUERY_SELECT, vars, pattern_project(pattern, list_make3_int(s, p, o)));
}

static void
count_value(Removal *removal, const Term *triple)
{
	Instance *instance = hash_search(removal->instances, &triple[QUAD_SUBJECT], HASH_FIND, NULL);

	for (int i = 0; instance != NULL && i < removal->table->column_count; i++)
		instance->value_counts[i] += column_shows_triple(&removal->table->columns[i], triple);
}

static void
count_values(Removal *removal)
{
	List *to_ask = NIL;
	SparqlQuery *query;
	Solutions *solutions;
	const Term *triple;
	ListCell *cell;
	ListCell *quad;

	foreach(cell, removal->uncounted)
	{
		Term *subject = &((Instance *) lfirst(cell))->term;
		List *quads = NIL;

		if (!sink_changed_quads(removal->sink, subject, &removal->table->graph, &quads))
			to_ask = lappend(to_ask, subject);
		foreach(quad, quads)
			count_value(removal, lfirst(quad));
	}
	if (to_ask == NIL || (query = make_values_query(removal->table, to_ask)) == NULL)
		return;
	solutions = sink_query(removal->sink, query);
	while ((triple = solutions_next(solutions)) != NULL)
		count_value(removal, triple);
	solutions_close(solutions);
}

/* With a NULL column, the instance's type. */
static void
delete_triple(Removal *removal, const Instance *instance, const RdfColumn *column,
			  const Term *value)
{
	Term quad[QUAD_WIDTH];

	row_writer_class_quad(removal->table, &instance->term, column, value, quad);
	sink_delete(removal->sink, quad);
}

static double
total_rows(const Removal *removal, const Instance *instance)
{
	double rows = 1;

	for (int i = 0; i < removal->table->column_count; i++)
		rows *= Max(instance->value_counts[i], 1);
	return rows;
}

static void
forget_instance(Removal *removal, Instance *instance)
{
	Instance entry = *instance;

	hash_search(removal->instances, &entry.term, HASH_REMOVE, NULL);
	list_free_deep(entry.rows);
	pfree(entry.value_counts);
}

static void
delete_whole_instance(Removal *removal, Instance *instance)
{
	const RdfTable *table = removal->table;
	ListCell *cell;

	delete_triple(removal, instance, NULL, NULL);
	foreach(cell, instance->rows)
	{
		Term *row = unpack_row(removal, lfirst(cell));

		for (int i = 0; i < table->column_count; i++)
			if (column_is_plain_property(&table->columns[i]) && row[i].kind != TERM_UNBOUND)
				delete_triple(removal, instance, &table->columns[i], &row[i]);
		pfree(row);
	}
}

/* A value can go if all the rows that show it do.  Every deleted row must show such a value. */
static void
delete_some_values(Removal *removal, Instance *instance)
{
	const RdfTable *table = removal->table;
	double all_rows = total_rows(removal, instance);
	double kept_rows = 1;

	for (int i = 0; i < table->column_count; i++)
	{
		int kept_values = instance->value_counts[i];
		HTAB *values;
		ListCell *cell;

		if (kept_values <= 1)
			continue;
		values = term_table_create("sparql_fdw deleted values", sizeof(DeletedValue));
		foreach(cell, instance->rows)
		{
			Term *row = unpack_row(removal, lfirst(cell));
			bool found;
			DeletedValue *value = hash_search(values, &row[i], HASH_ENTER, &found);

			value->rows = found ? value->rows + 1 : 1;
			if (value->rows == all_rows / instance->value_counts[i])
			{
				delete_triple(removal, instance, &table->columns[i], &row[i]);
				kept_values--;
			}
		}
		kept_rows *= kept_values;
	}

	if (kept_rows != all_rows - list_length(instance->rows))
		ereport(ERROR, errcode(ERRCODE_CARDINALITY_VIOLATION),
				errmsg("cannot delete just these rows of %s from foreign table \"%s\"",
					   term_to_cstring(&instance->term), table->name),
				errdetail("Several of its properties have several values, and the rows that would "
						  "stay need the same triples."),
				errhint("Delete every row that shows a value, or use a table for each property."));
}

static void
process_batch(Removal *removal)
{
	MemoryContext caller = MemoryContextSwitchTo(removal->scratch);
	ListCell *cell;

	foreach(cell, removal->uncounted)
		((Instance *) lfirst(cell))->value_counts =
			MemoryContextAllocZero(removal->context, sizeof(int) * removal->table->column_count);
	count_values(removal);
	foreach(cell, removal->uncounted)
	{
		Instance *instance = lfirst(cell);

		if (list_length(instance->rows) >= total_rows(removal, instance))
		{
			delete_whole_instance(removal, instance);
			forget_instance(removal, instance);
		}
	}
	list_free(removal->uncounted);
	removal->uncounted = NIL;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(removal->scratch);
}

void
removal_add(Removal *removal, const Term *subject, const Term *row)
{
	int width = removal->table->column_count;
	Term *terms = palloc(sizeof(Term) * (width + 1));
	MemoryContext caller;
	Instance *instance;
	bytea *packed;
	bytea *kept;
	bool found;

	sink_check_can_name(removal->sink, subject);
	memcpy(terms, row, sizeof(Term) * width);
	terms[width] = *subject;
	packed = packed_from_terms(terms, width + 1);
	kept = memcpy(MemoryContextAlloc(removal->context, VARSIZE(packed)), packed, VARSIZE(packed));
	packed_to_terms(PointerGetDatum(kept), terms, width + 1);

	caller = MemoryContextSwitchTo(removal->context);
	instance = hash_search(removal->instances, &terms[width], HASH_ENTER, &found);
	if (!found)
	{
		instance->rows = NIL;
		instance->value_counts = NULL;
		removal->uncounted = lappend(removal->uncounted, instance);
	}
	instance->rows = lappend(instance->rows, kept);
	MemoryContextSwitchTo(caller);

	if (list_length(removal->uncounted) == BATCH_INSTANCES)
		process_batch(removal);
}

void
removal_finish(Removal *removal)
{
	HASH_SEQ_STATUS scan;
	Instance *instance;

	if (removal->uncounted != NIL)
		process_batch(removal);

	hash_seq_init(&scan, removal->instances);
	while ((instance = hash_seq_search(&scan)) != NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(removal->scratch);

		CHECK_FOR_INTERRUPTS();
		if (list_length(instance->rows) >= total_rows(removal, instance))
			delete_whole_instance(removal, instance);
		else
			delete_some_values(removal, instance);
		forget_instance(removal, instance);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(removal->scratch);
	}
}
