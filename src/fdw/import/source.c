/*
 * source.c
 *	  Queries to the graph that is being imported.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "engine/engine.h"
#include "fdw/import/source.h"
#include "remote/client.h"
#include "syntax/parser.h"
#include "term/attempt.h"

/* In milliseconds: how long to wait for an answer that the import can do without. */
#define OPTIONAL_QUERY_TIMEOUT (120 * 1000)

typedef struct OptionalQuery
{
	RemoteServer server;
	const char *text;
	List *rows;
} OptionalQuery;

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
	EngineOptions options = {.user = InvalidOid};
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

static void
run_optional_query(void *arg)
{
	OptionalQuery *query = arg;

	query->rows = select_rows(&query->server, query->text);
}

static ErrorData *
try_select(const ImportSource *source, const char *text, List **rows)
{
	OptionalQuery query = {.text = text};
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext transfer;
	ErrorData *error;
	ErrorData *failure;

	if (source->server == NULL)
	{
		*rows = select_rows(NULL, text);
		return NULL;
	}
	query.server = *source->server;
	if (query.server.http.timeout == 0 || query.server.http.timeout > OPTIONAL_QUERY_TIMEOUT)
		query.server.http.timeout = OPTIONAL_QUERY_TIMEOUT;

	transfer = AllocSetContextCreate(caller, "sparql_fdw import query", ALLOCSET_DEFAULT_SIZES);
	MemoryContextSwitchTo(transfer);
	error = attempt(run_optional_query, &query);
	MemoryContextSwitchTo(caller);
	*rows = query.rows;
	if (error == NULL)
		return NULL;
	if (error->sqlerrcode == ERRCODE_QUERY_CANCELED)
		ReThrowError(error);
	failure = palloc0(sizeof(ErrorData));
	failure->sqlerrcode = error->sqlerrcode;
	failure->message = pstrdup(error->message);
	MemoryContextDelete(transfer);
	return failure;
}

static char *
with_limit(const char *query, int64 limit)
{
	return psprintf("%s LIMIT %lld", query, (long long) limit);
}

/* Endpoints cap their results at round numbers, and cannot say if one that long is whole. */
static int64
next_lower_limit(int64 limit)
{
	int64 power = 100;

	while (power * 10 <= limit)
		power *= 10;
	return Min(power, 10000) - 1;
}

ErrorData *
source_try_select(const ImportSource *source, const char *query, int64 *limit, List **rows)
{
	for (;;)
	{
		ErrorData *failure = try_select(source, with_limit(query, *limit), rows);

		if (failure == NULL || failure->sqlerrcode != ERRCODE_FDW_ERROR || *limit < 100)
			return failure;
		*limit = next_lower_limit(*limit);
	}
}

List *
source_select(const ImportSource *source, const char *query, int64 *limit)
{
	List *rows;

	/* Asking once more raises the error. */
	if (source_try_select(source, query, limit, &rows) != NULL)
		rows = select_rows(source->server, with_limit(query, *limit));
	return rows;
}
