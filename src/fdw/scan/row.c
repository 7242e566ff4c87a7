/*
 * row.c
 *	  From a solution to the values of a SQL row, with the last step of each aggregate.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "fdw/scan/row.h"

typedef struct Field
{
	Output output;
	int index; /* in the row */
	bool is_converted;
	DatumConverter *converter;
} Field;

struct RowReader
{
	const RdfTable *checked;
	DatumConverter *count_converter;
	int field_count;
	Field fields[FLEXIBLE_ARRAY_MEMBER];
};

RowReader *
row_reader_create(List *outputs, List *attributes, const RdfTable *checked)
{
	RowReader *reader = palloc(offsetof(RowReader, fields) + list_length(outputs) * sizeof(Field));

	reader->checked = checked;
	reader->count_converter = datum_converter(INT8OID, -1);
	reader->field_count = list_length(outputs);
	for (int i = 0; i < reader->field_count; i++)
	{
		const Output *output = list_nth(outputs, i);
		int attribute = list_nth_int(attributes, i);

		reader->fields[i] = (Field){*output, abs(attribute) - 1, attribute > 0,
									datum_converter(output->type, output->typmod)};
	}
	return reader;
}

bool
row_is_kept(const RowReader *reader, const Term *solution)
{
	for (int i = 0; reader->checked != NULL && i < reader->field_count; i++)
	{
		const Field *field = &reader->fields[i];
		const Term *term = &solution[field->output.term];

		if (term->kind != TERM_UNBOUND &&
			!table_column_keeps(&reader->checked->columns[field->index], term))
			return false;
	}
	return true;
}

bool
row_shows_blank_node(const RowReader *reader, const Term *solution)
{
	for (int i = 0; i < reader->field_count; i++)
	{
		const Field *field = &reader->fields[i];

		if (field->is_converted && solution[field->output.term].kind == TERM_BLANK)
			return true;
	}
	return false;
}

static int64
read_count(const RowReader *reader, const Term *solution, int position, int64 otherwise)
{
	bool isnull;
	Datum count;

	if (position == NO_POSITION)
		return otherwise;
	count = datum_from_term(reader->count_converter, &solution[position], "count", &isnull);
	return isnull ? 0 : DatumGetInt64(count);
}

static Datum
read_aggregate(const RowReader *reader, const Field *field, const Term *solution, bool *isnull)
{
	const Output *output = &field->output;
	int64 count = read_count(reader, solution, output->count, 1);
	int64 nans = read_count(reader, solution, output->nans, 0);
	Term term = solution[output->term];
	Datum value;

	*isnull = count == 0;
	if (*isnull)
		return (Datum) 0;

	if (output->kind == OUTPUT_MIN ? nans == count : nans > 0)
		term = term_literal(STR("NaN"), DT_DOUBLE);
	if (term.kind == TERM_UNBOUND)
		ereport(
			ERROR,
			(errcode(ERRCODE_FDW_INVALID_DATA_TYPE),
			 errmsg("could not compute aggregate \"%s\" on the foreign server", output->name),
			 errdetail(
				 "A term does not fit its column, or the result is out of the server's range."),
			 errhint(
				 "Select the column itself to see which term, or set the table's option \"on_error\" to \"null\".")));

	value = datum_from_term(field->converter, &term, output->name, isnull);
	if (output->kind != OUTPUT_AVG)
		return value;
	if (output->type == FLOAT8OID)
		return Float8GetDatum(DatumGetFloat8(value) / (double) count);
	return DirectFunctionCall2(numeric_div, value, NumericGetDatum(int64_to_numeric(count)));
}

/* A group's key may have a term in the place of NULL. */
static bool
is_filled_null(const RowReader *reader, const Output *output, const Term *solution)
{
	Term nothing;

	if (!output->nothing_is_null)
		return read_count(reader, solution, output->count, 1) == 0;
	nothing = encoding_nothing();
	return term_equal(&solution[output->term], &nothing);
}

static void
convert_term(const Field *field, const Term *term, Datum *value, bool *isnull)
{
	if (term->kind == TERM_UNBOUND && field->output.may_be_absent)
		*isnull = true;
	else if (field->output.null_on_error)
		datum_try_from_term(field->converter, term, value, isnull);
	else
		*value = datum_from_term(field->converter, term, field->output.name, isnull);
}

static void
convert_inline_id(const Field *field, TermId id, Datum *value, bool *isnull)
{
	Term term;

	*isnull = false;
	if (datum_from_inline_id(field->converter, id, value))
		return;
	term = id_inline_to_term(id);
	convert_term(field, &term, value, isnull);
}

bool
row_takes_ids(const RowReader *reader)
{
	bool gains = false;

	for (int i = 0; i < reader->field_count; i++)
	{
		if (reader->fields[i].output.kind != OUTPUT_TERM)
			return false;
		gains |= datum_reads_inline_ids(reader->fields[i].converter);
	}
	return gains && reader->checked == NULL;
}

void
row_read(const RowReader *reader, const Solutions *answer, const Term *solution, Datum *values,
		 bool *nulls)
{
	for (int i = 0; i < reader->field_count; i++)
	{
		const Field *field = &reader->fields[i];
		const Output *output = &field->output;
		Datum *value = &values[field->index];
		bool *isnull = &nulls[field->index];

		if (!field->is_converted)
			continue;

		if (output->kind == OUTPUT_COUNT)
		{
			*value = Int64GetDatum(read_count(reader, solution, output->term, 0));
			*isnull = false;
		}
		else if (output->kind != OUTPUT_TERM)
			*value = read_aggregate(reader, field, solution, isnull);
		else if (is_filled_null(reader, output, solution))
			*isnull = true;
		else if (solutions_inline_id(answer, output->term) != UNBOUND_ID)
			convert_inline_id(field, solutions_inline_id(answer, output->term), value, isnull);
		else
			convert_term(field, &solution[output->term], value, isnull);
	}
}

void
row_read_terms(const RowReader *reader, const Term *solution, Term *terms)
{
	for (int i = 0; i < reader->field_count; i++)
		terms[reader->fields[i].index] = solution[reader->fields[i].output.term];
}

void
row_convert_terms(const RowReader *reader, const Term *terms, Datum *values, bool *nulls)
{
	for (int i = 0; i < reader->field_count; i++)
	{
		const Field *field = &reader->fields[i];

		if (field->is_converted)
			convert_term(field, &terms[field->index], &values[field->index], &nulls[field->index]);
	}
}
