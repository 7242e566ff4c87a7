/*
 * request.c
 *	  Reads the arguments that the query and update functions share, and finds who answers.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "foreign/foreign.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"

#include "algebra/bindings.h"
#include "algebra/walk.h"
#include "api/request.h"
#include "engine/engine.h"
#include "remote/access.h"
#include "remote/client.h"
#include "store/access.h"
#include "syntax/query_cache.h"
#include "syntax/wiki.h"
#include "term/iri.h"

typedef enum SharedArgument
{
	ARGUMENT_SERVER,
	ARGUMENT_BASE,
	ARGUMENT_BINDINGS,
	ARGUMENT_LANGUAGE,
	ARGUMENT_ENTAILMENT,
	ARGUMENT_DEFAULT_GRAPHS,
	ARGUMENT_NAMED_GRAPHS,
	SHARED_ARGUMENT_COUNT
} SharedArgument;

static const EngineOptions as_current_user = {.user = InvalidOid};

static const NullableDatum *
shared_argument(FunctionCallInfo fcinfo, SharedArgument argument)
{
	return &fcinfo->args[PG_NARGS() - SHARED_ARGUMENT_COUNT + argument];
}

static const char *
text_argument(FunctionCallInfo fcinfo, SharedArgument argument, const char *if_null)
{
	const NullableDatum *given = shared_argument(fcinfo, argument);

	return given->isnull ? if_null : TextDatumGetCString(given->value);
}

static List *
read_graphs(const NullableDatum *array)
{
	List *graphs = NIL;
	Datum *elements;
	int count;

	if (array->isnull)
		return NIL;
	deconstruct_array(DatumGetArrayTypeP(array->value), TEXTOID, -1, false, TYPALIGN_INT, &elements,
					  NULL, &count);
	for (int i = 0; i < count; i++)
	{
		Term *graph = palloc(sizeof(Term));

		*graph = term_iri(str_from_cstring(TextDatumGetCString(elements[i])));
		iri_check(graph->text);
		graphs = lappend(graphs, graph);
	}
	return graphs;
}

static Dataset *
read_dataset(FunctionCallInfo fcinfo)
{
	const NullableDatum *default_graphs = shared_argument(fcinfo, ARGUMENT_DEFAULT_GRAPHS);
	const NullableDatum *named_graphs = shared_argument(fcinfo, ARGUMENT_NAMED_GRAPHS);
	Dataset *dataset;

	if (default_graphs->isnull && named_graphs->isnull)
		return NULL;
	dataset = palloc(sizeof(Dataset));
	*dataset = (Dataset){read_graphs(default_graphs), read_graphs(named_graphs)};
	return dataset;
}

static void
set_update_dataset(SparqlUpdate *update, Dataset *dataset)
{
	ListCell *cell;

	foreach(cell, update->operations)
	{
		UpdateOperation *operation = lfirst(cell);

		if (operation->using != NULL || operation->with.kind != TERM_UNBOUND)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("cannot give graphs as arguments to an update that has USING or WITH"));
		if (operation->kind == UPDATE_MODIFY)
			operation->using = dataset;
	}
}

static void
report_binding(void *name)
{
	errcontext("binding of variable ?%s", (const char *) name);
}

static Term
read_bound_term(const JsonbValue *value)
{
	/* Left free, the variable would match everything, where SQL's NULL matches nothing. */
	if (value->type == jbvNull)
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("a binding must not be null"),
				errhint("To leave its variable free, remove it with jsonb_strip_nulls()."));
	switch (value->type)
	{
		case jbvString:
			return term_from_text(str_make(value->val.string.val, value->val.string.len));
		case jbvBool:
			return term_from_text(value->val.boolean ? STR("true") : STR("false"));
		case jbvNumeric:
			return term_from_text(str_from_cstring(DatumGetCString(
				DirectFunctionCall1(numeric_out, NumericGetDatum(value->val.numeric)))));
		default:
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("a binding must be one term, not an array or an object"));
	}
}

typedef struct Bindings
{
	int count;
	Str *names;
	Term *values;
	NameMap *positions;
} Bindings;

static Bindings
read_bindings(Jsonb *object)
{
	JsonbIterator *iterator = JsonbIteratorInit(&object->root);
	Bindings bindings = {.positions = names_create()};
	JsonbValue value;

	if (JsonbIteratorNext(&iterator, &value, true) != WJB_BEGIN_OBJECT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("bindings must be a JSON object"),
				errhint("For example: jsonb_build_object('name', rdf.literal('Ann'))."));
	bindings.names = palloc(JB_ROOT_COUNT(object) * sizeof(Str));
	bindings.values = palloc(JB_ROOT_COUNT(object) * sizeof(Term));
	for (; JsonbIteratorNext(&iterator, &value, true) == WJB_KEY; bindings.count++)
	{
		Str name = str_make(value.val.string.val, value.val.string.len);
		ErrorContextCallback callback = {error_context_stack, report_binding};

		if (name.len > 0 && (name.data[0] == '?' || name.data[0] == '$'))
			name = str_skip(name, 1);

		/* Otherwise the key "?x" would win over an "x" that was added to the object after it. */
		if (names_find(bindings.positions, name) != NAME_NOT_FOUND)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("variable ?%s is bound more than once", str_to_cstring(name)));
		bindings.names[bindings.count] = name;
		names_set(bindings.positions, name, bindings.count);

		JsonbIteratorNext(&iterator, &value, true);
		callback.arg = str_to_cstring(name);
		error_context_stack = &callback;
		bindings.values[bindings.count] = read_bound_term(&value);
		error_context_stack = callback.previous;
	}
	return bindings;
}

