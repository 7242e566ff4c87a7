/*
 * source.c
 *	  Queries to the graph that is being imported.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "engine/engine.h"
#include "fdw/import/source.h"
#include "remote/client.h"
#include "syntax/parser.h"

/* In milliseconds: how long to wait for an answer that the import can do without. */
#define OPTIONAL_QUERY_TIMEOUT (120 * 1000)

char *
source_in_graph(const ImportSource *source, const char *pattern)
{
	if (source->graph.kind == TERM_UNBOUND)
		return psprintf("{ %s }", pattern);
	return psprintf("{ GRAPH %s { %s } }", term_to_cstring(&source->graph), pattern);
}

static List *
select_rows(RemoteServer *server, const char *text)
{
	EngineOptions options = {ENTAILMENT_SIMPLE, InvalidOid};
	SparqlQuery *query = parse_query(str_from_cstring(text), NULL);
	Solutions *solutions =
		server != NULL ? remote_query(server, query) : engine_run(query, &options);
	List *rows = NIL;
	const Term *row;

	while ((row = solutions_next(solutions)) != NULL)
	{
		Term *copy = palloc(sizeof(Term) * solutions->width);

		for (int i = 0; i < solutions->width; i++)
			copy[i] = term_copy(&row[i]);
		rows = lappend(rows, copy);
	}
	solutions_close(solutions);
	return rows;
}

List *
source_select(const ImportSource *source, const char *query)
{
	return select_rows(source->server, query);
}

char *
source_try_select(const ImportSource *source, const char *query, List **rows)
{
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext attempt =
		AllocSetContextCreate(caller, "sparql_fdw import query", ALLOCSET_DEFAULT_SIZES);
	ResourceOwner owner = CurrentResourceOwner;
	RemoteServer *server;
	ErrorData *volatile error = NULL;

	if (source->server == NULL)
	{
		*rows = source_select(source, query);
		return NULL;
	}
	server = memcpy(palloc(sizeof(RemoteServer)), source->server, sizeof(RemoteServer));
	if (server->http.timeout == 0 || server->http.timeout > OPTIONAL_QUERY_TIMEOUT)
		server->http.timeout = OPTIONAL_QUERY_TIMEOUT;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(attempt);
	PG_TRY();
	{
		*rows = select_rows(server, query);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(caller);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(caller);
	CurrentResourceOwner = owner;

	if (error == NULL)
		return NULL;
	MemoryContextDelete(attempt);
	if (error->sqlerrcode == ERRCODE_QUERY_CANCELED)
		ReThrowError(error);
	return error->message;
}
