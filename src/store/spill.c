/*
 * spill.c
 *	  Writes, searches and merges runs.
 *
 * A run is a series of packed blocks, a tenth the size of its keys.  Whenever there are enough runs
 * of one size they are merged, so their number stays logarithmic.  Until then they share a file, so
 * that a run holds no buffer and many can be merged at once.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "storage/buffile.h"
#include "utils/memutils.h"

#include "store/hash_filter.h"
#include "store/pack.h"
#include "store/rows.h"
#include "store/spill.h"

#define MERGE_WIDTH 512
#define SEARCHABLE_MERGE_WIDTH 4

/* The narrower of those widths to this power is more runs than can be written. */
#define MAX_LEVELS 32

typedef struct BlockHeader
{
	int size;
	uint64 removals[BLOCK_MAX_KEYS / 64];
} BlockHeader;

typedef struct Position
{
	int segment;
	off_t offset;
} Position;

typedef struct BlockPlace
{
	uint64 first; /* the range of the first column */
	uint64 last;
	Position position;
} BlockPlace;

typedef struct Run
{
	BufFile *file;
	Position start;
	int block_count;
	BlockPlace *places; /* if searchable */
} Run;

/* The runs whose keys have been merged equally often. */
typedef struct Level
{
	List *runs; /* oldest first */
	BufFile *file;
	Position end;
} Level;

struct Spill
{
	MemoryContext context;
	bool searchable;
	HashFilter filter;
	int level_count;
	Level levels[MAX_LEVELS]; /* newest first */
	char data[BLOCK_MAX_SIZE + ROW_PADDING];
	Key keys[BLOCK_MAX_KEYS];
};

typedef struct RunReader
{
	const Key *key;
	int age; /* 0 for the newest run */
	BufFile *file;
	Position next_block;
	int blocks_left;
	int count;
	BlockHeader header;
	Key keys[BLOCK_MAX_KEYS];
} RunReader;

typedef struct RunMerge
{
	ChangeStream stream;
	Spill *spill;
	Change current;
	int count;
	RunReader *heap[FLEXIBLE_ARRAY_MEMBER];
} RunMerge;

Spill *
spill_create(void)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw spill", ALLOCSET_DEFAULT_SIZES);
	Spill *spill = MemoryContextAllocZero(context, sizeof(Spill));

	spill->context = context;
	return spill;
}

Spill *
spill_create_searchable(int filter_kb)
{
	Spill *spill = spill_create();
	MemoryContext caller = MemoryContextSwitchTo(spill->context);

	spill->searchable = true;
	spill->filter = hash_filter_create(filter_kb);
	MemoryContextSwitchTo(caller);
	return spill;
}

static void
seek(BufFile *file, Position position)
{
	if (BufFileSeek(file, position.segment, position.offset, SEEK_SET) != 0)
		ereport(ERROR, (errcode_for_file_access(), errmsg("could not seek in temporary file: %m")));
}

static Position
tell(BufFile *file)
{
	Position position;

	BufFileTell(file, &position.segment, &position.offset);
	return position;
}

static void
read_block(Spill *spill, BufFile *file, Position position, BlockHeader *header, PackedBlock *block)
{
	CHECK_FOR_INTERRUPTS();
	seek(file, position);
	if (BufFileRead(file, header, sizeof(BlockHeader)) != sizeof(BlockHeader) ||
		(Size) header->size > BLOCK_MAX_SIZE ||
		BufFileRead(file, spill->data, header->size) != (Size) header->size)
		ereport(ERROR, (errcode(ERRCODE_IO_ERROR), errmsg("could not read from temporary file")));
	unpack_open(block, spill->data, header->size);
}

