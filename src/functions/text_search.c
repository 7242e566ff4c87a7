/*
 * text_search.c
 *	  Full-text match and rank, by PostgreSQL's text search.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "nodes/value.h"
#include "utils/builtins.h"
#include "utils/varlena.h"

#include "functions/bodies.h"
#include "functions/text_search.h"

typedef struct SearchCall
{
	Str query_text;
	Str configuration_name;
	Oid configuration;
	struct varlena *query;
} SearchCall;

/* Type text cannot hold NUL, which separates words as a space does. */
static Datum
to_text_datum(Str string)
{
	text *copy = cstring_to_text_with_len(string.len > 0 ? string.data : "", string.len);
	char *end = VARDATA(copy) + string.len;

	for (char *p = VARDATA(copy); (p = memchr(p, '\0', end - p)) != NULL;)
		*p = ' ';
	return PointerGetDatum(copy);
}

/* Neither default_text_search_config nor search_path may change an answer. */
List *
text_search_configuration_names(Str name)
{
	List *names = textToQualifiedNameList(DatumGetTextPP(to_text_datum(name)));

	return list_length(names) == 1 ? lcons(makeString("pg_catalog"), names) : names;
}

Oid
text_search_configuration(const Str *name)
{
	return get_ts_config_oid(text_search_configuration_names(name != NULL ? *name : STR("simple")),
							 false);
}

Datum
text_search_document(Oid configuration, Str text)
{
	return DirectFunctionCall2(to_tsvector_byid, ObjectIdGetDatum(configuration),
							   to_text_datum(text));
}

Datum
text_search_query(Oid configuration, Str text)
{
	return DirectFunctionCall2(websearch_to_tsquery_byid, ObjectIdGetDatum(configuration),
							   to_text_datum(text));
}

/* From the arguments: a text, a query, and perhaps the name of a configuration. */
static SearchCall *
prepare_search(FunctionCall *call, const Value *args)
{
	SearchCall *search = function_cache(call, sizeof(SearchCall));
	const Str *name = call->nargs > 2 ? &args[2].term.text : NULL;
	Pointer query;

	if (!value_is_text(&args[0]) || !value_is_text(&args[1]) ||
		(name != NULL && args[2].kind != VALUE_STRING))
		return NULL;
	if (search->query != NULL && str_equal(search->query_text, args[1].term.text) &&
		(name == NULL || str_equal(search->configuration_name, *name)))
		return search;

	search->configuration = text_search_configuration(name);
	query = DatumGetPointer(text_search_query(search->configuration, args[1].term.text));
	if (search->query != NULL)
		pfree(search->query);
	search->query =
		memcpy(MemoryContextAlloc(call->env->context, VARSIZE(query)), query, VARSIZE(query));
	function_remember(call, &search->query_text, args[1].term.text);
	if (name != NULL)
		function_remember(call, &search->configuration_name, *name);
	return search;
}

static bool
search_text(FunctionCall *call, Value *args, Value *result)
{
	SearchCall *search = prepare_search(call, args);
	Datum document;
	Datum query;

	if (search == NULL)
		return false;
	document = text_search_document(search->configuration, args[0].term.text);
	query = PointerGetDatum(search->query);
	if (str_equal(call->expr->term.text, STR(TEXT_MATCH_IRI)))
		value_from_boolean(DatumGetBool(DirectFunctionCall2(ts_match_vq, document, query)), result);
	else
		value_from_double(DatumGetFloat4(DirectFunctionCall2(ts_rank_tt, document, query)), result);
	return true;
}

bool
text_search_prepare(FunctionCall *call)
{
	Str iri = call->expr->term.text;

	if (!str_equal(iri, STR(TEXT_MATCH_IRI)) && !str_equal(iri, STR(TEXT_RANK_IRI)))
		return false;
	function_check_arity(call, 2, 3);
	call->body = search_text;
	return true;
}
