/*
 * refresh_graph.c
 *	  Replaces a named graph with a document or the result of a CONSTRUCT.
 *
 * The triples are spooled first, so the store's write lock is taken only once all have arrived.
 */
#include "postgres.h"

#include "foreign/foreign.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/memutils.h"

#include "bgworker/job.h"
#include "engine/engine.h"
#include "fdw/quad_spool.h"
#include "remote/access.h"
#include "remote/client.h"
#include "remote/fetch.h"
#include "store/access.h"
#include "store/inspect.h"
#include "store/write.h"
#include "syntax/parser.h"
#include "syntax/wiki.h"
#include "term/iri.h"

typedef struct GraphCopy
{
	Term graph;
	QuadSpool *spool;
	StoreWriter *writer;
	BlankScope blanks;
	int64 triples;
} GraphCopy;

static ForeignServer *
find_server(const Job *job)
{
	ForeignServer *server = GetForeignServerExtended(job->server, FSV_MISSING_OK);

	if (server == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("the job's server no longer exists"),
				errhint("Schedule the job again, or unschedule it."));
	remote_access_check_wrapper(server);
	return server;
}

/* NULL for the local store. */
static RemoteServer *
open_server(const Job *job)
{
	const ForeignServer *server = job->has_server ? find_server(job) : NULL;

	if (server == NULL || !remote_server_has_endpoint(job->server))
	{
		store_check_access(InvalidOid, ACL_SELECT);
		return NULL;
	}
	if (!remote_access_has_usage(job->server, GetUserId()))
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FOREIGN_SERVER, server->servername);
	return remote_server_open(job->server, GetUserId(), NIL);
}

static SparqlQuery *
parse_source(const Job *job)
{
	Str source = str_from_cstring(job->source);
	List *server_options = job->has_server ? find_server(job)->options : NIL;
	ParseOptions options = {.fallback_prefixes = wiki_prefixes_for_server(server_options, source)};
	SparqlQuery *query = parse_query(source, &options);

	if (query->form != QUERY_CONSTRUCT && query->form != QUERY_DESCRIBE)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the source of a graph must be a URL, or a CONSTRUCT or DESCRIBE query"));
	return query;
}

void
refresh_check_graph(const Job *job)
{
	store_check_access(InvalidOid, ACL_INSERT | ACL_DELETE);
	iri_check(str_from_cstring(job->graph));
	if (!remote_is_url(job->source))
	{
		parse_source(job);
		open_server(job);
	}
	else if (job->has_server)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a job with a server needs a query as its source, not a URL"));
	else
		remote_access_document(job->source, GetUserId(), false);
}

/* Whatever graph a document puts a triple in, it goes into ours: no other is ever replaced. */
static void
spool_triple(void *arg, const Term *triple)
{
	GraphCopy *copy = arg;
	Term quad[QUAD_WIDTH] = {triple[QUAD_SUBJECT], triple[QUAD_PREDICATE], triple[QUAD_OBJECT],
							 copy->graph};

	quad_spool_add(copy->spool, quad);
	copy->triples++;
}

static void
spool_query(const Job *job, GraphCopy *copy)
{
	EngineOptions options = {.user = InvalidOid};
	RemoteServer *server = open_server(job);
	SparqlQuery *query = parse_source(job);
	Solutions *triples = server != NULL ? remote_query(server, query) : engine_run(query, &options);
	const Term *triple;

	while ((triple = solutions_next(triples)) != NULL)
		spool_triple(copy, triple);
	solutions_close(triples);
}

/* Ids are never used again, so any change to the graph changes this.  0 if there is no graph. */
static int64
graph_digest(const Term *graph)
{
	Store *store = store_open_latest();
	TermId id = store_find_term(store, graph);
	Fingerprint print = {0};

	if (id != UNBOUND_ID && store_has_graph(store, id))
	{
		StoreCursor *cursor = store_cursor_open(
			store, ORDER_GSPO, 1 << QUAD_SUBJECT | 1 << QUAD_PREDICATE | 1 << QUAD_OBJECT);
		QuadRun run;

		fingerprint_add(&print, &id, 1, 1);
		store_cursor_seek(cursor, &id, &id, 1);
		while (store_cursor_next(cursor, &run))
		{
			for (int i = 0; i < run.count; i++)
			{
				TermId triple[3] = {run.column[QUAD_SUBJECT][i], run.column[QUAD_PREDICATE][i],
									run.column[QUAD_OBJECT][i]};

				fingerprint_add(&print, triple, 3, 1);
			}
		}
	}
	store_close(store);
	return (int64) print.sum;
}

static char *
copy_header(MemoryContext context, const char *value)
{
	return value != NULL ? MemoryContextStrdup(context, value) : NULL;
}

static void
spool_document(const Job *job, GraphCopy *copy, JobOutcome *outcome)
{
	FetchOptions fetch = {.user = GetUserId()};
	ReaderOptions reading = {.on_quad = spool_triple, .arg = copy};
	Fetched *document;
	Reader *reader;

	/* A graph that somebody has edited is loaded again. */
	if ((job->etag != NULL || job->last_modified != NULL) &&
		graph_digest(&copy->graph) == job->graph_digest)
	{
		fetch.etag = job->etag;
		fetch.last_modified = job->last_modified;
	}
	document = remote_fetch(job->source, &fetch);
	outcome->is_unchanged = document->source == NULL;
	if (outcome->is_unchanged)
		return;
	outcome->etag = copy_header(TopTransactionContext, document->etag);
	outcome->last_modified = copy_header(TopTransactionContext, document->last_modified);

	reader = reader_open(document->source, &reading);
	while (reader_step(reader))
		CHECK_FOR_INTERRUPTS();
	reader_close(reader);
	source_close(document->source);
}

static void
insert_quad(void *arg, const Term *quad)
{
	GraphCopy *copy = arg;

	store_insert_scoped(copy->writer, &copy->blanks, quad);
}

void
refresh_graph(const Job *job, JobOutcome *outcome)
{
	/* A failure deletes this with the job's subtransaction, and so ends the transfer. */
	MemoryContext work = AllocSetContextCreate(CurTransactionContext, "sparql_fdw graph job",
											   ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(work);
	GraphCopy copy = {term_iri(str_from_cstring(job->graph)), quad_spool_create()};

	if (remote_is_url(job->source))
		spool_document(job, &copy, outcome);
	else
		spool_query(job, &copy);

	if (!outcome->is_unchanged)
	{
		copy.writer = store_write_begin();
		blank_scope_init(&copy.blanks);
		if (!store_clear_graph(copy.writer, &copy.graph))
			store_add_graph(copy.writer, &copy.graph);
		quad_spool_drain(copy.spool, insert_quad, &copy);
		store_write_finish(copy.writer);
		if (outcome->etag != NULL || outcome->last_modified != NULL)
			outcome->graph_digest = graph_digest(&copy.graph);
	}
	outcome->rows = copy.triples;
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(work);
}
