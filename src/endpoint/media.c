/*
 * media.c
 *	  Media types: the formats that we read and write, and content negotiation.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "endpoint/media.h"
#include "endpoint/text.h"

#define JSON_RESULTS "application/sparql-results+json"
#define XML_RESULTS "application/sparql-results+xml"

#define JSON_FORMAT                                                                                \
	{                                                                                              \
		"json", JSON_RESULTS, {JSON_RESULTS, "application/json"},                                  \
		{                                                                                          \
			"srj"                                                                                  \
		}                                                                                          \
	}
#define XML_FORMAT                                                                                 \
	{                                                                                              \
		"xml", XML_RESULTS, {XML_RESULTS, "application/xml", "text/xml"},                          \
		{                                                                                          \
			"srx"                                                                                  \
		}                                                                                          \
	}

const Format media_solution_formats[] = {
	JSON_FORMAT,
	XML_FORMAT,
	{"tsv", "text/tab-separated-values; charset=utf-8", {"text/tab-separated-values"}},
	{"csv", "text/csv; charset=utf-8", {"text/csv"}},
	{NULL},
};

const Format media_boolean_formats[] = {JSON_FORMAT, XML_FORMAT, {NULL}};

const Format media_graph_formats[] = {
	{"turtle", "text/turtle; charset=utf-8", {"text/turtle", "application/x-turtle"}, {"ttl"}},
	{"ntriples", "application/n-triples", {"application/n-triples", "text/plain"}, {"nt"}},
	{"rdfxml",
	 "application/rdf+xml",
	 {"application/rdf+xml", "application/xml", "text/xml"},
	 {"rdf", "owl", "xml"}},
	{NULL},
};

/* How closely a range of an Accept header names a type. The closest one decides. */
typedef enum Match
{
	MATCH_NONE,
	MATCH_ANY_TYPE,
	MATCH_ANY_SUBTYPE,
	MATCH_EXACT,
	MATCH_COUNT
} Match;

static const char *
skip_space(const char *text)
{
	return text + strspn(text, " \t");
}

/* Whether text starts with the token, in any case, and nothing more of a token follows. */
static bool
token_is(const char *text, const char *token)
{
	size_t length = strlen(token);

	return strncasecmp(text, token, length) == 0 && strchr(" \t;,\"", text[length]) != NULL;
}

/* Where the value of a parameter starts, given as "name=", in the first element of a list. */
static const char *
find_parameter(const char *element, const char *name)
{
	const char *next = element;

	while (*(next += strcspn(next, ";,")) == ';')
	{
		next = skip_space(next + 1);
		if (strncasecmp(next, name, strlen(name)) == 0)
		{
			next += strlen(name);
			return *next == '"' ? next + 1 : next;
		}
	}
	return NULL;
}

bool
media_type_is(const char *content_type, const char *type)
{
	return content_type != NULL && token_is(skip_space(content_type), type);
}

bool
media_is_utf8(const char *content_type)
{
	const char *charset = content_type != NULL ? find_parameter(content_type, "charset=") : NULL;

	return charset == NULL || token_is(charset, "utf-8") || token_is(charset, "utf8") ||
		   token_is(charset, "us-ascii");
}

static Match
match_range(const char *range, const char *type)
{
	size_t major_length = strcspn(type, "/") + 1;

	if (token_is(range, type))
		return MATCH_EXACT;
	if (strncasecmp(range, type, major_length) == 0 && token_is(range + major_length, "*"))
		return MATCH_ANY_SUBTYPE;
	return token_is(range, "*/*") || token_is(range, "*") ? MATCH_ANY_TYPE : MATCH_NONE;
}

/* The weight that the closest range gives, with its closeness to break ties. */
static int
preference(const char *accept, const char *type, Match least_match)
{
	Match closest = MATCH_NONE;
	double quality = 0;

	if (accept == NULL || *skip_space(accept) == '\0')
		accept = "*/*";
	for (const char *range = accept; range != NULL; range = strchr(range, ','))
	{
		Match match;

		range = skip_space(*range == ',' ? range + 1 : range);
		match = match_range(range, type);
		if (match > closest && match >= least_match)
		{
			const char *weight = find_parameter(range, "q=");

			closest = match;
			quality = weight != NULL ? strtod(weight, NULL) : 1;
		}
	}
	if (!(quality > 0))
		return 0;
	return (int) ((quality < 1 ? quality : 1) * 1000 + 0.5) * MATCH_COUNT + (int) closest;
}

int
media_preference(const char *accept, const char *type)
{
	return preference(accept, type, MATCH_ANY_TYPE);
}

const Format *
media_negotiate(const Format *formats, const char *accept)
{
	const Format *best = NULL;
	int best_preference = 0;

	for (const Format *format = formats; format->name != NULL; format++)
		for (int i = 0; format->types[i] != NULL; i++)
		{
			/* We reply with the registered type, so only that may answer a wildcard. */
			int wanted =
				preference(accept, format->types[i], i == 0 ? MATCH_ANY_TYPE : MATCH_EXACT);

			/* Among equals, a registered type beats a stand-in for another format. */
			wanted = wanted > 0 ? 2 * wanted + (i == 0) : 0;
			if (wanted > best_preference)
			{
				best = format;
				best_preference = wanted;
			}
		}
	return best;
}

const Format *
media_find_by_type(const Format *formats, const char *content_type)
{
	for (const Format *format = formats; format->name != NULL; format++)
		for (const char *const *type = format->types; *type != NULL; type++)
			if (media_type_is(content_type, *type))
				return format;
	return NULL;
}

const Format *
media_find_by_name(const Format *formats, const char *name_or_extension)
{
	for (const Format *format = formats; format->name != NULL; format++)
	{
		if (strcasecmp(name_or_extension, format->name) == 0)
			return format;
		for (const char *const *extension = format->extensions; *extension != NULL; extension++)
			if (strcasecmp(name_or_extension, *extension) == 0)
				return format;
	}
	return NULL;
}

char *
media_list_types(const Format *formats)
{
	Buffer list = {0};

	for (const Format *format = formats; format->name != NULL; format++)
	{
		buffer_append_text(&list, format == formats ? "" : ", ");
		buffer_append_text(&list, format->types[0]);
	}
	return list.data;
}
