/*
 * writer_private.h
 *	  What the writers of the several formats share.
 */
#ifndef FORMATS_WRITER_PRIVATE_H
#define FORMATS_WRITER_PRIVATE_H

#include "formats/writer.h"
#include "term/quad.h"

/* How one format is written.  Only "row" is required, and "boolean" of a format for results. */
typedef struct DocumentSyntax
{
	void (*begin)(DocumentWriter *writer, StringInfo out);
	void (*row)(DocumentWriter *writer, const Term *row, StringInfo out);
	void (*end)(DocumentWriter *writer, StringInfo out);
	void (*boolean)(bool answer, StringInfo out);
} DocumentSyntax;

struct DocumentWriter
{
	const DocumentSyntax *syntax;
	DocumentKind kind;
	Solutions *rows;
	int64 rows_written;
	bool has_begun;
	bool has_ended;

	/* The terms of the statement that is open, in N-Triples; empty where there is none. */
	StringInfoData open[QUAD_WIDTH];
	StringInfoData spare;
};

extern const DocumentSyntax json_syntax;
extern const DocumentSyntax xml_syntax;
extern const DocumentSyntax csv_syntax;
extern const DocumentSyntax tsv_syntax;
extern const DocumentSyntax nquads_syntax;
extern const DocumentSyntax trig_syntax;
extern const DocumentSyntax rdfxml_syntax;

/* Makes the term the open one of its part.  False if it already was. */
extern bool writer_change_term(DocumentWriter *writer, QuadPosition part, const Term *term);

/* As N-Triples, but numbers and booleans are bare where that reads back as the same term. */
extern void writer_append_turtle(StringInfo out, const Term *term);

#endif
