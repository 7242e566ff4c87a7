/*
 * explain.c
 *	  What EXPLAIN shows of a foreign scan.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "compat.h"
#include "fdw/scan/state.h"
#include "syntax/writer.h"

/* A line break inside a literal is written as an escape, so those that are left are layout. */
static char *
on_one_line(const char *text)
{
	StringInfoData line;

	initStringInfo(&line);
	for (const char *c = text; *c != '\0'; c++)
	{
		if (*c != '\n')
			appendStringInfoChar(&line, *c);
		else
		{
			c += strspn(c + 1, " \t\n");
			if (c[1] != '\0')
				appendStringInfoChar(&line, ' ');
		}
	}
	return line.data;
}

static void
explain_tables(const ForeignScanRun *run, ExplainState *explain)
{
	List *names = NIL;
	ListCell *cell;

	foreach(cell, run->server->tables)
		names = lappend(names, (char *) quote_identifier(((RdfTable *) lfirst(cell))->name));
	ExplainPropertyList("Relations", names, explain);
}

void
scan_explain(ForeignScanState *node, ExplainState *explain)
{
	ForeignScanRun *run = node->fdw_state;
	Server *server = run->server;

	if (((Scan *) node->ss.ps.plan)->scanrelid == 0)
		explain_tables(run, explain);

	if (explain->verbose)
	{
		const SparqlQuery *query = server_prepare(
			server, run->recipe->query, node->ss.ps.state->es_snapshot, run->recipe->touched_rows);

		if (server->remote != NULL)
			ExplainPropertyText("Remote SPARQL",
								on_one_line(remote_query_text(server->remote, query)), explain);
		else
			ExplainPropertyText("Local SPARQL", on_one_line(write_query(query)), explain);
	}

	if (explain->analyze && server->remote != NULL)
	{
		ExplainPropertyInteger("Remote Requests", NULL, server->counters.requests, explain);
		ExplainPropertyInteger("Remote Rows", NULL, server->counters.rows, explain);
		ExplainPropertyInteger("Remote Bytes", NULL, server->counters.bytes, explain);
	}
}
