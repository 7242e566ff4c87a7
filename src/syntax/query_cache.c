/*
 * query_cache.c
 *	  Keeps the trees of recent queries, such as one that is asked with other bindings for each row
 *	  of a table.
 *
 * A query has one slot that it can be in, and is kept from its second use, so that texts that never
 * come again cost only their hash.
 */
#include "postgres.h"

#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "algebra/copy.h"
#include "syntax/query_cache.h"

#define SLOT_COUNT 128
#define MAX_TEXT_LENGTH 4096

typedef struct CachedQuery
{
	MemoryContext context;
	Str text;
	ParseOptions options;
	SparqlQuery *query;
	uint64 prefixes_version;
} CachedQuery;

typedef struct Slot
{
	uint64 last_missed; /* the hash of a text */
	CachedQuery *cached;
} Slot;

static Slot slots[SLOT_COUNT];

/* 0 until changes are being counted. */
static uint64 prefixes_version;

/* A change to rdf.prefixes is announced as one to every server. */
static void
on_server_change(Datum arg, int cache, uint32 hash)
{
	prefixes_version++;
}

static bool
is_same_query(const CachedQuery *cached, Str text, const ParseOptions *options)
{
	return cached != NULL && cached->prefixes_version == prefixes_version &&
		   cached->options.language == options->language &&
		   cached->options.fallback_prefixes == options->fallback_prefixes &&
		   str_equal(cached->options.base, options->base) && str_equal(cached->text, text);
}

static void
keep(Slot *slot, CachedQuery parsed)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw query", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	CachedQuery *cached = palloc(sizeof(CachedQuery));

	*cached = (CachedQuery){
		context,
		str_copy(parsed.text),
		{parsed.options.language, str_copy(parsed.options.base), parsed.options.fallback_prefixes},
		query_copy(parsed.query),
		parsed.prefixes_version};
	MemoryContextSwitchTo(caller);

	MemoryContextSetParent(context, CacheMemoryContext);
	if (slot->cached != NULL)
		MemoryContextDelete(slot->cached->context);
	slot->cached = cached;
}

SparqlQuery *
query_cache_parse(Str text, const ParseOptions *options)
{
	CachedQuery parsed = {.text = text, .options = *options};
	uint64 hash;
	Slot *slot;

	if (text.len > MAX_TEXT_LENGTH)
		return parse_query(text, options);
	if (prefixes_version == 0)
	{
		CacheRegisterSyscacheCallback(FOREIGNSERVEROID, on_server_change, (Datum) 0);
		prefixes_version = 1;
	}

	/* Parsing would see the prefixes that others have committed during this transaction. */
	AcceptInvalidationMessages();

	hash = str_hash(text, 0);
	slot = &slots[hash % SLOT_COUNT];
	if (is_same_query(slot->cached, text, options))
		return query_copy(slot->cached->query);

	/* Taken first, since a change may be announced while the prefixes are being read. */
	parsed.prefixes_version = prefixes_version;
	parsed.query = parse_query(text, options);
	if (slot->last_missed == hash)
		keep(slot, parsed);
	slot->last_missed = hash;
	return parsed.query;
}
