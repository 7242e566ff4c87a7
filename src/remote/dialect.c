/*
 * dialect.c
 *	  What each kind of endpoint gets wrong.
 */
#include "postgres.h"

#include "remote/dialect.h"
#include "term/chars.h"

static const Dialect dialects[] = {
	{.name = "standard"},
	{
		.name = "virtuoso",
		.signature = "Virtuoso",
		.host = "dbpedia.org",
		.quirks = QUIRK_TYPED_STRINGS | QUIRK_INTEGER_DIVISION | QUIRK_ROUNDS_DOUBLES |
				  QUIRK_UNBOUND_JOINS | QUIRK_NUMERIC_BOOLEANS | QUIRK_BYTEWISE_REGEX |
				  QUIRK_EMPTY_SUBSTRING | QUIRK_DATE_ORDER | QUIRK_EQUALITY_REPLACES |
				  QUIRK_LANGUAGE_DATATYPE | QUIRK_ABORTS_ON_ERROR | QUIRK_SLOW_TERMS |
				  QUIRK_RECODES_TEXT | QUIRK_CAPS_SORTED_ROWS | QUIRK_CUTS_GRAPHS |
				  QUIRK_SHORT_YEARS | QUIRK_OFFSET_NEEDS_LIMIT,
		.max_values = DIALECT_SAFE_VALUES,
		.silent_limit = 1048576,
		.has_stable_labels = true,
		.looks_up_exists = true,
	},
	{.name = "blazegraph", .host = "query.wikidata.org", .looks_up_exists = true},
	{.name = "qlever", .host = "qlever.dev", .quirks = QUIRK_CHANGES_NUMERIC_TYPES},
	{.name = "fuseki", .signature = "Apache Jena Fuseki", .looks_up_exists = true},
	{.name = "graphdb", .signature = "GraphDB", .looks_up_exists = true},
	{.name = "neptune"},
	{.name = "oxigraph", .signature = "Oxigraph"},
};

const Dialect *
dialect_standard(void)
{
	return &dialects[0];
}

const Dialect *
dialect_find(const char *name)
{
	for (int i = 0; i < lengthof(dialects); i++)
	{
		if (pg_strcasecmp(dialects[i].name, name) == 0)
			return &dialects[i];
	}
	return NULL;
}

char *
dialect_list_names(void)
{
	StringInfoData names;

	initStringInfo(&names);
	for (int i = 0; i < lengthof(dialects); i++)
		appendStringInfo(&names, "%s%s", i > 0 ? ", " : "", dialects[i].name);
	return names.data;
}

const Dialect *
dialect_from_signature(const char *software)
{
	for (int i = 0; i < lengthof(dialects); i++)
	{
		if (dialects[i].signature != NULL && strstr(software, dialects[i].signature) != NULL)
			return &dialects[i];
	}
	return NULL;
}

const Dialect *
dialect_from_host(const char *host)
{
	for (int i = 0; i < lengthof(dialects); i++)
	{
		if (dialects[i].host != NULL && strcmp(dialects[i].host, host) == 0)
			return &dialects[i];
	}
	return NULL;
}

static bool
starts_with_year(const Term *term)
{
	return term->datatype == DT_DATE || term->datatype == DT_DATE_TIME ||
		   (term->datatype == DT_OTHER && str_starts_with(term->tag, STR(XSD_NS "gYear")));
}

static void
pad_negative_year(Term *term)
{
	Str text = term->text;
	int end = 1;

	while (end < text.len && chars_is_digit((unsigned char) text.data[end]))
		end++;
	if (str_starts_with(text, STR("-")) && end > 1 && end < 5)
		term->text =
			str_from_cstring(psprintf("-%.*s%.*s", 5 - end, "000", text.len - 1, text.data + 1));
}

void
dialect_repair_term(const Dialect *dialect, Term *term)
{
	if (term->kind != TERM_LITERAL)
		return;
	if ((dialect->quirks & QUIRK_SHORT_YEARS) && starts_with_year(term))
		pad_negative_year(term);
	else if ((dialect->quirks & QUIRK_ROUNDS_DOUBLES) && term->datatype == DT_DECIMAL &&
			 term->text.len > 0 && isalpha((unsigned char) term->text.data[term->text.len - 1]))
		term->datatype = DT_DOUBLE; /* NaN or INF, which its decimals can be */
	else if ((dialect->quirks & QUIRK_NUMERIC_BOOLEANS) && term->datatype == DT_BOOLEAN)
	{
		if (str_equal(term->text, STR("1")))
			term->text = STR("true");
		else if (str_equal(term->text, STR("0")))
			term->text = STR("false");
	}
}
