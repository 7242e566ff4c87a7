/*
 * wiki.c
 *	  What an undeclared "schema:" means in a request to Wikidata or DBpedia.
 */
#include "postgres.h"

#include "commands/defrem.h"

#include "syntax/prefixes.h"
#include "syntax/wiki.h"
#include "term/chars.h"

bool
wiki_is_suggested(Str text)
{
	static const char *const signs[] = {"wikidata.org", "wikipedia.org", "wikiba.se", "dbpedia.org",
										"wd:",			"wdt:",			 "wikibase:", "dbo:",
										"dbp:",			"dbr:"};

	for (size_t i = 0; i < lengthof(signs); i++)
	{
		Str sign = str_from_cstring(signs[i]);
		int at;

		for (Str rest = text; rest.len > 0 && (at = str_find(rest, sign)) >= 0;
			 rest = str_skip(rest, at + 1))
		{
			if (rest.data + at == text.data || !chars_is_letter(rest.data[at - 1]))
				return true;
		}
	}
	return false;
}

Str
wiki_namespace(const Prefix *prefix)
{
	if (str_equal(prefix->name, STR("schema")) &&
		str_equal(prefix->iri, STR("https://schema.org/")))
		return STR("http://schema.org/");
	return prefix->iri;
}

static bool
lookup_for_wiki(Str prefix, Str *iri)
{
	if (!prefixes_lookup(prefix, iri))
		return false;
	*iri = wiki_namespace(&(Prefix){prefix, *iri});
	return true;
}

PrefixLookup
wiki_prefixes_for_server(const List *options, Str request)
{
	bool is_remote = false;
	bool has_sign = false;
	ListCell *cell;

	foreach(cell, options)
		is_remote |= strcmp(lfirst_node(DefElem, cell)->defname, "endpoint") == 0;
	if (!is_remote)
		return prefixes_lookup;
	foreach(cell, options)
		has_sign |= wiki_is_suggested(str_from_cstring(defGetString(lfirst(cell))));
	return has_sign || wiki_is_suggested(request) ? lookup_for_wiki : prefixes_lookup;
}
