/*
 * load.c
 *	  Loads an RDF document into the local store, inside the caller's transaction.
 */
#include "postgres.h"

#include "catalog/pg_authid.h"
#include "miscadmin.h"
#include "utils/acl.h"

#include "formats/reader.h"
#include "load/load.h"
#include "load/progress.h"
#include "remote/fetch.h"
#include "store/write.h"
#include "term/iri.h"

#define QUADS_BETWEEN_REPORTS 4096

typedef struct Load
{
	Source *source;
	Reader *reader;
	StoreWriter *writer;
	BlankScope blanks;
	Term graph; /* for triples that name none */
	int64 quads_read;
	bool reports_progress;
} Load;

static void
report_progress(const Load *load, LoadPhase phase)
{
	if (load->reports_progress)
		load_progress_update(phase, load->source->position, load->quads_read,
							 reader_skipped_lines(load->reader));
}

static void
add_quad(void *arg, const Term *quad)
{
	Load *load = arg;
	Term placed[QUAD_WIDTH];

	if (load->graph.kind != TERM_UNBOUND && quad[QUAD_GRAPH].kind == TERM_UNBOUND)
	{
		memcpy(placed, quad, sizeof(placed));
		placed[QUAD_GRAPH] = load->graph;
		quad = placed;
	}
	store_insert_scoped(load->writer, &load->blanks, quad);
	if (++load->quads_read % QUADS_BETWEEN_REPORTS == 0)
		report_progress(load, LOAD_READING);
}

static void
add_graph(void *arg, const Term *graph)
{
	Load *load = arg;
	char label[BLANK_LABEL_SIZE];
	Term name =
		graph->kind == TERM_BLANK ? blank_scope_node(&load->blanks, graph->text, label) : *graph;

	store_create_graph(load->writer, &name);
}

int64
load_source(Source *source, const LoadOptions *options)
{
	Load load = {.source = source};
	ReaderOptions reading = {.format = options->format,
							 .base = options->base,
							 .skip_bad_lines = options->skip_bad_lines,
							 .on_quad = add_quad,
							 .on_graph = add_graph,
							 .arg = &load};
	int64 added;

	if (options->graph != NULL)
	{
		load.graph = term_iri(str_from_cstring(options->graph));
		iri_check(load.graph.text);
	}
	load.reports_progress = load_progress_start(source->name, source->size);
	load.reader = reader_open(source, &reading);
	load.writer = store_write_begin();
	blank_scope_init(&load.blanks);
	if (options->graph != NULL)
		store_create_graph(load.writer, &load.graph);

	do
		report_progress(&load, LOAD_READING);
	while (reader_step(load.reader));

	report_progress(&load, LOAD_WRITING);
	reader_close(load.reader);
	source_close(source);
	added = store_write_finish(load.writer).added;
	if (load.reports_progress)
		load_progress_end();
	return added;
}

Source *
load_open(const char *path_or_url, Oid user)
{
	if (remote_is_url(path_or_url))
		return remote_fetch(path_or_url, &(FetchOptions){.user = user})->source;

	if (!has_privs_of_role(OidIsValid(user) ? user : GetUserId(), ROLE_PG_READ_SERVER_FILES))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
						errmsg("permission denied to load from a file"),
						errdetail("Only roles with privileges of the \"pg_read_server_files\" role "
								  "may load from a file."),
						errhint("Pass the file's contents to rdf.load_data instead.")));
	return source_open_file(path_or_url);
}