static void
apply_bindings(Request *request, const Bindings *bindings)
{
	const VarTable *vars = request->query != NULL ? request->query->vars : request->update->vars;
	Term *values = palloc0(vars_count(vars) * sizeof(Term));

	for (int i = 0; i < bindings->count; i++)
	{
		VarId var = vars_find(vars, bindings->names[i]);

		/* A misspelt name must not pass: its variable would match everything. */
		if (var == NO_VAR)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("cannot bind variable ?%s, because the request does not have it",
						   str_to_cstring(bindings->names[i])));
		values[var] = bindings->values[i];
	}
	if (request->query != NULL)
		request->query = bindings_apply_to_query(request->query, values);
	else
		request->update = bindings_apply_to_update(request->update, values);
}

static PrefixLookup
choose_prefixes(const char *server_name, Str source)
{
	ForeignServer *server = server_name != NULL ? GetForeignServerByName(server_name, true) : NULL;

	return wiki_prefixes_for_server(server != NULL ? server->options : NIL, source);
}

Request
request_read(FunctionCallInfo fcinfo, RequestKind kind)
{
	const text *argument = PG_GETARG_TEXT_PP(0);
	Str source = str_make(VARDATA_ANY(argument), VARSIZE_ANY_EXHDR(argument));
	const char *language = text_argument(fcinfo, ARGUMENT_LANGUAGE, "sparql");
	const NullableDatum *given = shared_argument(fcinfo, ARGUMENT_BINDINGS);
	Bindings bindings = given->isnull ? (Bindings){0} : read_bindings(DatumGetJsonbP(given->value));
	Dataset *dataset = read_dataset(fcinfo);
	ParseOptions options = {
		.base = str_from_cstring(text_argument(fcinfo, ARGUMENT_BASE, "")),
		.fallback_prefixes = choose_prefixes(text_argument(fcinfo, ARGUMENT_SERVER, NULL), source),
		.bound = bindings.positions,
		.values = bindings.values,
	};
	Request request = {
		.server_name = text_argument(fcinfo, ARGUMENT_SERVER, NULL),
		.entailment = entail_regime_from_name(text_argument(fcinfo, ARGUMENT_ENTAILMENT, "simple")),
	};

	if (kind != REQUEST_QUERY && pg_strcasecmp(language, "update") == 0)
		kind = REQUEST_UPDATE;
	else
		options.language = parse_language_name(language);

	if (kind == REQUEST_UPDATE)
	{
		request.update = parse_update(source, &options);
		if (dataset != NULL)
			set_update_dataset(request.update, dataset);
	}
	else
	{
		request.query = query_cache_parse(source, &options);
		if (dataset != NULL)
			request.query->dataset = dataset;
	}
	if (bindings.count > 0)
		apply_bindings(&request, &bindings);
	return request;
}

static Oid
find_server(const char *name)
{
	ForeignServer *server = GetForeignServerByName(name, false);

	remote_access_check_wrapper(server);
	return server->serverid;
}

static bool
note_local_reads(Walker *walker, const Pattern *pattern)
{
	if (pattern->triples != NIL || pattern->kind == PATTERN_PATH || pattern->kind == PATTERN_GRAPH)
		*(bool *) walker->arg = true;
	return pattern->kind != PATTERN_SERVICE;
}

/* Such a query needs only what its services do. */
static bool
reads_only_services(const Request *request)
{
	const SparqlQuery *query = request->query;
	bool reads_store = false;
	Walker walker = {.pattern = note_local_reads, .arg = &reads_store};

	if (query == NULL || query->form == QUERY_DESCRIBE ||
		request->entailment != ENTAILMENT_SIMPLE ||
		!pattern_contains(query->pattern, PATTERN_SERVICE))
		return false;
	walk_pattern(&walker, query->pattern);
	return !reads_store;
}

RemoteServer *
request_authorize(const Request *request, AclMode access)
{
	Oid server = request->server_name != NULL ? find_server(request->server_name) : InvalidOid;

	if (!OidIsValid(server) || !remote_server_has_endpoint(server))
	{
		if (!reads_only_services(request))
			store_check_access(InvalidOid, access);
		return NULL;
	}
	if (!remote_access_has_usage(server, GetUserId()))
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FOREIGN_SERVER, request->server_name);
	if (request->entailment != ENTAILMENT_SIMPLE)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("entailment is available only on the local store"),
			errdetail("Server \"%s\" decides for itself what it infers.", request->server_name));
	return remote_server_open(server, InvalidOid, NIL);
}

List *
request_explain(const Request *request, bool run)
{
	return engine_explain(entail_query(request->query, request->entailment), &as_current_user, run);
}

Solutions *
request_run(const Request *request)
{
	RemoteServer *server = request_authorize(request, ACL_SELECT);

	if (server != NULL)
		return remote_query(server, request->query);
	return engine_run(entail_query(request->query, request->entailment), &as_current_user);
}
