/*
 * prefixes.c
 *	  Reading the table rdf.prefixes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "commands/defrem.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "syntax/prefixes.h"
#include "term/chars.h"

#define PREFIX_COLUMN 1
#define IRI_COLUMN 2

static Str
read_column(Relation table, HeapTuple tuple, int column)
{
	bool isnull;
	Datum value = heap_getattr(tuple, column, RelationGetDescr(table), &isnull);

	return isnull ? STR("") : str_from_cstring(TextDatumGetCString(value));
}

/* The row with that name, or for NULL all of them. */
static List *
read_prefixes(const Str *name)
{
	Oid relid = get_relname_relid("prefixes", get_namespace_oid("rdf", false));
	Snapshot snapshot =
		RegisterSnapshot(ActiveSnapshotSet() ? GetActiveSnapshot() : GetTransactionSnapshot());
	Relation table = table_open(relid, AccessShareLock);
	List *prefixes = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;
	Oid index = RelationGetPrimaryKeyIndex(table);

	if (name != NULL)
		ScanKeyInit(&key, PREFIX_COLUMN, BTEqualStrategyNumber, F_TEXTEQ,
					PointerGetDatum(cstring_to_text_with_len(name->data, name->len)));
	scan = systable_beginscan(table, index, OidIsValid(index), snapshot, name != NULL, &key);
	while ((tuple = systable_getnext(scan)) != NULL)
	{
		Prefix *prefix = palloc(sizeof(Prefix));

		prefix->name = read_column(table, tuple, PREFIX_COLUMN);
		prefix->iri = read_column(table, tuple, IRI_COLUMN);
		prefixes = lappend(prefixes, prefix);
	}
	systable_endscan(scan);
	table_close(table, NoLock);
	UnregisterSnapshot(snapshot);
	return prefixes;
}

bool
prefixes_lookup(Str prefix, Str *iri)
{
	List *found = read_prefixes(&prefix);

	if (found != NIL)
		*iri = ((Prefix *) linitial(found))->iri;
	return found != NIL;
}

bool
prefixes_suggest_wiki(Str text)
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
prefixes_wiki_namespace(const Prefix *prefix)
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
	*iri = prefixes_wiki_namespace(&(Prefix){prefix, *iri});
	return true;
}

PrefixLookup
prefixes_for_server(const List *options, Str request)
{
	bool is_remote = false;
	bool has_sign = false;
	ListCell *cell;

	foreach(cell, options)
		is_remote |= strcmp(lfirst_node(DefElem, cell)->defname, "endpoint") == 0;
	if (!is_remote)
		return prefixes_lookup;
	foreach(cell, options)
		has_sign |= prefixes_suggest_wiki(str_from_cstring(defGetString(lfirst(cell))));
	return has_sign || prefixes_suggest_wiki(request) ? lookup_for_wiki : prefixes_lookup;
}

List *
prefixes_all(void)
{
	return read_prefixes(NULL);
}
