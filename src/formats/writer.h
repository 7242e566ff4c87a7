/*
 * writer.h
 *	  Writes a stream of solutions or of quads as a document, a piece at a time.
 *
 * What a format cannot express raises an error.  The text never holds a NUL.
 */
#ifndef FORMATS_WRITER_H
#define FORMATS_WRITER_H

#include "formats/format.h"
#include "term/solutions.h"

/*
 * What the rows of the stream stand for.  A graph's are subject, predicate, object and, if the
 * stream is four wide, graph.  A row of those with no subject stands for an empty graph.
 */
typedef enum DocumentKind
{
	DOCUMENT_SOLUTIONS,
	DOCUMENT_BOOLEAN,
	DOCUMENT_GRAPH
} DocumentKind;

typedef struct DocumentWriter DocumentWriter;

/* Raises an error if the format does not suit the kind.  The caller closes the stream. */
extern DocumentWriter *document_writer_open(Solutions *rows, DocumentKind kind, Format format);

/* Appends the next piece, about a row's worth.  False, with nothing appended, after the last. */
extern bool document_writer_next(DocumentWriter *writer, StringInfo out);

#endif
