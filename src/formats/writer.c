/*
 * writer.c
 *	  Drives the writer of a format over a stream.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "formats/writer_private.h"

static const DocumentSyntax *const syntaxes[] = {
	[FORMAT_NTRIPLES] = &nquads_syntax, [FORMAT_NQUADS] = &nquads_syntax,
	[FORMAT_TURTLE] = &trig_syntax,		[FORMAT_TRIG] = &trig_syntax,
	[FORMAT_RDFXML] = &rdfxml_syntax,	[FORMAT_JSON] = &json_syntax,
	[FORMAT_XML] = &xml_syntax,			[FORMAT_CSV] = &csv_syntax,
	[FORMAT_TSV] = &tsv_syntax,
};

DocumentWriter *
document_writer_open(Solutions *rows, DocumentKind kind, Format format)
{
	DocumentWriter *writer = palloc0(sizeof(DocumentWriter));

	if (kind == DOCUMENT_GRAPH && !format_is_rdf(format))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("a graph cannot be written as %s results", format_title(format)),
						errhint("For CONSTRUCT and DESCRIBE, use ntriples, turtle or rdfxml.")));
	if (kind != DOCUMENT_GRAPH && format_is_rdf(format))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("only a graph can be written as %s", format_title(format)),
						errhint("For SELECT and ASK, use json, xml, csv or tsv.")));
	Assert(format != FORMAT_UNKNOWN);
	Assert(kind != DOCUMENT_GRAPH || rows->width < QUAD_WIDTH || format_has_graphs(format));

	writer->syntax = syntaxes[format];
	writer->kind = kind;
	writer->rows = rows;
	for (int part = 0; part < QUAD_WIDTH; part++)
		initStringInfo(&writer->open[part]);
	initStringInfo(&writer->spare);
	return writer;
}

bool
document_writer_next(DocumentWriter *writer, StringInfo out)
{
	const DocumentSyntax *syntax = writer->syntax;
	const Term *row;

	CHECK_FOR_INTERRUPTS();
	if (writer->has_ended)
		return false;
	row = solutions_next(writer->rows);
	writer->has_ended = row == NULL || writer->kind == DOCUMENT_BOOLEAN;
	if (writer->kind == DOCUMENT_BOOLEAN)
	{
		syntax->boolean(row != NULL, out);
		return true;
	}

	if (!writer->has_begun && syntax->begin != NULL)
		syntax->begin(writer, out);
	writer->has_begun = true;
	if (row != NULL)
	{
		syntax->row(writer, row, out);
		writer->rows_written++;
	}
	else if (syntax->end != NULL)
		syntax->end(writer, out);
	return true;
}

bool
writer_change_term(DocumentWriter *writer, QuadPosition part, const Term *term)
{
	StringInfoData before = writer->open[part];

	resetStringInfo(&writer->spare);
	if (term->kind != TERM_UNBOUND)
		term_append_ntriples(&writer->spare, term);
	writer->open[part] = writer->spare;
	writer->spare = before;
	return !str_equal(str_make(before.data, before.len),
					  str_make(writer->open[part].data, writer->open[part].len));
}
