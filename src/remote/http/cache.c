/*
 * cache.c
 *	  Whole responses, kept for cache_ttl by the process that fetched them.
 */
#include "postgres.h"

#include "common/cryptohash.h"
#include "common/sha2.h"
#include "lib/ilist.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "remote/http/cache.h"
#include "remote/settings.h"

/* A digest, so that no secret lingers here. */
typedef struct CacheKey
{
	uint8 digest[PG_SHA256_DIGEST_LENGTH];
} CacheKey;

typedef struct CacheEntry
{
	CacheKey key;
	dlist_node node;
	TimestampTz expires;
	char *endpoint; /* starts the one allocation, which the head and body share */
	Str head;
	Str body;
	int64 size;
} CacheEntry;

static HTAB *entries = NULL;
static dlist_head by_last_use = DLIST_STATIC_INIT(by_last_use);
static int64 total_size = 0;

static CacheKey
make_key(const HttpRequest *request)
{
	HttpRequest undelayed = *request;
	pg_cryptohash_ctx *hash = pg_cryptohash_create(PG_SHA256);
	CacheKey key;
	Str packed;

	undelayed.delay = 0;
	packed = http_request_pack(&undelayed);
	if (pg_cryptohash_init(hash) < 0 ||
		pg_cryptohash_update(hash, (const uint8 *) packed.data, packed.len) < 0 ||
		pg_cryptohash_final(hash, key.digest, sizeof(key.digest)) < 0)
		elog(ERROR, "could not hash a request: %s", pg_cryptohash_error(hash));
	pg_cryptohash_free(hash);
	pfree((char *) packed.data);
	return key;
}

static void
remove_entry(CacheEntry *entry)
{
	total_size -= entry->size;
	dlist_delete(&entry->node);
	pfree(entry->endpoint);
	hash_search(entries, &entry->key, HASH_REMOVE, NULL);
}

int
http_cache_body_limit(void)
{
	return (int) Min((int64) remote_cache_size * 1024 / 4, (int64) MaxAllocSize / 4);
}

bool
http_cache_find(const HttpRequest *request, Str *head, Str *body)
{
	CacheKey key;
	CacheEntry *entry;

	if (entries == NULL)
		return false;
	key = make_key(request);
	entry = hash_search(entries, &key, HASH_FIND, NULL);
	if (entry == NULL)
		return false;
	if (entry->expires <= GetCurrentTimestamp())
	{
		remove_entry(entry);
		return false;
	}
	dlist_move_head(&by_last_use, &entry->node);
	*head = entry->head;
	*body = entry->body;
	return true;
}

void
http_cache_store(const HttpRequest *request, Str head, Str body)
{
	CacheKey key = make_key(request);
	size_t name_size = strlen(request->endpoint) + 1;
	size_t size = name_size + head.len + body.len;
	CacheEntry *entry;
	char *bytes;

	if (entries == NULL)
	{
		HASHCTL control = {.keysize = sizeof(CacheKey), .entrysize = sizeof(CacheEntry)};

		entries = hash_create("sparql_fdw responses", 256, &control, HASH_ELEM | HASH_BLOBS);
	}
	entry = hash_search(entries, &key, HASH_FIND, NULL);
	if (entry != NULL)
		remove_entry(entry);

	bytes = MemoryContextAllocExtended(TopMemoryContext, size, MCXT_ALLOC_NO_OOM);
	if (bytes == NULL)
		return;
	entry = hash_search(entries, &key, HASH_ENTER, NULL);
	entry->expires = TimestampTzPlusMilliseconds(GetCurrentTimestamp(), request->options.cache_ttl);
	entry->endpoint = memcpy(bytes, request->endpoint, name_size);
	entry->head = str_make(memcpy(bytes + name_size, head.data, head.len), head.len);
	entry->body = str_make(memcpy(bytes + name_size + head.len, body.data, body.len), body.len);
	entry->size = (int64) (size + sizeof(CacheEntry));
	dlist_push_head(&by_last_use, &entry->node);

	total_size += entry->size;
	while (total_size > (int64) remote_cache_size * 1024)
		remove_entry(dlist_tail_element(CacheEntry, node, &by_last_use));
}

void
http_cache_forget(const char *endpoint)
{
	dlist_mutable_iter iter;

	dlist_foreach_modify(iter, &by_last_use)
	{
		CacheEntry *entry = dlist_container(CacheEntry, node, iter.cur);

		if (strcmp(entry->endpoint, endpoint) == 0)
			remove_entry(entry);
	}
}
