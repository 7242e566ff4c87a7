/*
 * create.c
 *	  Creates the imported tables and their comments.
 *
 * PostgreSQL would run our CREATE FOREIGN TABLE statements for us, but not COMMENT.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"

#include "fdw/import/layout.h"

#define IRIS_IN_QUERY 200
#define LABELS_PER_IRI 4
#define MAX_LABEL_QUERIES 25

typedef struct Label
{
	const char *iri; /* interned; the hash key */
	char *text;		 /* NULL if none is known */
	int rank;
} Label;

static List *
want_label(HTAB *labels, List *wanted, const char *iri)
{
	bool found;
	Label *label = hash_search(labels, &iri, HASH_ENTER, &found);

	if (found)
		return wanted;
	label->text = NULL;
	return lappend(wanted, label);
}

/* The user's language is best, then none, then English.  Ties go by text, to be repeatable. */
static void
offer_label(const ImportSource *source, Label *label, const Term *term)
{
	char *text = str_to_cstring(term->text);
	int rank = term->datatype != DT_LANG_STRING ? 1 : 2;

	if (source->language != NULL && str_equal(term->tag, str_from_cstring(source->language)))
		rank = 0;
	if (label->text == NULL || rank < label->rank ||
		(rank == label->rank && strcmp(text, label->text) < 0))
	{
		label->text = text;
		label->rank = rank;
	}
}

static ErrorData *
fetch_labels(const ImportSource *source, HTAB *labels, List *wanted)
{
	StringInfoData pattern;
	int64 limit = (int64) IRIS_IN_QUERY * LABELS_PER_IRI;
	List *rows = NIL;
	ErrorData *failure;
	ListCell *cell;

	initStringInfo(&pattern);
	appendStringInfoString(&pattern, "VALUES ?x {");
	foreach(cell, wanted)
		appendStringInfo(&pattern, " <%s>", ((Label *) lfirst(cell))->iri);
	appendStringInfo(
		&pattern,
		" } ?x <" RDFS_NS "label> ?label "
		"FILTER (LANG(?label) = '' || LANG(?label) = 'en' || LCASE(LANG(?label)) = '%s')",
		source->language != NULL ? source->language : "en");
	failure = source_try_select(
		source, psprintf("SELECT ?x ?label %s", source_in_graph(source, pattern.data)), &limit,
		&rows);
	foreach(cell, rows)
	{
		const Term *row = lfirst(cell);
		const char *iri = profile_intern(source->profile, row[0].text);
		Label *label = hash_search(labels, &iri, HASH_FIND, NULL);

		if (label != NULL)
			offer_label(source, label, &row[1]);
	}
	return failure;
}

static HTAB *
find_labels(const ImportSource *source, List *tables)
{
	HASHCTL control = {
		.keysize = sizeof(const char *), .entrysize = sizeof(Label), .hcxt = CurrentMemoryContext};
	HTAB *labels =
		hash_create("sparql_fdw labels", 256, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	List *wanted = NIL;
	ListCell *cell;
	ListCell *column;

	foreach(cell, tables)
	{
		const TableLayout *table = lfirst(cell);

		wanted = want_label(labels, wanted, table->class->iri);
		foreach(column, table->columns)
			wanted = want_label(labels, wanted, ((ColumnLayout *) lfirst(column))->predicate);
	}
	if (source->server != NULL)
		wanted = list_truncate(wanted, IRIS_IN_QUERY * MAX_LABEL_QUERIES);

	for (int first = 0; first < list_length(wanted); first += IRIS_IN_QUERY)
	{
		ErrorData *failure = fetch_labels(
			source, labels, list_truncate(list_copy_tail(wanted, first), IRIS_IN_QUERY));

		if (failure != NULL)
		{
			ereport(NOTICE, errmsg("labels were left out of the comments"),
					errdetail("Asking for them failed: %s", failure->message));
			break;
		}
	}
	return labels;
}

static char *
describe_iri(HTAB *labels, const char *iri)
{
	const Label *label = hash_search(labels, &iri, HASH_FIND, NULL);

	return label->text != NULL ? psprintf("%s <%s>", label->text, iri) : psprintf("<%s>", iri);
}

static void
append_option(StringInfo sql, const char *name, const char *value)
{
	if (value != NULL)
		appendStringInfo(sql, ", %s %s", name, quote_literal_cstr(value));
}

static char *
in_brackets(const char *iri)
{
	return iri != NULL ? psprintf("<%s>", iri) : NULL;
}

static void
append_column(StringInfo sql, const TableLayout *table, const ColumnLayout *column)
{
	appendStringInfo(sql, ",\n  %s %s OPTIONS (predicate %s", quote_identifier(column->name),
					 format_type_be_qualified(column->type),
					 quote_literal_cstr(in_brackets(column->predicate)));
	append_option(sql, "multi_valued", table->is_side_table ? "true" : NULL);
	append_option(sql, "single_valued", column->single_valued ? "true" : NULL);
	append_option(sql, "kind", column->kind);
	append_option(sql, "language", column->language);
	append_option(sql, "datatype", in_brackets(column->datatype));
	appendStringInfoString(sql, table->is_side_table ? ") NOT NULL" : ")");
}

static void
append_comments(StringInfo sql, const TableLayout *table, const char *name, HTAB *labels)
{
	char *class = describe_iri(labels, table->class->iri);
	char *comment = class;
	ListCell *cell;

	appendStringInfo(sql, "COMMENT ON COLUMN %s.iri IS %s;\n", name,
					 quote_literal_cstr(psprintf("an instance of %s", class)));
	foreach(cell, table->columns)
	{
		const ColumnLayout *column = lfirst(cell);
		char *property = describe_iri(labels, column->predicate);

		appendStringInfo(sql, "COMMENT ON COLUMN %s.%s IS %s;\n", name,
						 quote_identifier(column->name), quote_literal_cstr(property));
		if (table->is_side_table)
			comment = psprintf("each %s of %s", property, class);
	}
	appendStringInfo(sql, "COMMENT ON FOREIGN TABLE %s IS %s", name, quote_literal_cstr(comment));
}

static void
create_table(const ImportSource *source, const char *schema, const TableLayout *table, HTAB *labels)
{
	char *name = quote_qualified_identifier(schema, table->name);
	StringInfoData sql;
	ListCell *cell;

	initStringInfo(&sql);
	appendStringInfo(&sql,
					 "CREATE FOREIGN TABLE %s (\n"
					 "  iri pg_catalog.text OPTIONS (subject 'true') NOT NULL",
					 name);
	foreach(cell, table->columns)
		append_column(&sql, table, lfirst(cell));
	appendStringInfo(&sql, "\n) SERVER %s OPTIONS (class %s", quote_identifier(source->server_name),
					 quote_literal_cstr(in_brackets(table->class->iri)));
	if (source->graph.kind != TERM_UNBOUND)
		append_option(&sql, "graph", in_brackets(str_to_cstring(source->graph.text)));
	appendStringInfoString(&sql, ");\n");
	append_comments(&sql, table, name, labels);

	if (SPI_execute(sql.data, false, 0) != SPI_OK_UTILITY)
		elog(ERROR, "could not create foreign table \"%s\"", table->name);
}

void
create_tables(const ImportSource *source, const char *schema, List *tables)
{
	HTAB *labels = find_labels(source, tables);
	ListCell *cell;

	foreach(cell, tables)
	{
		CHECK_FOR_INTERRUPTS();
		SPI_connect();
		create_table(source, schema, lfirst(cell), labels);
		SPI_finish();
	}
}
