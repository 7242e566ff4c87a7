/*
 * document.c
 *	  An RDF document as quads for the store.
 */
#include "postgres.h"

#include "load/document.h"
#include "store/write.h"

#define QUADS_BETWEEN_REPORTS 4096

struct Document
{
	Source *source;
	Reader *reader;
	DocumentSink sink;
	BlankScope blanks;
	Term graph; /* for triples that name none */
	int64 quads_read;
};

static void
report_progress(const Document *document)
{
	document->sink.on_progress(document->sink.arg,
							   (LoadCounts){document->source->position, document->quads_read,
											reader_skipped_lines(document->reader)});
}

static void
pass_quad(void *arg, const Term *quad)
{
	Document *document = arg;
	char labels[QUAD_WIDTH][BLANK_LABEL_SIZE];
	Term placed[QUAD_WIDTH];

	for (int i = 0; i < QUAD_WIDTH; i++)
		placed[i] = blank_scope_term(&document->blanks, &quad[i], labels[i]);
	if (placed[QUAD_GRAPH].kind == TERM_UNBOUND)
		placed[QUAD_GRAPH] = document->graph;
	document->sink.on_quad(document->sink.arg, placed);
	if (++document->quads_read % QUADS_BETWEEN_REPORTS == 0)
		report_progress(document);
}

static void
pass_empty_graph(void *arg, const Term *graph)
{
	Document *document = arg;
	char label[BLANK_LABEL_SIZE];
	Term name = blank_scope_term(&document->blanks, graph, label);

	document->sink.on_empty_graph(document->sink.arg, &name);
}

Document *
document_open(Source *source, const LoadOptions *options, DocumentSink sink)
{
	Document *document = palloc(sizeof(Document));
	ReaderOptions reading = {.format = options->format,
							 .base = options->base,
							 .skip_bad_lines = options->skip_bad_lines,
							 .on_quad = pass_quad,
							 .on_empty_graph = pass_empty_graph,
							 .arg = document};

	*document = (Document){source, reader_open(source, &reading), sink};
	blank_scope_init(&document->blanks);
	if (options->graph != NULL)
		document->graph = term_iri(str_from_cstring(options->graph));
	return document;
}

void
document_read(Document *document)
{
	do
		report_progress(document);
	while (reader_step(document->reader));
	report_progress(document);
}

void
document_close(Document *document)
{
	reader_close(document->reader);
	source_close(document->source);
}
