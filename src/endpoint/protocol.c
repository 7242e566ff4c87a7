/*
 * protocol.c
 *	  The SPARQL 1.1 Protocol: queries, updates and the service description.
 */
#include <string.h>

#include "endpoint/access.h"
#include "endpoint/handlers.h"
#include "endpoint/options.h"
#include "endpoint/results.h"
#include "endpoint/statement.h"

#define FORM_TYPE "application/x-www-form-urlencoded"
#define QUERY_TYPE "application/sparql-query"
#define UPDATE_TYPE "application/sparql-update"

/* As a query, so that it comes in any graph format. %s is for more languages. */
#define SERVICE_DESCRIPTION                                                                        \
	"PREFIX sd: <http://www.w3.org/ns/sparql-service-description#> "                               \
	"PREFIX format: <http://www.w3.org/ns/formats/> "                                              \
	"CONSTRUCT { [] a sd:Service ; sd:endpoint <> ; "                                              \
	"sd:supportedLanguage sd:SPARQL10Query, sd:SPARQL11Query %s ; "                                \
	"sd:feature sd:BasicFederatedQuery ; "                                                         \
	"sd:defaultEntailmentRegime <http://www.w3.org/ns/entailment/Simple> ; "                       \
	"sd:resultFormat format:SPARQL_Results_JSON, format:SPARQL_Results_XML, "                      \
	"format:SPARQL_Results_CSV, format:SPARQL_Results_TSV, "                                       \
	"format:Turtle, format:N-Triples, format:RDF_XML } WHERE {}"

/* Relative IRIs in requests resolve against the endpoint itself. */
static const char *
endpoint_url(Request *request)
{
	return request_format(request, "%s" SPARQL_PATH, request->base_url);
}

/* Sets *array to the values of a parameter as an array literal, or to NULL if it has none. */
static bool
read_graph_list(Request *request, const char *name, const char **array)
{
	Buffer list = {0};
	bool is_valid = true;

	for (const Parameter *given = request->parameters; given != NULL; given = given->next)
	{
		/* An HTML form sends the fields that were left empty too. */
		if (strcmp(given->name, name) != 0 || given->value[0] == '\0')
			continue;
		is_valid = is_valid && text_is_absolute_iri(given->value);
		buffer_append_text(&list, list.length == 0 ? "{\"" : "\",\"");
		buffer_append_text(&list, given->value);
	}
	*array = NULL;
	if (list.length > 0)
	{
		buffer_append_text(&list, "\"}");
		*array = request_own(request, list.data);
	}
	return is_valid || request_fail(request, MHD_HTTP_BAD_REQUEST,
									request_format(request, "%s must be an absolute IRI", name));
}

static bool
run_query(Request *request, const char *text)
{
	Query query = {.text = text, .base = endpoint_url(request)};
	const char *form;

	if (!request_parameter(request, "language", &query.language) ||
		!request_parameter(request, "entailment", &query.entailment) ||
		!read_graph_list(request, "default-graph-uri", &query.default_graphs) ||
		!read_graph_list(request, "named-graph-uri", &query.named_graphs))
		return false;
	form = statement_run(
		request,
		&(Statement){"SELECT rdf.query_form($1, base => $2, language => coalesce($3, 'sparql'))",
					 3,
					 {query.text, query.base, query.language}});
	if (form == NULL)
		return false;
	if (strcmp(form, "select") == 0)
		return results_send(request, &query, media_solution_formats);
	if (strcmp(form, "ask") == 0)
		return results_send(request, &query, media_boolean_formats);
	return results_send(request, &query, media_graph_formats);
}

static bool
run_update(Request *request, const char *text)
{
	Statement update = {
		"SELECT rdf.update($1, base => $2, default_graphs => $3, named_graphs => $4, "
		"entailment => coalesce($5, 'simple'))",
		5,
		{text, endpoint_url(request)}};

	if (!request_method_is(request, "POST"))
		return request_fail_method(request, "POST");
	if (!access_check_writing(request) ||
		!read_graph_list(request, "using-graph-uri", &update.values[2]) ||
		!read_graph_list(request, "using-named-graph-uri", &update.values[3]) ||
		!request_parameter(request, "entailment", &update.values[4]) ||
		!statement_begin_writing(request) || statement_run(request, &update) == NULL ||
		!statement_commit(request))
		return false;
	request_respond_empty(request, MHD_HTTP_NO_CONTENT);
	return true;
}

static bool
describe_service(Request *request)
{
	const char *accept = request_header(request, MHD_HTTP_HEADER_ACCEPT);
	const Format *format = media_negotiate(media_graph_formats, accept);
	Query query = {.base = endpoint_url(request)};

	if (media_preference(accept, "text/html") >
		(format != NULL ? media_preference(accept, format->types[0]) : 0))
		return page_handle(request);
	query.text =
		request_format(request, SERVICE_DESCRIPTION, options.writable ? ", sd:SPARQL11Update" : "");
	return results_send(request, &query, media_graph_formats);
}

/* Turns the body of a POST into parameters, however it was sent. */
static bool
read_body(Request *request)
{
	const char *type = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
	bool is_form = media_type_is(type, FORM_TYPE);
	bool is_query = media_type_is(type, QUERY_TYPE);
	char *text;

	if (!is_form && !is_query && !media_type_is(type, UPDATE_TYPE))
		return request_fail(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
							"the Content-Type must be " FORM_TYPE ", " QUERY_TYPE
							" or " UPDATE_TYPE);
	if ((text = request_body_text(request)) == NULL)
		return false;
	if (is_form)
		return request_add_parameters(request, text);
	request_add_parameter(request, is_query ? "query" : "update", text);
	return true;
}

bool
protocol_handle(Request *request)
{
	bool is_post = request_method_is(request, "POST");
	const char *query;
	const char *update;

	if (!is_post && !request_only_reads(request))
		return request_fail_method(request, "GET, HEAD, POST");
	if ((is_post && !read_body(request)) || !request_parameter(request, "query", &query) ||
		!request_parameter(request, "update", &update))
		return false;

	if (query != NULL && update == NULL)
		return run_query(request, query);
	if (update != NULL && query == NULL)
		return run_update(request, update);
	if (query == NULL && !is_post)
		return describe_service(request);
	return request_fail(request, MHD_HTTP_BAD_REQUEST,
						"the request must have either a query or an update");
}
