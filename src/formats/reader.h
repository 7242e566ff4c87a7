/*
 * reader.h
 *	  Reads an RDF document from a source, in bounded memory, and hands over its quads.
 *
 * gzip, UTF-16 and byte-order marks are undone on the way.  A fault in the document raises an
 * error that gives its line and column.  A reader lives in the memory context that was current
 * when it was opened, and deleting that context after an error releases all that it holds.
 */
#ifndef FORMATS_READER_H
#define FORMATS_READER_H

#include "formats/format.h"
#include "formats/source.h"
#include "term/term.h"

/*
 * "quad" is subject, predicate, object and graph; the last is unbound in the default graph.  The
 * terms, and whatever the callback allocates in the current context, last only until it returns.
 */
typedef void (*QuadCallback)(void *arg, const Term *quad);

typedef struct ReaderOptions
{
	Format format;	  /* FORMAT_UNKNOWN: from the content, the media type and the name */
	const char *base; /* NULL: the source's own IRI, if it has one */

	/* Starts every blank node label, to keep documents apart.  Itself a valid label, or NULL. */
	const char *blank_prefix;

	/* Warn of each bad line of N-Triples or N-Quads, and go on. */
	bool skip_bad_lines;

	QuadCallback on_quad;

	/* Told of each named graph in TriG that has no triples between its braces.  May be NULL. */
	void (*on_empty_graph)(void *arg, const Term *graph);
	void *arg;
} ReaderOptions;

typedef struct Reader Reader;

extern Reader *reader_open(Source *source, const ReaderOptions *options);

/* Reads a little more, calling back for each quad.  False once the document has been read whole. */
extern bool reader_step(Reader *reader);

extern int64 reader_skipped_lines(const Reader *reader);

/* Leaves the source open. */
extern void reader_close(Reader *reader);

#endif
