/*
 * load.c
 *	  Loads an RDF document into the local store, inside the caller's transaction.
 */
#include "postgres.h"

#include "catalog/pg_authid.h"
#include "miscadmin.h"
#include "utils/acl.h"

#include "load/parallel.h"
#include "remote/fetch.h"
#include "term/iri.h"

typedef struct Load
{
	StoreWriter *writer;
	bool reports_progress;
	LoadCounts counts;
} Load;

static void
add_quad(void *arg, const Term *quad)
{
	store_insert(((Load *) arg)->writer, quad);
}

static void
add_graph(void *arg, const Term *graph)
{
	store_add_graph(((Load *) arg)->writer, graph);
}

static void
report_progress(void *arg, LoadCounts counts)
{
	Load *load = arg;

	load->counts = counts;
	if (load->reports_progress)
		load_progress_update(LOAD_READING, counts);
}

int64
load_source(Source *source, const LoadOptions *options)
{
	Load load = {0};
	DocumentSink sink = {add_quad, add_graph, report_progress, &load};
	Term graph = {0};
	Document *document;
	int64 added;

	if (options->graph != NULL)
	{
		graph = term_iri(str_from_cstring(options->graph));
		iri_check(graph.text);
	}
	load.reports_progress = load_progress_start(source->name, source->size);
	document = document_open(source, options, sink);
	load.writer = store_write_begin();
	store_add_graph(load.writer, &graph);
	if (!load_in_parallel(source, options, load.writer, sink))
		document_read(document);
	document_close(document);

	if (load.reports_progress)
		load_progress_update(LOAD_WRITING, load.counts);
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
