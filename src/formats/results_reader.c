/*
 * results_reader.c
 *	  Reads SPARQL results as their bytes arrive: what does not depend on the format.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "formats/results_private.h"
#include "formats/scan.h"
#include "term/chars.h"
#include "term/iri.h"

/* Virtuoso answers ASK as a SELECT of this variable: no row, or one that holds 1. */
#define VIRTUOSO_ASK_VARIABLE "__ASK_RETVAL"

ResultsReader *
results_reader_open(int width, const char *const *names, const char *blank_prefix)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "results reader", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	ResultsReader *reader = palloc0(sizeof(ResultsReader));

	reader->width = width;
	reader->names = palloc(sizeof(Str) * (width + 1));
	for (int i = 0; i < width; i++)
		reader->names[i] = str_from_cstring(names[i]);
	reader->names[width] = STR(VIRTUOSO_ASK_VARIABLE);
	reader->row = palloc0(sizeof(Term) * (width + 1));
	reader->last_column = width;
	reader->blank_prefix = pstrdup(blank_prefix);
	reader->context = context;
	reader->row_context = AllocSetContextCreate(context, "results row", ALLOCSET_DEFAULT_SIZES);
	initStringInfo(&reader->bytes);
	MemoryContextSwitchTo(caller);
	return reader;
}

void
results_reader_feed(ResultsReader *reader, const char *bytes, int count)
{
	StringInfo buffer = &reader->bytes;

	if (reader->error != NULL)
		return;
	if (buffer->cursor > 0)
	{
		buffer->len -= buffer->cursor;
		memmove(buffer->data, buffer->data + buffer->cursor, buffer->len);
		reader->bytes_dropped += buffer->cursor;
		buffer->cursor = 0;
	}
	enlargeStringInfo(buffer, count + SCAN_PADDING);
	appendBinaryStringInfo(buffer, bytes, count);
	memset(buffer->data + buffer->len, 0, SCAN_PADDING);
}

void
results_reader_finish(ResultsReader *reader)
{
	reader->is_finished = true;
}

/* False if the bytes so far do not tell. */
static bool
choose_format(ResultsReader *reader)
{
	StringInfo buffer = &reader->bytes;
	MemoryContext caller;
	char first;
	bool is_wide;

	if (buffer->len - buffer->cursor < UTF8_BOM.len && !reader->is_finished)
		return false;
	if (str_starts_with(str_make(buffer->data + buffer->cursor, buffer->len - buffer->cursor),
						UTF8_BOM))
		buffer->cursor += UTF8_BOM.len;
	buffer->cursor += (int) strspn(buffer->data + buffer->cursor, " \t\r\n");
	if (buffer->cursor == buffer->len)
		return reader->is_finished && results_fail(reader, "the response is empty");
	first = buffer->data[buffer->cursor];
	is_wide = buffer->cursor + 1 < buffer->len && buffer->data[buffer->cursor + 1] == '\0';
	if ((first != '{' && first != '<') || is_wide)
		return results_fail(reader, "the response is neither JSON nor XML results");

	caller = MemoryContextSwitchTo(reader->context);
	if (first == '{')
		results_json_start(reader);
	else
		results_xml_start(reader);
	MemoryContextSwitchTo(caller);
	return true;
}

static bool
is_virtuoso_no(const ResultsReader *reader)
{
	Str answer = reader->row[reader->width].text;

	return reader->is_boolean && (str_equal(answer, STR("0")) || str_equal(answer, STR("false")));
}

const Term *
results_reader_next(ResultsReader *reader)
{
	MemoryContext caller;
	bool has_row;

	if (reader->error != NULL || (reader->read_row == NULL && !choose_format(reader)))
		return NULL;
	caller = MemoryContextSwitchTo(reader->row_context);
	do
	{
		CHECK_FOR_INTERRUPTS();
		has_row = reader->read_row(reader);
	} while (has_row && is_virtuoso_no(reader));
	MemoryContextSwitchTo(caller);
	return has_row ? reader->row : NULL;
}

const char *
results_reader_error(const ResultsReader *reader)
{
	return reader->error;
}

bool
results_reader_is_boolean(const ResultsReader *reader)
{
	return reader->is_boolean;
}

bool
results_reader_is_about_others(const ResultsReader *reader)
{
	return reader->width > 0 && reader->lists_unwanted && !reader->lists_wanted;
}

void
results_reader_close(ResultsReader *reader)
{
	MemoryContextDelete(reader->context);
}

void
results_declare(ResultsReader *reader, Str name)
{
	int column = results_column(reader, name);

	reader->is_boolean |= column == reader->width;
	reader->lists_wanted |= column != NO_COLUMN;
	reader->lists_unwanted |= column == NO_COLUMN;
}

int
results_column(ResultsReader *reader, Str name)
{
	int column = reader->last_column;

	/* Variables mostly come in the same order, so look on from the last. */
	for (int tries = 0; tries <= reader->width; tries++)
	{
		column = column < reader->width ? column + 1 : 0;
		if (str_equal(name, reader->names[column]))
			return reader->last_column = column;
	}
	return NO_COLUMN;
}

void
results_clear_row(ResultsReader *reader)
{
	MemoryContextReset(reader->row_context);
	memset(reader->row, 0, sizeof(Term) * (reader->width + 1));
	reader->last_column = reader->width;
}

/* An endpoint's label can be anything, such as "nodeID://b1". */
static Term
make_blank(const ResultsReader *reader, Str label)
{
	StringInfoData valid;

	initStringInfo(&valid);
	appendStringInfo(&valid, "%s_", reader->blank_prefix);
	for (int i = 0; i < label.len; i++)
	{
		unsigned char c = label.data[i];

		if (chars_is_letter(c) || chars_is_digit(c))
			appendStringInfoChar(&valid, (char) c);
		else
			appendStringInfo(&valid, "-%02x", c);
	}
	return term_blank(str_make(valid.data, valid.len));
}

const char *
results_bind(ResultsReader *reader, int column, TermKind kind, Str text, Str language, Str datatype)
{
	Term *term;

	if (column == NO_COLUMN)
		return NULL;
	term = &reader->row[column];
	if (term->kind != TERM_UNBOUND)
		return "a variable is bound twice in one solution";

	if (kind == TERM_IRI)
		*term = term_iri(text);
	else if (kind == TERM_BLANK)
		*term = make_blank(reader, text);
	else if (language.len > 0)
	{
		if (!language_tag_is_valid(language))
			return psprintf("\"%.*s\" is not a valid language tag", language.len, language.data);
		*term = term_lang_literal(text, language);
	}
	else if (str_equal(datatype, STR(RDF_NS "langString")))
		return "a literal of type rdf:langString has no language tag";
	else
		*term =
			datatype.len > 0 ? term_typed_literal(text, datatype) : term_literal(text, DT_STRING);
	return NULL;
}

bool
results_fail(ResultsReader *reader, const char *message)
{
	if (reader->error == NULL)
		reader->error = MemoryContextStrdup(reader->context, message);
	return false;
}
