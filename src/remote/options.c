/*
 * options.c
 *	  The options that say how an endpoint is reached.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_foreign_server.h"
#include "catalog/pg_foreign_table.h"
#include "catalog/pg_user_mapping.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "utils/guc.h"

#include "remote/options.h"
#include "remote/url.h"
#include "term/iri.h"

typedef enum OptionType
{
	OPTION_URL,
	OPTION_IRI,
	OPTION_PROXY,
	OPTION_TEXT,
	OPTION_FILE,
	OPTION_DIALECT,
	OPTION_CHOICE,
	OPTION_COUNT,
	OPTION_POSITIVE,
	OPTION_TIME, /* a bare number is seconds */
	OPTION_SIZE	 /* a bare number is bytes */
} OptionType;

#define ON_SERVER 1
#define ON_TABLE 2
#define ON_MAPPING 4

typedef struct RemoteOption
{
	const char *name;
	int places;
	OptionType type;
	size_t offset;
	const char *initial;
	const char *const *choices; /* in the order of the field's enum */
} RemoteOption;

#define FIELD(name) offsetof(RemoteServer, name)

static const char *const methods[] = {"auto", "get", "post", NULL};
static const char *const formats[] = {"json", "xml", NULL};
static const char *const auth_methods[] = {"auto", "basic", "digest", NULL};

static const RemoteOption remote_options[] = {
	{"endpoint", ON_SERVER, OPTION_URL, FIELD(endpoint)},
	{"update_endpoint", ON_SERVER, OPTION_URL, FIELD(update_endpoint)},
	{"service", ON_SERVER, OPTION_IRI, FIELD(service)},
	{"dialect", ON_SERVER, OPTION_DIALECT, FIELD(dialect)},
	{"timeout", ON_SERVER, OPTION_TIME, FIELD(http.timeout), "1h"},
	{"connect_timeout", ON_SERVER, OPTION_TIME, FIELD(http.connect_timeout), "30s"},
	{"retries", ON_SERVER, OPTION_COUNT, FIELD(retries), "3"},
	{"max_connections", ON_SERVER, OPTION_POSITIVE, FIELD(http.max_connections), "8"},
	{"max_response_size", ON_SERVER, OPTION_SIZE, FIELD(http.max_response_size)},
	{"proxy", ON_SERVER, OPTION_PROXY, FIELD(http.proxy)},
	{"ca_file", ON_SERVER, OPTION_FILE, FIELD(http.ca_file)},
	{"user_agent", ON_SERVER, OPTION_TEXT, FIELD(http.user_agent),
	 "sparql_fdw/" EXTVERSION " (SPARQL foreign data wrapper; PostgreSQL " PG_MAJORVERSION ")"},
	{"method", ON_SERVER, OPTION_CHOICE, FIELD(method), NULL, methods},
	{"format", ON_SERVER, OPTION_CHOICE, FIELD(format), NULL, formats},
	{"auth_method", ON_SERVER, OPTION_CHOICE, FIELD(credentials.auth), NULL, auth_methods},
	{"batch_size", ON_SERVER | ON_TABLE, OPTION_POSITIVE, FIELD(batch_size), "500"},
	{"page_size", ON_SERVER | ON_TABLE, OPTION_COUNT, FIELD(page_size)},
	{"cache_ttl", ON_SERVER | ON_TABLE, OPTION_TIME, FIELD(http.cache_ttl)},
	{"user", ON_MAPPING, OPTION_TEXT, FIELD(credentials.user)},
	{"password", ON_MAPPING, OPTION_TEXT, FIELD(credentials.password)},
	{"token", ON_MAPPING, OPTION_TEXT, FIELD(credentials.token)},
	{"sslcert", ON_MAPPING, OPTION_FILE, FIELD(credentials.sslcert)},
	{"sslkey", ON_MAPPING, OPTION_FILE, FIELD(credentials.sslkey)},
	{"proxy_user", ON_MAPPING, OPTION_TEXT, FIELD(credentials.proxy_user)},
	{"proxy_password", ON_MAPPING, OPTION_TEXT, FIELD(credentials.proxy_password)},
};

static _Noreturn void reject_value(const RemoteOption *option, const char *value,
								   const char *expected);

List *
remote_option_names(Oid catalog)
{
	int place = catalog == ForeignServerRelationId ? ON_SERVER :
				catalog == ForeignTableRelationId  ? ON_TABLE :
				catalog == UserMappingRelationId   ? ON_MAPPING :
													 0;
	List *names = NIL;

	for (int i = 0; i < lengthof(remote_options); i++)
	{
		if (remote_options[i].places & place)
			names = lappend(names, pstrdup(remote_options[i].name));
	}
	return names;
}

static const RemoteOption *
find_option(const char *name)
{
	for (int i = 0; i < lengthof(remote_options); i++)
	{
		if (strcmp(remote_options[i].name, name) == 0)
			return &remote_options[i];
	}
	return NULL;
}

