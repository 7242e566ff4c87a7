/*
 * options.c
 *	  The wrapper's options, and their validator.  Those for reaching an endpoint are in remote/.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_foreign_server.h"
#include "catalog/pg_foreign_table.h"
#include "commands/defrem.h"
#include "utils/formatting.h"
#include "utils/guc.h"

#include "entail/entail.h"
#include "fdw/options.h"
#include "remote/options.h"
#include "term/iri.h"

typedef enum OptionPlace
{
	ON_SERVER = 1 << 0,
	ON_TABLE = 1 << 1,
	ON_COLUMN = 1 << 2
} OptionPlace;

typedef enum OptionType
{
	OPTION_BOOLEAN,
	OPTION_COST,
	OPTION_ENTAILMENT,
	OPTION_IRI,
	OPTION_LANGUAGE_TAG,
	OPTION_ON_ERROR,
	OPTION_PATH,
	OPTION_QUERY,
	OPTION_QUERY_LANGUAGE,
	OPTION_TERM_KIND,
	OPTION_VARIABLE
} OptionType;

typedef struct OptionRule
{
	const char *name;
	int places;
	OptionType type;
} OptionRule;

static const OptionRule option_rules[] = {
	{"query", ON_TABLE, OPTION_QUERY},
	{"class", ON_TABLE, OPTION_IRI},
	{"graph", ON_TABLE, OPTION_IRI},
	{"entailment", ON_TABLE, OPTION_ENTAILMENT},
	{"language", ON_TABLE, OPTION_QUERY_LANGUAGE},
	{"on_error", ON_TABLE, OPTION_ON_ERROR},
	{"use_remote_estimate", ON_SERVER | ON_TABLE, OPTION_BOOLEAN},
	{"async_capable", ON_SERVER | ON_TABLE, OPTION_BOOLEAN},
	{"updatable", ON_SERVER | ON_TABLE, OPTION_BOOLEAN},
	{"pushdown", ON_SERVER | ON_TABLE, OPTION_BOOLEAN},
	{"fdw_startup_cost", ON_SERVER | ON_TABLE, OPTION_COST},
	{"fdw_tuple_cost", ON_SERVER | ON_TABLE, OPTION_COST},
	{"variable", ON_COLUMN, OPTION_VARIABLE},
	{"subject", ON_COLUMN, OPTION_BOOLEAN},
	{"predicate", ON_COLUMN, OPTION_PATH},
	{"single_valued", ON_COLUMN, OPTION_BOOLEAN},
	{"multi_valued", ON_COLUMN, OPTION_BOOLEAN},
	{"kind", ON_COLUMN, OPTION_TERM_KIND},
	{"language", ON_COLUMN, OPTION_LANGUAGE_TAG},
	{"datatype", ON_COLUMN, OPTION_IRI},
};

/* Pairs of options that one object cannot have together. */
static const struct
{
	OptionPlace place;
	const char *first;
	const char *second;
} option_conflicts[] = {
	{ON_TABLE, "query", "class"},
	{ON_COLUMN, "variable", "predicate"},
	{ON_COLUMN, "language", "datatype"},
	{ON_COLUMN, "single_valued", "multi_valued"},
};

/* Options that do nothing without another. */
static const struct
{
	const char *option;
	const char *needed;
} option_needs[] = {
	{"service", "endpoint"},
	{"password", "user"},
	{"sslkey", "sslcert"},
	{"proxy_password", "proxy_user"},
};

static _Noreturn void
reject_value(DefElem *option, const char *expected)
{
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("invalid value for option \"%s\": \"%s\"", option->defname, defGetString(option)),
		errhint("The value must be %s.", expected));
}

DefElem *
option_find(List *options, const char *name)
{
	for (int i = list_length(options) - 1; i >= 0; i--)
	{
		DefElem *option = list_nth_node(DefElem, options, i);

		if (strcmp(option->defname, name) == 0)
			return option;
	}
	return NULL;
}

