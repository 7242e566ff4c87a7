/*
 * inspect.c
 *	  The SQL functions that tell about a query: its algebra, form, SPARQL text and plan.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/formatting.h"

#include "algebra/build.h"
#include "algebra/print.h"
#include "api/request.h"
#include "remote/client.h"
#include "syntax/writer.h"

PG_FUNCTION_INFO_V1(rdf_parse);
PG_FUNCTION_INFO_V1(rdf_to_sparql);
PG_FUNCTION_INFO_V1(rdf_query_form);
PG_FUNCTION_INFO_V1(rdf_explain);

Datum
rdf_parse(PG_FUNCTION_ARGS)
{
	Request request;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	request = request_read(fcinfo, REQUEST_EITHER);
	PG_RETURN_TEXT_P(cstring_to_text(request.query != NULL ? print_query(request.query) :
															 print_update(request.update)));
}

Datum
rdf_to_sparql(PG_FUNCTION_ARGS)
{
	Request request;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	request = request_read(fcinfo, REQUEST_EITHER);
	PG_RETURN_TEXT_P(cstring_to_text(request.query != NULL ?
										 write_query_indented(request.query) :
										 write_update_indented(request.update)));
}

Datum
rdf_query_form(PG_FUNCTION_ARGS)
{
	const char *name;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	name = query_form_name(request_read(fcinfo, REQUEST_QUERY).query->form);
	PG_RETURN_TEXT_P(cstring_to_text(asc_tolower(name, strlen(name))));
}

/* An endpoint keeps its plan to itself, so this shows what is sent and what comes back. */
static List *
explain_remote(RemoteServer *server, const SparqlQuery *query, bool run)
{
	List *lines = list_make2(psprintf("Remote query on server %s", server->name),
							 psprintf("  SPARQL: %s", remote_query_text(server, query)));
	RemoteCounters counters = {0};
	Solutions *solutions;

	if (!run)
		return lines;
	solutions = remote_query_counted(server, query, &counters);
	while (solutions_next(solutions) != NULL)
		CHECK_FOR_INTERRUPTS();
	solutions_close(solutions);
	return lappend(lines, psprintf("  actual rows=" INT64_FORMAT " requests=" INT64_FORMAT
								   " bytes=" INT64_FORMAT,
								   counters.rows, counters.requests, counters.bytes));
}

Datum
rdf_explain(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	bool run = !PG_ARGISNULL(1) && PG_GETARG_BOOL(1);
	Request request;
	RemoteServer *server;
	List *lines;
	ListCell *cell;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (PG_ARGISNULL(0))
		return (Datum) 0;
	request = request_read(fcinfo, REQUEST_QUERY);
	server = request_authorize(&request, ACL_SELECT);
	lines = server != NULL ? explain_remote(server, request.query, run) :
							 request_explain(&request, run);
	foreach(cell, lines)
	{
		Datum line = CStringGetTextDatum(lfirst(cell));
		bool isnull = false;

		tuplestore_putvalues(result->setResult, result->setDesc, &line, &isnull);
	}
	return (Datum) 0;
}
