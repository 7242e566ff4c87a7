/*
 * row_writer.c
 *	  What a change to a row means in triples.
 *
 * A triple table's row is one quad.  A class table's row is its instance's type and a triple for
 * each property column that is not NULL; other triples about the instance are never touched.  With
 * a multi_valued column, the row stands for that value alone, and removing it leaves the rest.
 */
#include "postgres.h"

#include "foreign/foreign.h"

#include "fdw/modify/removal.h"
#include "fdw/modify/row_writer.h"
#include "fdw/options.h"

static const Term unbound = {TERM_UNBOUND};

static const RdfColumn *
find_path_column(const RdfTable *table)
{
	for (int i = 0; i < table->column_count; i++)
		if (table->columns[i].source == COLUMN_PROPERTY &&
			!column_is_plain_property(&table->columns[i]))
			return &table->columns[i];
	return NULL;
}

static void
refuse_path_column(const RdfTable *table, const RdfColumn *column)
{
	ereport(
		ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		errmsg("cannot write to column \"%s\" of foreign table \"%s\"", column->name, table->name),
		errdetail("Its predicate is a property path, which stands for no one triple."));
}

/* NULL if nothing does. */
static const char *
what_prevents_writing(const RdfTable *table)
{
	ForeignServer *server = GetForeignServer(table->server);
	int counts[QUAD_WIDTH] = {0};

	if (!table->updatable)
		return "Its option \"updatable\" is false.";
	if (!table->is_local && option_find(server->options, "update_endpoint") == NULL)
		return psprintf("Server \"%s\" has no option \"update_endpoint\".", server->servername);
	if (table->kind == TABLE_QUERY)
		return "It shows the result of a query.";
	if (table->entailment != ENTAILMENT_SIMPLE)
		return "It shows inferred triples.";

	for (int i = 0; i < table->column_count; i++)
		if (column_has_position(&table->columns[i]))
			counts[column_position(&table->columns[i])]++;
	for (int position = 0; position < (table->kind == TABLE_CLASS ? 1 : QUAD_WIDTH); position++)
		if (counts[position] > 1 || (counts[position] == 0 && position != QUAD_GRAPH))
			return psprintf("It has %s column for the %s.",
							counts[position] > 1 ? "more than one" : "no",
							table_position_names[position]);
	return NULL;
}

void
row_writer_check_table(const RdfTable *table, CmdType operation)
{
	const char *reason = what_prevents_writing(table);

	if (reason != NULL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("foreign table \"%s\" is read-only", table->name), errdetail("%s", reason));
	if (operation == CMD_DELETE && find_path_column(table) != NULL)
		refuse_path_column(table, find_path_column(table));
}

RowWriter *
row_writer_open(const RdfTable *table, Sink *sink)
{
	RowWriter *writer = palloc0(sizeof(RowWriter));

	writer->table = table;
	writer->sink = sink;
	for (int position = 0; position < QUAD_WIDTH; position++)
		writer->position_column[position] = -1;
	for (int i = 0; i < table->column_count; i++)
	{
		if (column_has_position(&table->columns[i]))
			writer->position_column[column_position(&table->columns[i])] = i;
		writer->rows_are_values |= table->columns[i].multi_valued;
	}
	if (table->kind == TABLE_CLASS && !writer->rows_are_values)
		writer->removal = removal_create(table, sink);
	return writer;
}

void
row_writer_class_quad(const RdfTable *table, const Term *instance, const RdfColumn *column,
					  const Term *value, Term quad[QUAD_WIDTH])
{
	quad[QUAD_SUBJECT] = *instance;
	quad[QUAD_PREDICATE] = column != NULL ? column->path->iri : term_iri(STR(RDF_NS "type"));
	quad[QUAD_OBJECT] = column != NULL ? *value : table->class_iri;
	quad[QUAD_GRAPH] = table->graph;
}

static const Term *
position_term(const RowWriter *writer, const Term *row, QuadPosition position)
{
	const RdfTable *table = writer->table;
	int column = writer->position_column[position];

	if (column >= 0 && row[column].kind != TERM_UNBOUND)
		return &row[column];
	if (position != QUAD_GRAPH)
		ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
				errmsg("null value in column \"%s\" of foreign table \"%s\"",
					   table->columns[column].name, table->name),
				errdetail("A triple needs a subject, a predicate and an object."));
	return &table->graph;
}