void
option_check_name(DefElem *option, List *valid_names)
{
	StringInfoData names;
	ListCell *cell;

	initStringInfo(&names);
	foreach(cell, valid_names)
	{
		if (strcmp(lfirst(cell), option->defname) == 0)
			return;
		appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "", (char *) lfirst(cell));
	}
	ereport(ERROR, errcode(ERRCODE_FDW_INVALID_OPTION_NAME),
			errmsg("invalid option \"%s\"", option->defname),
			names.len > 0 ? errhint("Valid options in this context are: %s", names.data) :
							errhint("There are no valid options in this context."));
}

int
option_integer(DefElem *option, int minimum)
{
	int value;

	if (!parse_int(defGetString(option), &value, 0, NULL) || value < minimum)
		reject_value(option, psprintf("an integer, %d or more", minimum));
	return value;
}

double
option_cost(DefElem *option)
{
	double value;

	if (!parse_real(defGetString(option), &value, 0, NULL) || value < 0)
		reject_value(option, "a number, zero or more");
	return value;
}

bool
option_is_null_on_error(DefElem *option)
{
	if (pg_strcasecmp(defGetString(option), "null") == 0)
		return true;
	if (pg_strcasecmp(defGetString(option), "error") != 0)
		reject_value(option, "error or null");
	return false;
}

TermKind
option_term_kind(DefElem *option)
{
	if (pg_strcasecmp(defGetString(option), "iri") == 0)
		return TERM_IRI;
	if (pg_strcasecmp(defGetString(option), "literal") != 0)
		reject_value(option, "iri or literal");
	return TERM_LITERAL;
}

char *
option_language_tag(DefElem *option)
{
	Str tag = str_from_cstring(defGetString(option));

	if (tag.len > 0 && !language_tag_is_valid(tag))
		reject_value(option, "a language tag, such as en or pt-BR");
	return asc_tolower(tag.data, tag.len);
}

/* A syntax error gives a line and a column; this says of what. */
static void
name_option_in_error(void *arg)
{
	errcontext("option \"%s\"", ((DefElem *) arg)->defname);
}

Term
option_iri(DefElem *option, PrefixLookup prefixes)
{
	ErrorContextCallback context = {error_context_stack, name_option_in_error, option};
	ParseOptions parsing = {.fallback_prefixes = prefixes};
	const char *text = defGetString(option);
	Term iri;

	if (text[0] != '<' && strstr(text, "://") != NULL)
		reject_value(option, "written as in SPARQL: <iri> or prefix:name");
	error_context_stack = &context;
	iri = parse_iri(str_from_cstring(text), &parsing);
	iri_check(iri.text);
	error_context_stack = context.previous;
	return iri;
}

PropertyPath *
option_path(DefElem *option, PrefixLookup prefixes)
{
	ErrorContextCallback context = {error_context_stack, name_option_in_error, option};
	ParseOptions parsing = {.fallback_prefixes = prefixes};
	const char *text = defGetString(option);
	PropertyPath *path;

	if (strchr(text, '<') == NULL && strstr(text, "://") != NULL)
		reject_value(option, "written as in SPARQL: <iri>, prefix:name or a property path");
	error_context_stack = &context;
	path = parse_path(str_from_cstring(text), &parsing);
	if (path->kind == PATH_LINK)
		iri_check(path->iri.text);
	error_context_stack = context.previous;
	return path;
}

SparqlQuery *
option_query(List *options, PrefixLookup prefixes)
{
	DefElem *option = option_find(options, "query");
	DefElem *language = option_find(options, "language");
	ErrorContextCallback context = {error_context_stack, name_option_in_error, option};
	ParseOptions parsing = {.fallback_prefixes = prefixes};
	SparqlQuery *query;

	if (language != NULL)
		parsing.language = parse_language_name(defGetString(language));
	error_context_stack = &context;
	query = parse_query(str_from_cstring(defGetString(option)), &parsing);
	error_context_stack = context.previous;

	if (query->form != QUERY_SELECT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("option \"query\" must be a SELECT query"),
				errhint("Use rdf.ask or rdf.construct for the other forms."));
	return query;
}

/*
 * The validator checks syntax, but takes any prefix on trust: a restore creates foreign tables
 * before it fills rdf.prefixes.
 */
static bool
accept_any_prefix(Str prefix, Str *iri)
{
	*iri = str_from_cstring(psprintf("urn:prefix:%.*s:", prefix.len, prefix.data));
	return true;
}