/* For text that may hold a secret: neither the value nor the statement may reach the log. */
static void
check_text(const RemoteOption *option, const char *problem)
{
	if (problem != NULL)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("invalid value for option \"%s\": %s", option->name, problem),
						errhidestmt(true)));
}

static void
reject_value(const RemoteOption *option, const char *value, const char *expected)
{
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("invalid value for option \"%s\": \"%s\"", option->name, value),
					errhint("The value must be %s.", expected)));
}

static int
read_choice(const RemoteOption *option, const char *value)
{
	StringInfoData expected;

	initStringInfo(&expected);
	for (int i = 0; option->choices[i] != NULL; i++)
	{
		if (pg_strcasecmp(option->choices[i], value) == 0)
			return i;
		appendStringInfo(&expected, "%s%s", i == 0 ? "one of: " : ", ", option->choices[i]);
	}
	reject_value(option, value, expected.data);
}

static int
read_integer(const RemoteOption *option, const char *value, int minimum)
{
	char *end;
	long number = strtol(value, &end, 10);

	if (end == value || *end != '\0' || number < minimum || number > PG_INT32_MAX)
		reject_value(option, value, psprintf("an integer from %d to %d", minimum, PG_INT32_MAX));
	return (int) number;
}

/* In milliseconds. */
static int
read_time(const RemoteOption *option, const char *value)
{
	double time;

	if (parse_real(value, &time, 0, NULL))
		time *= 1000;
	else if (!parse_real(value, &time, GUC_UNIT_MS, NULL))
		time = -1;
	if (time < 0 || time > PG_INT32_MAX)
		reject_value(option, value,
					 "a time of up to 24 days, such as '500ms', '30s' or '5min', or 0 for none");
	return (int) ceil(time);
}

static int64
read_size(const RemoteOption *option, const char *value)
{
	double size;

	if (!parse_real(value, &size, GUC_UNIT_BYTE, NULL) || size < 0 || size >= (double) PG_INT64_MAX)
		reject_value(option, value, "a size such as '64kB', '500MB' or '1GB', or 0 for no limit");
	return (int64) ceil(size);
}

static const Dialect *
read_dialect(const RemoteOption *option, const char *value)
{
	const Dialect *dialect = dialect_find(value);

	if (dialect == NULL && pg_strcasecmp(value, "auto") != 0)
		reject_value(option, value, psprintf("one of: auto, %s", dialect_list_names()));
	return dialect;
}

static const char *
read_text(const RemoteOption *option, const char *value)
{
	Url url;

	if (http_has_control_characters(value))
		check_text(option, "it holds a line break or another control character");
	if (option->type == OPTION_PROXY)
		check_text(option, url_proxy_problem(value));
	if (option->type == OPTION_IRI && !iri_is_valid(str_from_cstring(value)))
		reject_value(option, value, "an absolute IRI, without angle brackets");
	if (option->type != OPTION_URL)
		return value;
	check_text(option, url_parse(value, &url));
	return url_text(&url);
}

static void
set_option(RemoteServer *server, const RemoteOption *option, const char *value)
{
	void *field = (char *) server + option->offset;

	switch (option->type)
	{
		case OPTION_URL:
		case OPTION_IRI:
		case OPTION_PROXY:
		case OPTION_TEXT:
		case OPTION_FILE:
			*(const char **) field = read_text(option, value);
			break;
		case OPTION_DIALECT:
			*(const Dialect **) field = read_dialect(option, value);
			break;
		case OPTION_CHOICE:
			*(int *) field = read_choice(option, value);
			break;
		case OPTION_COUNT:
		case OPTION_POSITIVE:
			*(int *) field = read_integer(option, value, option->type == OPTION_POSITIVE ? 1 : 0);
			break;
		case OPTION_TIME:
			*(int *) field = read_time(option, value);
			break;
		case OPTION_SIZE:
			*(int64 *) field = read_size(option, value);
			break;
	}
}

void
remote_option_check(DefElem *definition)
{
	const RemoteOption *option = find_option(definition->defname);
	RemoteServer scratch;

	if (option == NULL)
		return;
	if (option->type == OPTION_FILE && !superuser())
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
						errmsg("only a superuser may set option \"%s\"", option->name),
						errdetail("It names a file on the database server."), errhidestmt(true)));
	set_option(&scratch, option, defGetString(definition));
}

void
remote_options_apply(RemoteServer *server, List *options)
{
	ListCell *cell;

	for (int i = 0; i < lengthof(remote_options); i++)
	{
		if (remote_options[i].initial != NULL)
			set_option(server, &remote_options[i], remote_options[i].initial);
	}
	foreach(cell, options)
	{
		DefElem *definition = lfirst_node(DefElem, cell);
		const RemoteOption *option = find_option(definition->defname);

		if (option != NULL)
			set_option(server, option, defGetString(definition));
	}
}
