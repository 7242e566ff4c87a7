/*
 * cache.c
 *	  Keeps a directory of the rows that were read, and the data of the latest of them.
 *
 * Everything cached belongs to one version of the store, and is dropped when another is asked for.
 * Versions are never reused, so no rollback, restore or DROP EXTENSION can leave anything stale.
 *
 * Data goes into a ring, where the newest overwrites the oldest at no cost.  The directory
 * outlasts it, and finds the row again by its address.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "nodes/pg_list.h"
#include "utils/memutils.h"

#include "store/cache.h"
#include "store/settings.h"

#define WRITE_CACHE_SIZE ((Size) 4 * 1024 * 1024)
#define LEAF_ROWS 64
#define COUNT_SLOTS 256
#define IRI_SLOTS 1024
#define MAX_IRI_LENGTH 200

/* What a row takes in the directory, if leaves are half full. */
#define DIRECTORY_ROW_SIZE (128 + 2 * (sizeof(Key) + sizeof(CachedRow *)))

typedef struct Leaf
{
	int count;
	Key lows[LEAF_ROWS];
	CachedRow *rows[LEAF_ROWS];
} Leaf;

/* The known rows of one tree, as a B-tree of two levels. */
typedef struct Directory
{
	TreeId tree;
	CachedRow *latest;
	int count;
	int capacity;
	Key *lows; /* the first is KEY_MIN */
	Leaf **leaves;
} Directory;

typedef struct CountedRange
{
	uint64 tree;
	Key from;
	Key to;
} CountedRange;

typedef struct RangeCounts
{
	CountedRange ranges[COUNT_SLOTS];
	int counts[COUNT_SLOTS];
} RangeCounts;

typedef struct KnownIri
{
	TermId id;
	int length;
	char text[FLEXIBLE_ARRAY_MEMBER];
} KnownIri;

struct RowCache
{
	CacheHorizon horizon;
	uint64 version;
	MemoryContext context; /* of all but the ring */
	Directory *directories[TREE_FIRST_CLOSURE];
	List *closure_directories;
	Size row_count;
	RangeCounts *range_counts;
	KnownIri **iris; /* by hash; a later one takes the slot */

	char *ring;
	Size ring_size;
	uint64 head;	 /* the position of the next data */
	uint64 newest;	 /* the position of the last data, or 0 if that is "oversized" */
	char *oversized; /* the last data that was too large for the ring */
};

static RowCache query_cache;
static RowCache write_cache;

RowCache *
cache_for_queries(void)
{
	return &query_cache;
}

RowCache *
cache_for_writes(void)
{
	return &write_cache;
}

const CacheHorizon *
cache_horizon(const RowCache *cache)
{
	return &cache->horizon;
}

void
cache_forget(RowCache *cache)
{
	cache->version = 0;
}

static Size
wanted_ring_size(const RowCache *cache)
{
	return cache == &write_cache ? WRITE_CACHE_SIZE : (Size) store_cache_size * 1024;
}

static void
start_afresh(RowCache *cache, uint64 version)
{
	Size ring_size = wanted_ring_size(cache);

	/* Going back to the start of the ring keeps a small working set on the same pages. */
	cache->head = (cache->head / ring_size + 1) * ring_size;
	cache->horizon.oldest = cache->head;
	cache->version = 0;
	memset(cache->directories, 0, sizeof(cache->directories));
	cache->closure_directories = NIL;
	cache->row_count = 0;
	cache->range_counts = NULL;
	cache->iris = NULL;
	cache->oversized = NULL;
	if (cache->context == NULL)
		cache->context =
			AllocSetContextCreate(TopMemoryContext, "sparql_fdw store cache", (Size) 64 * 1024,
								  (Size) 64 * 1024, (Size) 1024 * 1024);
	MemoryContextReset(cache->context);

	if (cache->ring_size != ring_size)
	{
		if (cache->ring_size != 0)
			pfree(cache->ring);
		cache->ring_size = 0;
		cache->ring = MemoryContextAllocHuge(TopMemoryContext, ring_size + ROW_PADDING);
		cache->ring_size = ring_size;
	}
	cache->version = version;
}

