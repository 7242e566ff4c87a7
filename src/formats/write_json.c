/*
 * write_json.c
 *	  Writes results as JSON, a solution a line.
 */
#include "postgres.h"

#include "formats/scan.h"
#include "formats/writer_private.h"

/* Appends what stands between a string's quotes.  escape_json() would stop at a NUL. */
static void
append_escaped(StringInfo out, Str text)
{
	const char *p = text.data;
	const char *end = p + text.len;

	while ((p += scan_copy_plain(out, p, end, "\"\\\"\\")) < end)
	{
		char c = *p++;

		if (IS_HIGHBIT_SET(c))
			appendStringInfoCharMacro(out, c);
		else if (c == '\n')
			appendStringInfoString(out, "\\n");
		else
			appendStringInfo(out, c < ' ' ? "\\u%04x" : "\\%c", c);
	}
}

static inline void
append_fixed(StringInfo out, Str text)
{
	appendBinaryStringInfo(out, text.data, text.len);
}

static void
append_term(StringInfo out, const Term *term)
{
	if (term->kind == TERM_IRI)
		append_fixed(out, STR("{\"type\":\"uri\",\"value\":\""));
	else if (term->kind == TERM_BLANK)
		append_fixed(out, STR("{\"type\":\"bnode\",\"value\":\""));
	else
		append_fixed(out, STR("{\"type\":\"literal\",\"value\":\""));
	append_escaped(out, term->text);

	if (term->datatype == DT_LANG_STRING)
	{
		append_fixed(out, STR("\",\"xml:lang\":\""));
		append_escaped(out, term->tag);
	}
	else if (term->kind == TERM_LITERAL && term->datatype != DT_STRING)
	{
		append_fixed(out, STR("\",\"datatype\":\""));
		append_escaped(out, term_datatype_iri(term));
	}
	append_fixed(out, STR("\"}"));
}

static void
json_begin(DocumentWriter *writer, StringInfo out)
{
	appendStringInfoString(out, "{\"head\":{\"vars\":[");
	for (int i = 0; i < writer->rows->width; i++)
	{
		appendStringInfoString(out, i > 0 ? ",\"" : "\"");
		append_escaped(out, str_from_cstring(writer->rows->names[i]));
		appendStringInfoChar(out, '"');
	}
	appendStringInfoString(out, "]},\"results\":{\"bindings\":[");
}

static void
json_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	Str opening = STR("\"");

	append_fixed(out, writer->rows_written > 0 ? STR(",\n{") : STR("\n{"));
	for (int i = 0; i < writer->rows->width; i++)
	{
		if (row[i].kind == TERM_UNBOUND)
			continue;
		append_fixed(out, opening);
		append_escaped(out, str_from_cstring(writer->rows->names[i]));
		append_fixed(out, STR("\":"));
		append_term(out, &row[i]);
		opening = STR(",\"");
	}
	appendStringInfoCharMacro(out, '}');
}

static void
json_end(DocumentWriter *writer, StringInfo out)
{
	appendStringInfoString(out, "\n]}}\n");
}

static void
json_boolean(bool answer, StringInfo out)
{
	appendStringInfo(out, "{\"head\":{},\"boolean\":%s}\n", answer ? "true" : "false");
}

const DocumentSyntax json_syntax = {
	.begin = json_begin, .row = json_row, .end = json_end, .boolean = json_boolean};
