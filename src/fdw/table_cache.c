/*
 * table_cache.c
 *	  Keeps the descriptions of foreign tables, since parsing their options is much of the work of
 *	  a small query.
 *
 * Any change to one of them starts the cache afresh.  A change to rdf.prefixes counts as one to
 * every server.
 */
#include "postgres.h"

#include "access/table.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "fdw/table.h"

typedef struct CachedTable
{
	Oid relid;
	const RdfTable *table; /* NULL until it has been described without an error */
} CachedTable;

static MemoryContext cache_context;
static HTAB *tables;
static bool is_outdated;

static void
on_relation_change(Datum arg, Oid relid)
{
	if (tables != NULL && (!OidIsValid(relid) || hash_search(tables, &relid, HASH_FIND, NULL)))
		is_outdated = true;
}

static void
on_server_change(Datum arg, int cache, uint32 hash)
{
	is_outdated = true;
}

static void
start_afresh(void)
{
	HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(CachedTable)};
	MemoryContext old = cache_context;

	tables = NULL;
	cache_context =
		AllocSetContextCreate(TopMemoryContext, "sparql_fdw tables", ALLOCSET_SMALL_SIZES);

	/* This transaction's plans and scans may point into the old descriptions. */
	if (old != NULL)
		MemoryContextSetParent(old, TopTransactionContext);
	else
	{
		CacheRegisterRelcacheCallback(on_relation_change, (Datum) 0);
		CacheRegisterSyscacheCallback(FOREIGNSERVEROID, on_server_change, (Datum) 0);
	}
	control.hcxt = cache_context;
	tables = hash_create("sparql_fdw tables", 16, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	is_outdated = false;
}

static const RdfTable *
describe_for_cache(Oid relid)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw table", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Relation relation = table_open(relid, NoLock);
	const RdfTable *table = table_describe(relation);

	table_close(relation, NoLock);
	MemoryContextSwitchTo(caller);
	MemoryContextSetParent(context, cache_context);
	return table;
}

const RdfTable *
table_get(Oid relid)
{
	CachedTable *entry;
	bool found;

	if (tables == NULL || is_outdated)
		start_afresh();
	entry = hash_search(tables, &relid, HASH_ENTER, &found);
	if (!found)
		entry->table = NULL;

	if (entry->table == NULL)
		entry->table = describe_for_cache(relid);
	return entry->table;
}