static void
triple_quad(const RowWriter *writer, const Term *row, Term quad[QUAD_WIDTH])
{
	const RdfTable *table = writer->table;

	for (int position = 0; position < QUAD_WIDTH; position++)
		quad[position] = *position_term(writer, row, position);
	if (table->graph.kind != TERM_UNBOUND && !term_equal(&quad[QUAD_GRAPH], &table->graph))
		ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
				errmsg("foreign table \"%s\" does not show graph %s", table->name,
					   term_to_cstring(&quad[QUAD_GRAPH])),
				errdetail("Its option \"graph\" is %s.", term_to_cstring(&table->graph)));
}

/* The quad that a column's value is the object of.  False if there is none. */
static bool
value_quad(const RowWriter *writer, const Term *row, int column, Term quad[QUAD_WIDTH])
{
	const RdfTable *table = writer->table;

	if (column == writer->position_column[QUAD_OBJECT])
		triple_quad(writer, row, quad);
	else if (column_is_plain_property(&table->columns[column]))
		row_writer_class_quad(table, position_term(writer, row, QUAD_SUBJECT),
							  &table->columns[column], &row[column], quad);
	else
		return false;
	return true;
}

void
row_writer_insert(RowWriter *writer, const Term *row)
{
	const RdfTable *table = writer->table;
	Term quad[QUAD_WIDTH];

	if (table->kind == TABLE_CLASS)
	{
		row_writer_class_quad(table, position_term(writer, row, QUAD_SUBJECT), NULL, NULL, quad);
		sink_insert(writer->sink, quad);
	}
	for (int i = 0; i < table->column_count; i++)
	{
		if (value_quad(writer, row, i, quad))
		{
			if (row[i].kind != TERM_UNBOUND)
				sink_insert(writer->sink, quad);
		}
		else if (table->columns[i].source == COLUMN_PROPERTY && row[i].kind != TERM_UNBOUND)
			refuse_path_column(table, &table->columns[i]);
	}
}

static void
replace_value(RowWriter *writer, const Term *current, int column, const Term *value)
{
	Term quad[QUAD_WIDTH];

	if (!value_quad(writer, current, column, quad))
		refuse_path_column(writer->table, &writer->table->columns[column]);
	if (current[column].kind != TERM_UNBOUND)
		sink_delete(writer->sink, quad);
	quad[QUAD_OBJECT] = *value;
	if (value->kind != TERM_UNBOUND)
		sink_insert(writer->sink, quad);
}

void
row_writer_delete(RowWriter *writer, const Term *current)
{
	const RdfTable *table = writer->table;

	if (writer->removal != NULL)
	{
		removal_add(writer->removal, position_term(writer, current, QUAD_SUBJECT), current);
		return;
	}
	for (int i = 0; i < table->column_count; i++)
		if (i == writer->position_column[QUAD_OBJECT] || table->columns[i].multi_valued)
			replace_value(writer, current, i, &unbound);
}

/* Has any term but an object changed? */
static bool
row_moves(const RowWriter *writer, const Term *current, const Term *row)
{
	for (int position = 0; position < QUAD_WIDTH; position++)
	{
		int column = writer->position_column[position];

		if (column >= 0 && (position != QUAD_OBJECT || row[column].kind == TERM_UNBOUND) &&
			!term_equal(&current[column], &row[column]))
			return true;
	}
	return false;
}

void
row_writer_update(RowWriter *writer, const Term *current, const Term *row)
{
	const RdfTable *table = writer->table;

	if (row_moves(writer, current, row))
	{
		if (find_path_column(table) != NULL)
			refuse_path_column(table, find_path_column(table));
		row_writer_insert(writer, row);
		row_writer_delete(writer, current);
		return;
	}
	for (int i = 0; i < table->column_count; i++)
		if (!term_equal(&current[i], &row[i]))
			replace_value(writer, current, i, &row[i]);
}

void
row_writer_flush_deletions(RowWriter *writer)
{
	if (writer->removal != NULL)
		removal_finish(writer->removal);
	sink_flush_deletions(writer->sink);
}

void
row_writer_flush(RowWriter *writer)
{
	if (writer->removal != NULL)
		removal_finish(writer->removal);
	sink_flush(writer->sink);
}