static char *
allocate_data(void *arg, int size)
{
	RowCache *cache = arg;
	Size offset = cache->head % cache->ring_size;

	if (cache->oversized != NULL)
		pfree(cache->oversized);
	cache->oversized = NULL;
	if ((Size) size > cache->ring_size / 8)
	{
		cache->newest = 0;
		cache->oversized = MemoryContextAllocHuge(cache->context, (Size) size + ROW_PADDING);
		return cache->oversized;
	}
	if (offset + size > cache->ring_size)
	{
		cache->head += cache->ring_size - offset;
		offset = 0;
	}
	cache->newest = cache->head;
	cache->head += size;
	cache->horizon.oldest = Max(cache->horizon.oldest, cache->head - cache->ring_size);
	return cache->ring + offset;
}

static Directory *
create_directory(RowCache *cache, TreeId tree)
{
	MemoryContext caller = MemoryContextSwitchTo(cache->context);
	Directory *directory = palloc0(sizeof(Directory));

	directory->tree = tree;
	directory->count = 1;
	directory->capacity = 4;
	directory->lows = palloc0(directory->capacity * sizeof(Key));
	directory->leaves = palloc(directory->capacity * sizeof(Leaf *));
	directory->leaves[0] = palloc(sizeof(Leaf));
	directory->leaves[0]->count = 0;
	if (tree < TREE_FIRST_CLOSURE)
		cache->directories[tree] = directory;
	else
		cache->closure_directories = lappend(cache->closure_directories, directory);
	MemoryContextSwitchTo(caller);
	return directory;
}

static Directory *
directory_of(RowCache *cache, TreeId tree)
{
	ListCell *cell;

	if (tree < TREE_FIRST_CLOSURE && cache->directories[tree] != NULL)
		return cache->directories[tree];
	foreach(cell, cache->closure_directories)
	{
		if (((Directory *) lfirst(cell))->tree == tree)
			return lfirst(cell);
	}
	return create_directory(cache, tree);
}

/* How many of the sorted keys are not after "key". */
static inline int
count_up_to(const Key *keys, int count, const Key *key)
{
	int low = 0;

	while (count > 0)
	{
		int half = count / 2;
		bool onward = key_compare(&keys[low + half], key) <= 0;

		low = onward ? low + half + 1 : low;
		count = onward ? count - half - 1 : half;
	}
	return low;
}

static bool
covers(const CachedRow *row, const Key *key)
{
	return key_compare(&row->low, key) <= 0 && key_below(key, &row->high);
}

static CachedRow *
directory_search(const Directory *directory, const Key *key)
{
	const Leaf *leaf;
	int index;

	if (directory->latest != NULL && covers(directory->latest, key))
		return directory->latest;
	leaf = directory->leaves[count_up_to(directory->lows, directory->count, key) - 1];
	index = count_up_to(leaf->lows, leaf->count, key) - 1;
	return index >= 0 && key_below(key, &leaf->rows[index]->high) ? leaf->rows[index] : NULL;
}

static void
split_leaf(RowCache *cache, Directory *directory, int index)
{
	Leaf *left = directory->leaves[index];
	Leaf *right = MemoryContextAlloc(cache->context, sizeof(Leaf));
	int following = directory->count - index - 1;

	if (directory->count == directory->capacity)
	{
		Size capacity = (Size) directory->capacity * 2;

		directory->lows = repalloc(directory->lows, capacity * sizeof(Key));
		directory->leaves = repalloc(directory->leaves, capacity * sizeof(Leaf *));
		directory->capacity = (int) capacity;
	}
	left->count = right->count = LEAF_ROWS / 2;
	memcpy(right->lows, &left->lows[left->count], right->count * sizeof(Key));
	memcpy(right->rows, &left->rows[left->count], right->count * sizeof(CachedRow *));
	index++;
	memmove(&directory->lows[index + 1], &directory->lows[index], following * sizeof(Key));
	memmove(&directory->leaves[index + 1], &directory->leaves[index], following * sizeof(Leaf *));
	directory->lows[index] = right->lows[0];
	directory->leaves[index] = right;
	directory->count++;
}

