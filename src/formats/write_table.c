/*
 * write_table.c
 *	  Writes results as CSV and as TSV.
 *
 * The standard gives neither format a way to answer ASK, so both have the bare word.
 */
#include "postgres.h"

#include "formats/writer_private.h"

static void
append_header(const Solutions *rows, const char *mark, const char *separator, StringInfo out)
{
	for (int i = 0; i < rows->width; i++)
		appendStringInfo(out, "%s%s%s", i > 0 ? separator : "", mark, rows->names[i]);
}

static void
csv_begin(DocumentWriter *writer, StringInfo out)
{
	append_header(writer->rows, "", ",", out);
	appendStringInfoString(out, "\r\n");
}

static void
append_csv_field(StringInfo out, Str text)
{
	/* Quotes are all that can tell the empty string from an unbound variable. */
	bool needs_quotes = text.len == 0;

	for (int i = 0; i < text.len; i++)
	{
		char c = text.data[i];

		if (c == '\0')
			ereport(ERROR, (errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
							errmsg("the character U+0000 cannot be written as CSV"),
							errhint("Use the format \"json\" or \"tsv\".")));
		needs_quotes |= c == '"' || c == ',' || c == '\n' || c == '\r';
	}
	if (!needs_quotes)
	{
		appendBinaryStringInfo(out, text.data, text.len);
		return;
	}
	appendStringInfoChar(out, '"');
	for (int i = 0; i < text.len; i++)
	{
		if (text.data[i] == '"')
			appendStringInfoChar(out, '"');
		appendStringInfoCharMacro(out, text.data[i]);
	}
	appendStringInfoChar(out, '"');
}

static void
csv_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	for (int i = 0; i < writer->rows->width; i++)
	{
		if (i > 0)
			appendStringInfoCharMacro(out, ',');
		if (row[i].kind == TERM_BLANK)
			term_append_ntriples(out, &row[i]);
		else if (row[i].kind != TERM_UNBOUND)
			append_csv_field(out, row[i].text);
	}
	appendStringInfoString(out, "\r\n");
}

static void
csv_boolean(bool answer, StringInfo out)
{
	appendStringInfoString(out, answer ? "true\r\n" : "false\r\n");
}

const DocumentSyntax csv_syntax = {.begin = csv_begin, .row = csv_row, .boolean = csv_boolean};

static void
tsv_begin(DocumentWriter *writer, StringInfo out)
{
	append_header(writer->rows, "?", "\t", out);
	appendStringInfoChar(out, '\n');
}

static void
tsv_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	for (int i = 0; i < writer->rows->width; i++)
	{
		if (i > 0)
			appendStringInfoCharMacro(out, '\t');
		if (row[i].kind != TERM_UNBOUND)
			writer_append_turtle(out, &row[i]);
	}
	appendStringInfoCharMacro(out, '\n');
}

static void
tsv_boolean(bool answer, StringInfo out)
{
	appendStringInfoString(out, answer ? "true\n" : "false\n");
}

const DocumentSyntax tsv_syntax = {.begin = tsv_begin, .row = tsv_row, .boolean = tsv_boolean};
