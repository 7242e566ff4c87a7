/*
 * prefixes.c
 *	  Reading the table rdf.prefixes.
 *
 * It is read like a catalog, as last committed.  Plans and descriptions of tables are kept until it
 * changes, so one that was made under an old snapshot would stay wrong.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "compat.h"
#include "syntax/prefixes.h"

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
	Relation table = table_open(relid, AccessShareLock);
	List *prefixes = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;
	Oid index = RelationGetPrimaryKeyIndex(table, false);

	if (name != NULL)
		ScanKeyInit(&key, PREFIX_COLUMN, BTEqualStrategyNumber, F_TEXTEQ,
					PointerGetDatum(cstring_to_text_with_len(name->data, name->len)));
	scan = systable_beginscan(table, index, OidIsValid(index), NULL, name != NULL, &key);
	while ((tuple = systable_getnext(scan)) != NULL)
	{
		Prefix *prefix = palloc(sizeof(Prefix));

		prefix->name = read_column(table, tuple, PREFIX_COLUMN);
		prefix->iri = read_column(table, tuple, IRI_COLUMN);
		prefixes = lappend(prefixes, prefix);
	}
	systable_endscan(scan);
	table_close(table, NoLock);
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

List *
prefixes_all(void)
{
	return read_prefixes(NULL);
}