static void
note_place(Run *run, const Key *keys, int count)
{
	BlockPlace *place;

	/* The array doubles whenever the count reaches a power of two. */
	if (run->block_count == 0)
		run->places = palloc(sizeof(BlockPlace));
	else if ((run->block_count & (run->block_count - 1)) == 0)
		run->places = repalloc(run->places, sizeof(BlockPlace) * 2 * run->block_count);
	place = &run->places[run->block_count];
	place->first = keys[0].column[0];
	place->last = keys[count - 1].column[0];
	place->position = tell(run->file);
}

/* Adds no run if there are no changes. */
static void
write_run(Spill *spill, ChangeStream *changes, int level_number)
{
	Level *level = &spill->levels[level_number];
	const Change *change = changes->next(changes);
	Run *run;

	if (change == NULL)
		return;
	if (level->file == NULL)
		level->file = BufFileCreateTemp(false);
	run = palloc(sizeof(Run));
	*run = (Run){level->file, level->end};
	seek(run->file, run->start);
	while (change != NULL)
	{
		BlockHeader header = {0};
		int count = 0;

		CHECK_FOR_INTERRUPTS();
		for (; change != NULL && count < BLOCK_MAX_KEYS; change = changes->next(changes), count++)
		{
			spill->keys[count] = change->key;
			if (change->remove)
				header.removals[count / 64] |= UINT64CONST(1) << (count % 64);
		}
		if (spill->searchable)
			note_place(run, spill->keys, count);
		for (int i = 0; i < count && spill->searchable && level_number == 0; i++)
			hash_filter_add(&spill->filter, spill->keys[i].column[0]);
		header.size = pack_block(spill->keys, count, false, spill->data);
		BufFileWrite(run->file, &header, sizeof(header));
		BufFileWrite(run->file, spill->data, header.size);
		run->block_count++;
	}
	level->end = tell(run->file);
	level->runs = lappend(level->runs, run);
	spill->level_count = Max(spill->level_count, level_number + 1);
}

static void
clear_level(Level *level)
{
	ListCell *cell;

	foreach(cell, level->runs)
	{
		Run *run = lfirst(cell);

		if (run->places != NULL)
			pfree(run->places);
	}
	list_free_deep(level->runs);
	if (level->file != NULL)
		BufFileClose(level->file);
	*level = (Level){0};
}

static bool
refill_reader(Spill *spill, RunReader *reader)
{
	PackedBlock block;

	if (reader->blocks_left-- == 0)
		return false;
	read_block(spill, reader->file, reader->next_block, &reader->header, &block);
	reader->next_block = tell(reader->file);
	unpack_keys(&block, reader->keys);
	reader->count = block.count;
	reader->key = reader->keys;
	return true;
}

static inline bool
reader_precedes(const RunReader *a, const RunReader *b)
{
	int order = key_compare(a->key, b->key);

	return order < 0 || (order == 0 && a->age < b->age);
}

static inline void
sift_down(RunMerge *merge, int position)
{
	RunReader *reader = merge->heap[position];

	for (int child = 2 * position + 1; child < merge->count; child = 2 * position + 1)
	{
		if (child + 1 < merge->count && reader_precedes(merge->heap[child + 1], merge->heap[child]))
			child++;
		if (!reader_precedes(merge->heap[child], reader))
			break;
		merge->heap[position] = merge->heap[child];
		position = child;
	}
	merge->heap[position] = reader;
}

static const Change *
next_merged(ChangeStream *stream)
{
	RunMerge *merge = (RunMerge *) stream;
	RunReader *reader;
	int index;

	if (merge->count == 0)
		return NULL;
	reader = merge->heap[0];
	index = (int) (reader->key - reader->keys);
	merge->current.key = *reader->key;
	merge->current.remove = (reader->header.removals[index / 64] >> (index % 64)) & 1;
	do
	{
		if (++reader->key == reader->keys + reader->count && !refill_reader(merge->spill, reader))
		{
			pfree(reader);
			if (--merge->count == 0)
				break;
			merge->heap[0] = merge->heap[merge->count];
		}
		sift_down(merge, 0);
	} while (merge->heap[0] != reader &&
			 key_compare((reader = merge->heap[0])->key, &merge->current.key) == 0);
	return &merge->current;
}