static void
check_value(OptionType type, DefElem *option, List *options)
{
	switch (type)
	{
		case OPTION_BOOLEAN:
			defGetBoolean(option);
			break;
		case OPTION_COST:
			option_cost(option);
			break;
		case OPTION_ENTAILMENT:
			entail_regime_from_name(defGetString(option));
			break;
		case OPTION_IRI:
			option_iri(option, accept_any_prefix);
			break;
		case OPTION_LANGUAGE_TAG:
			option_language_tag(option);
			break;
		case OPTION_ON_ERROR:
			option_is_null_on_error(option);
			break;
		case OPTION_PATH:
			option_path(option, accept_any_prefix);
			break;
		case OPTION_QUERY:
			option_query(options, accept_any_prefix);
			break;
		case OPTION_QUERY_LANGUAGE:
			parse_language_name(defGetString(option));
			break;
		case OPTION_TERM_KIND:
			option_term_kind(option);
			break;
		case OPTION_VARIABLE:
			if (defGetString(option)[0] == '\0')
				reject_value(option, "the name of a variable");
			break;
	}
}

static void
check_option(DefElem *option, List *options, Oid catalog, int place)
{
	List *names = NIL;

	for (int i = 0; i < lengthof(option_rules); i++)
	{
		const OptionRule *rule = &option_rules[i];

		if ((rule->places & place) == 0)
			continue;
		if (strcmp(rule->name, option->defname) == 0)
		{
			check_value(rule->type, option, options);
			return;
		}
		names = lappend(names, unconstify(char *, rule->name));
	}
	option_check_name(option, list_concat(remote_option_names(catalog), names));
	remote_option_check(option);
}

static void
check_combination(List *options, int place)
{
	DefElem *subject = option_find(options, "subject");
	DefElem *kind = option_find(options, "kind");
	bool is_subject = subject != NULL && defGetBoolean(subject);
	bool wants_literal = option_find(options, "language") || option_find(options, "datatype");

	for (int i = 0; i < lengthof(option_conflicts); i++)
		if (option_conflicts[i].place == place && option_find(options, option_conflicts[i].first) &&
			option_find(options, option_conflicts[i].second))
			ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
					errmsg("options \"%s\" and \"%s\" cannot be used together",
						   option_conflicts[i].first, option_conflicts[i].second));

	/* No error, since the other may be added next. */
	for (int i = 0; i < lengthof(option_needs); i++)
		if (option_find(options, option_needs[i].option) &&
			!option_find(options, option_needs[i].needed))
			ereport(WARNING, errmsg("option \"%s\" has no effect without option \"%s\"",
									option_needs[i].option, option_needs[i].needed));

	if (option_find(options, "update_endpoint") && !option_find(options, "endpoint"))
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("option \"update_endpoint\" needs option \"endpoint\""),
				errdetail("A server without an endpoint is the local store."));
	if (is_subject && (option_find(options, "predicate") || option_find(options, "variable")))
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("option \"subject\" cannot be used with \"predicate\" or \"variable\""));
	if (kind != NULL && option_term_kind(kind) == TERM_IRI && wants_literal)
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("a column of kind \"iri\" cannot have a language or a datatype"));
	if (is_subject && (wants_literal || (kind != NULL && option_term_kind(kind) == TERM_LITERAL)))
		ereport(ERROR, errcode(ERRCODE_FDW_INVALID_ATTRIBUTE_VALUE),
				errmsg("a subject column cannot be restricted to literals"));
}

PG_FUNCTION_INFO_V1(sparql_fdw_validator);

Datum
sparql_fdw_validator(PG_FUNCTION_ARGS)
{
	List *options = untransformRelOptions(PG_GETARG_DATUM(0));
	Oid catalog = PG_GETARG_OID(1);
	int place = catalog == ForeignServerRelationId ? ON_SERVER :
				catalog == ForeignTableRelationId  ? ON_TABLE :
				catalog == AttributeRelationId	   ? ON_COLUMN :
													 0;
	ListCell *cell;

	foreach(cell, options)
		check_option(lfirst_node(DefElem, cell), options, catalog, place);
	check_combination(options, place);
	PG_RETURN_VOID();
}