static CachedRow *
directory_add(RowCache *cache, Directory *directory, const Row *row)
{
	CachedRow *cached = MemoryContextAlloc(cache->context, sizeof(CachedRow));
	int index = count_up_to(directory->lows, directory->count, &row->low) - 1;
	Leaf *leaf;

	*cached = (CachedRow){row->low, row->high, row->data, cache->newest, row->size, row->address};
	if (directory->leaves[index]->count == LEAF_ROWS)
	{
		split_leaf(cache, directory, index);
		index += key_compare(&directory->lows[index + 1], &row->low) <= 0;
	}
	leaf = directory->leaves[index];
	index = count_up_to(leaf->lows, leaf->count, &row->low);
	memmove(&leaf->lows[index + 1], &leaf->lows[index], (leaf->count - index) * sizeof(Key));
	memmove(&leaf->rows[index + 1], &leaf->rows[index],
			(leaf->count - index) * sizeof(CachedRow *));
	leaf->lows[index] = row->low;
	leaf->rows[index] = cached;
	leaf->count++;
	cache->row_count++;
	return cached;
}

static bool
fetch_again(RowCache *cache, const Rows *rows, CachedRow *cached)
{
	cached->data = row_fetch(rows, &cached->address, cached->size, allocate_data, cache);
	cached->position = cache->newest;
	return cached->data != NULL;
}

const CachedRow *
cache_find(RowCache *cache, uint64 version, const Rows *rows, TreeId tree, const Key *floor,
		   const Key *key)
{
	Directory *directory;
	CachedRow *cached;
	Row row;

	if (unlikely(cache->version != version || cache->ring_size != wanted_ring_size(cache)))
		start_afresh(cache, version);
	directory = directory_of(cache, tree);
	cached = directory_search(directory, key);
	if (cached != NULL &&
		(cached->position >= cache->horizon.oldest || fetch_again(cache, rows, cached)))
		return directory->latest = cached;

	/* If the row has moved, as in VACUUM FULL, so have the others. */
	if (cached != NULL || cache->row_count * DIRECTORY_ROW_SIZE > cache->ring_size / 2)
	{
		start_afresh(cache, version);
		directory = directory_of(cache, tree);
	}
	if (!row_find(rows, tree, floor, key, allocate_data, cache, &row) || !key_below(key, &row.high))
		return NULL;
	return directory->latest = directory_add(cache, directory, &row);
}

int
cache_count(RowCache *cache, uint64 version, const Rows *rows, TreeId tree, const Key *from,
			const Key *to, int limit)
{
	CountedRange range = {tree, *from, *to};
	uint32 slot = hash_bytes((const unsigned char *) &range, sizeof(range)) % COUNT_SLOTS;

	if (cache->version != version)
		start_afresh(cache, version);
	if (cache->range_counts == NULL)
		cache->range_counts = MemoryContextAllocZero(cache->context, sizeof(RangeCounts));
	if (memcmp(&cache->range_counts->ranges[slot], &range, sizeof(range)) != 0)
	{
		cache->range_counts->counts[slot] = row_count(rows, tree, from, to, limit, NULL);
		cache->range_counts->ranges[slot] = range;
	}
	return cache->range_counts->counts[slot];
}

static KnownIri **
iri_slot(RowCache *cache, uint64 version, Str iri)
{
	if (cache->version != version)
		start_afresh(cache, version);
	if (cache->iris == NULL)
		cache->iris = MemoryContextAllocZero(cache->context, IRI_SLOTS * sizeof(KnownIri *));
	return &cache->iris[str_hash(iri, 0) % IRI_SLOTS];
}

TermId
cache_find_iri(RowCache *cache, uint64 version, Str iri)
{
	const KnownIri *known = *iri_slot(cache, version, iri);

	return known != NULL && str_equal(str_make(known->text, known->length), iri) ? known->id :
																				   UNBOUND_ID;
}

void
cache_add_iri(RowCache *cache, uint64 version, Str iri, TermId id)
{
	KnownIri **slot = iri_slot(cache, version, iri);
	KnownIri *known;

	if (iri.len > MAX_IRI_LENGTH)
		return;
	known = MemoryContextAlloc(cache->context, offsetof(KnownIri, text) + iri.len);
	known->id = id;
	known->length = iri.len;
	memcpy(known->text, iri.data, iri.len);
	if (*slot != NULL)
		pfree(*slot);
	*slot = known;
}
