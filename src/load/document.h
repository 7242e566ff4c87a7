/*
 * document.h
 *	  An RDF document as quads for the store: in their graph, and with blank nodes of their own.
 */
#ifndef LOAD_DOCUMENT_H
#define LOAD_DOCUMENT_H

#include "formats/reader.h"
#include "load/load.h"
#include "load/progress.h"

typedef struct DocumentSink
{
	QuadCallback on_quad;
	void (*on_empty_graph)(void *arg, const Term *graph);
	void (*on_progress)(void *arg, LoadCounts counts);
	void *arg;
} DocumentSink;

typedef struct Document Document;

/* Waits for the first bytes, and raises an error if they are not RDF.  The sink is not yet used. */
extern Document *document_open(Source *source, const LoadOptions *options, DocumentSink sink);
extern void document_read(Document *document);

/* Closes the source too. */
extern void document_close(Document *document);

#endif
