/*
 * graph_store.c
 *	  The Graph Store Protocol: reading, replacing, adding to and deleting whole graphs.
 *
 * A graph is an IRI, or NULL for the default graph. IRIs are checked on the way in, so they are
 * safe between angle brackets and in array literals.
 */
#include <string.h>

#include "endpoint/access.h"
#include "endpoint/handlers.h"
#include "endpoint/results.h"
#include "endpoint/statement.h"
#include "endpoint/upload.h"

static bool
check_existence(Request *request, const char *graph, bool *exists)
{
	const char *answer = "true";

	if (graph != NULL)
		answer = statement_run(
			request, &(Statement){"SELECT rdf.ask($1)::pg_catalog.text",
								  1,
								  {request_format(request, "ASK { GRAPH <%s> {} }", graph)}});
	*exists = answer != NULL && strcmp(answer, "true") == 0;
	return answer != NULL;
}

static bool
require_existence(Request *request, const char *graph)
{
	bool exists;

	return check_existence(request, graph, &exists) &&
		   (exists || request_fail(request, MHD_HTTP_NOT_FOUND,
								   request_format(request, "there is no graph <%s>", graph)));
}

/* The operation is DROP, CLEAR or CREATE. */
static bool
manage_graph(Request *request, const char *operation, const char *graph)
{
	const char *update = graph != NULL ?
							 request_format(request, "%s SILENT GRAPH <%s>", operation, graph) :
							 request_format(request, "%s DEFAULT", operation);

	return statement_run(request, &(Statement){"SELECT rdf.update($1)", 1, {update}}) != NULL;
}

static bool
get_graph(Request *request, const char *graph)
{
	Query query = {.text = "CONSTRUCT WHERE { ?s ?p ?o }"};

	if (graph != NULL)
		query.default_graphs = request_format(request, "{\"%s\"}", graph);
	return require_existence(request, graph) && results_send(request, &query, media_graph_formats);
}

static bool
delete_graph(Request *request, const char *graph)
{
	if (!access_check_writing(request) || !statement_begin_writing(request) ||
		!require_existence(request, graph) || !manage_graph(request, "DROP", graph) ||
		!statement_commit(request))
		return false;
	request_respond_empty(request, MHD_HTTP_NO_CONTENT);
	return true;
}

static bool
load_documents(Request *request, const char *graph, const Document *documents)
{
	const char *base =
		graph != NULL ? graph : request_format(request, "%s" STORE_PATH, request->base_url);

	for (const Document *document = documents; document != NULL; document = document->next)
		if (statement_run(request, &(Statement){"SELECT rdf.load_data($4::pg_catalog.bytea, $1, "
												"graph => $2, base => $3)::pg_catalog.text",
												3,
												{document->format->name, graph, base},
												&document->content}) == NULL)
			return false;
	return true;
}

/* PUT replaces the graph, and POST adds to it. */
static bool
write_graph(Request *request, const char *graph)
{
	const Document *documents;
	bool existed;

	if (!access_check_writing(request) || (documents = upload_read(request)) == NULL ||
		!statement_begin_writing(request) || !check_existence(request, graph, &existed) ||
		(!existed && !manage_graph(request, "CREATE", graph)) ||
		(request_method_is(request, "PUT") && !manage_graph(request, "CLEAR", graph)) ||
		!load_documents(request, graph, documents) || !statement_commit(request))
		return false;
	request_respond_empty(request, existed ? MHD_HTTP_NO_CONTENT : MHD_HTTP_CREATED);
	return true;
}

static bool
create_graph(Request *request)
{
	const char *name = statement_run(
		request, &(Statement){"SELECT pg_catalog.gen_random_uuid()::pg_catalog.text"});
	const char *graph;

	if (name == NULL)
		return false;
	graph = request_format(request, "%s" STORE_PATH "/%s", request->base_url, name);
	if (!write_graph(request, graph))
		return false;
	request_add_response_header(request, MHD_HTTP_HEADER_LOCATION, graph);
	return true;
}

bool
graph_store_handle(Request *request)
{
	bool is_direct = strlen(request->path) > strlen(STORE_PATH "/");
	const char *graph;
	const char *default_flag;
	int ways_named;

	if (!request_parameter(request, "graph", &graph) ||
		!request_parameter(request, "default", &default_flag))
		return false;
	ways_named = is_direct + (graph != NULL) + (default_flag != NULL);
	if (ways_named == 0 && request_method_is(request, "POST"))
		return create_graph(request);
	if (ways_named != 1)
		return request_fail(request, MHD_HTTP_BAD_REQUEST,
							"name one graph, as " STORE_PATH "?default, " STORE_PATH
							"?graph=IRI or " STORE_PATH "/NAME");
	if (is_direct)
		graph = request_format(request, "%s%s", request->base_url, request->path);
	if (graph != NULL && !text_is_absolute_iri(graph))
		return request_fail(request, MHD_HTTP_BAD_REQUEST, "the graph must be an absolute IRI");

	if (request_only_reads(request))
		return get_graph(request, graph);
	if (request_method_is(request, "PUT") || request_method_is(request, "POST"))
		return write_graph(request, graph);
	if (request_method_is(request, "DELETE"))
		return delete_graph(request, graph);
	return request_fail_method(request, "GET, HEAD, PUT, POST, DELETE");
}