static ChangeStream *
merge_runs(Spill *spill, List *runs)
{
	int count = list_length(runs);
	RunMerge *merge =
		MemoryContextAlloc(spill->context, offsetof(RunMerge, heap) + count * sizeof(RunReader *));

	merge->stream.next = next_merged;
	merge->spill = spill;
	merge->count = count;
	for (int i = 0; i < count; i++)
	{
		const Run *run = list_nth(runs, i);
		RunReader *reader = MemoryContextAlloc(spill->context, sizeof(RunReader));

		reader->age = count - 1 - i;
		reader->file = run->file;
		reader->next_block = run->start;
		reader->blocks_left = run->block_count;
		refill_reader(spill, reader);
		merge->heap[i] = reader;
	}
	for (int i = count / 2 - 1; i >= 0; i--)
		sift_down(merge, i);
	return &merge->stream;
}

void
spill_add(Spill *spill, ChangeStream *changes)
{
	MemoryContext caller = MemoryContextSwitchTo(spill->context);
	int width = spill->searchable ? SEARCHABLE_MERGE_WIDTH : MERGE_WIDTH;

	write_run(spill, changes, 0);
	for (int level = 0; list_length(spill->levels[level].runs) == width; level++)
	{
		write_run(spill, merge_runs(spill, spill->levels[level].runs), level + 1);
		clear_level(&spill->levels[level]);
	}
	MemoryContextSwitchTo(caller);
}

/* The first block that does not end before the value. */
static const BlockPlace *
find_place(const Run *run, uint64 value)
{
	int low = 0;

	for (int high = run->block_count; low < high;)
	{
		int middle = low + (high - low) / 2;

		if (run->places[middle].last < value)
			low = middle + 1;
		else
			high = middle;
	}
	return run->places + low;
}

/* Returns true if "found" has ended the search. */
static bool
search_run(Spill *spill, Run *run, const uint64 *values, int count, SpillMatch found, void *arg)
{
	const BlockPlace *end = run->places + run->block_count;
	int first = 0;

	if (count == 0)
		return false;
	for (const BlockPlace *place = find_place(run, values[0]); place < end && first < count;
		 place++)
	{
		BlockHeader header;
		PackedBlock block;
		int position = 0;

		while (first < count && values[first] < place->first)
			first++;
		if (first == count || values[first] > place->last)
			continue;
		read_block(spill, run->file, place->position, &header, &block);
		for (int i = first; i < count && values[i] <= place->last; i++)
		{
			position = unpack_search(&block, &(Key){{values[i]}}, 1, false, position);
			for (int at = position;
				 at < block.count && unpack_value(&block.column[0], at) == values[i]; at++)
			{
				if (found(arg, i, unpack_value(&block.column[1], at)))
					return true;
			}
		}
	}
	return false;
}

bool
spill_may_have(const Spill *spill, uint64 value)
{
	return hash_filter_may_have(&spill->filter, value);
}

void
spill_search(Spill *spill, const uint64 *values, int count, SpillMatch found, void *arg)
{
	Assert(spill->searchable);
	for (int level = spill->level_count - 1; level >= 0; level--)
	{
		ListCell *cell;

		foreach(cell, spill->levels[level].runs)
		{
			if (search_run(spill, lfirst(cell), values, count, found, arg))
				return;
		}
	}
}

ChangeStream *
spill_read(Spill *spill)
{
	List *runs = NIL;

	for (int level = spill->level_count - 1; level >= 0; level--)
		runs = list_concat(runs, spill->levels[level].runs);
	return merge_runs(spill, runs);
}

void
spill_free(Spill *spill)
{
	for (int level = 0; level < spill->level_count; level++)
		clear_level(&spill->levels[level]);
	MemoryContextDelete(spill->context);
}
