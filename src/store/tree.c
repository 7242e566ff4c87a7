/*
 * tree.c
 *	  Merges sorted changes into the blocks that they touch.
 *
 * Adjacent blocks that change are rewritten together, as one segment, so that a large write leaves
 * full blocks behind it.
 */
#include "postgres.h"

#include "store/pack.h"
#include "store/tree.h"

/*
 * Until it commits, a transaction keeps every version of a block that it rewrites.  When it comes
 * back to a block for a few keys, the block is halved, down to this size, to make those small.
 */
#define BUSY_BLOCK_KEYS 48
#define FEW_CHANGES 8

/* Upkeep leaves a fuller block alone, unless it follows a thinner one. */
#define THIN_BLOCK_KEYS (BLOCK_MAX_KEYS * 7 / 8)

typedef struct Block
{
	Row row;
	bool exists; /* false for the one block of an empty tree */
	PackedBlock packed;
} Block;

typedef struct Merge
{
	StoreEdit *edit;
	TreeId tree;
	ChangeStream *changes;
	const Change *change; /* the next one */
	ChangeObserver observe;
	void *arg;
	int64 growth;

	/* The segment that is being rewritten. */
	bool in_segment;
	Key low; /* of the keys that are not written yet */
	Key high;
	Row replaced; /* the segment's first row, until it has been written over */
	bool replacing;
	int64 segment_changes;
	int count;
	Key keys[2 * BLOCK_MAX_KEYS];

	Key old_keys[BLOCK_MAX_KEYS];
} Merge;

static Merge *
merge_create(StoreEdit *edit, TreeId tree)
{
	Merge *merge = palloc(sizeof(Merge));

	memset(merge, 0, offsetof(Merge, keys));
	merge->edit = edit;
	merge->tree = tree;
	return merge;
}

/* "floor" is KEY_MIN, or a fence that is not after the key. */
static void
read_block(Merge *merge, const Key *floor, const Key *key, Block *block)
{
	const TreeUsage *usage = &merge->edit->state.usage[state_usage_slot(merge->tree)];
	Row *row = &block->row;

	block->exists = row_find(&merge->edit->rows, merge->tree, floor, key, NULL, NULL, row);
	if (block->exists && key_below(key, &row->high))
		unpack_open(&block->packed, row->data, row->size);
	else if (block->exists || key_compare(floor, &KEY_MIN) != 0 ||
			 (merge->tree < TREE_FIRST_CLOSURE && usage->rows > 0))
		report_damage("A block of tree %u is missing.", merge->tree);
	else
	{
		*row = (Row){.tree = merge->tree, .high = KEY_MAX};
		block->packed.count = 0;
	}
}

static void
free_block(Block *block)
{
	if (block->exists)
		pfree(block->row.data);
}

/* The lowest fence between two keys that has whole columns: a prefix then starts in its block. */
static Key
fence_between(const Key *before, const Key *after)
{
	Key fence = *after;

	for (int i = key_shared(before, after) + 1; i < QUAD_WIDTH; i++)
		fence.column[i] = 0;
	return fence;
}

/* Writes the segment's first keys as a block. */
static void
write_block(Merge *merge, int count)
{
	char data[BLOCK_MAX_SIZE];
	Row row = {.tree = merge->tree, .low = merge->low, .high = merge->high, .data = data};

	if (count < merge->count)
		row.high = fence_between(&merge->keys[count - 1], &merge->keys[count]);
	row.size = pack_block(merge->keys, count, true, data);
	edit_write_row(merge->edit, &row, merge->replacing ? &merge->replaced : NULL);
	merge->replacing = false;
	merge->low = row.high;
	merge->count -= count;
	memmove(merge->keys, merge->keys + count, merge->count * sizeof(Key));
}

static inline void
append_key(Merge *merge, const Key *key)
{
	if (merge->count == lengthof(merge->keys))
		write_block(merge, BLOCK_MAX_KEYS);
	merge->keys[merge->count++] = *key;
}

static void
append_old_keys(Merge *merge, int start, int end)
{
	for (int i = start; i < end; i++)
		append_key(merge, &merge->old_keys[i]);
}

/* Adds a block's range to the segment, or starts one with it, and unpacks it into "old_keys". */
static void
take_block(Merge *merge, const Block *block)
{
	if (merge->in_segment)
		edit_delete_row(merge->edit, &block->row);
	else
	{
		merge->in_segment = true;
		merge->low = block->row.low;
		merge->replaced = block->row;
		merge->replacing = block->exists;
		merge->segment_changes = 0;
	}
	merge->high = block->row.high;
	if (block->exists)
		unpack_keys(&block->packed, merge->old_keys);
}

static void
take_block_unchanged(Merge *merge, const Block *block)
{
	take_block(merge, block);
	append_old_keys(merge, 0, block->packed.count);
}

static bool
has_few_changes(const Merge *merge)
{
	return merge->segment_changes > 0 && merge->segment_changes <= FEW_CHANGES;
}

static bool
is_busy(const Merge *merge)
{
	return merge->replacing && merge->replaced.own && has_few_changes(merge);
}

static void
end_segment(Merge *merge)
{
	bool busy = is_busy(merge);

	if (!merge->in_segment)
		return;

	/* An empty block joins the next, unless searches would then pass that one's dead versions. */
	if (merge->count == 0 && !busy && !key_is_max(&merge->high))
	{
		Block next;

		read_block(merge, &merge->high, &merge->high, &next);
		take_block_unchanged(merge, &next);
		free_block(&next);
	}
	merge->in_segment = false;

	if (merge->count > (busy ? BUSY_BLOCK_KEYS : BLOCK_MAX_KEYS))
		write_block(merge, merge->count / 2);
	write_block(merge, merge->count);
}

static inline bool
has_change_in(const Merge *merge, const Block *block)
{
	return merge->change != NULL && key_below(&merge->change->key, &block->row.high);
}

/* Passes over changes that would leave the block as it is.  Returns whether any other is left. */
static bool
find_effective_change(Merge *merge, const Block *block)
{
	for (int position = -1; has_change_in(merge, block);
		 merge->change = merge->changes->next(merge->changes))
	{
		const Key *key = &merge->change->key;
		bool present = false;

		if (block->exists)
		{
			position = unpack_search(&block->packed, key, QUAD_WIDTH, false, position);
			present = unpack_search(&block->packed, key, QUAD_WIDTH, true, position) > position;
		}
		if (present == merge->change->remove)
			return true;
	}
	return false;
}

/* "following" is the key that comes after the change's, if there is one in the block. */
static inline void
note_change(Merge *merge, const Key *following)
{
	const Change *change = merge->change;
	int shared = 0;

	merge->growth += change->remove ? -1 : 1;
	merge->segment_changes++;
	if (merge->observe == NULL)
		return;
	if (merge->count > 0)
		shared = key_shared(&merge->keys[merge->count - 1], &change->key);
	if (following != NULL)
		shared = Max(shared, key_shared(following, &change->key));
	merge->observe(merge->arg, change, shared);
}

static void
merge_block(Merge *merge, const Block *block)
{
	const Key *old = merge->old_keys;
	int count = block->packed.count;
	int position = 0;

	take_block(merge, block);
	for (; has_change_in(merge, block); merge->change = merge->changes->next(merge->changes))
	{
		const Change *change = merge->change;
		int order = 1;

		while (position < count && (order = key_compare(&old[position], &change->key)) < 0)
			append_key(merge, &old[position++]);
		if ((order == 0) != change->remove)
			continue;
		position += change->remove;
		note_change(merge, position < count ? &old[position] : NULL);
		if (!change->remove)
			append_key(merge, &change->key);
	}
	append_old_keys(merge, position, count);
}

int64
tree_apply(StoreEdit *edit, TreeId tree, ChangeStream *changes, ChangeObserver observe, void *arg)
{
	const Change *first = changes->next(changes);
	Key floor = KEY_MIN;
	Merge *merge;
	int64 growth;

	if (first == NULL)
		return 0;
	merge = merge_create(edit, tree);
	merge->changes = changes;
	merge->change = first;
	merge->observe = observe;
	merge->arg = arg;
	while (merge->change != NULL)
	{
		Block block;

		read_block(merge, &floor, &merge->change->key, &block);
		if (find_effective_change(merge, &block))
		{
			/* Small changes keep their fences.  Ending the segment must not take in this block. */
			if (key_compare(&block.row.low, &merge->high) != 0 ||
				(has_few_changes(merge) && (merge->count > 0 || is_busy(merge))))
				end_segment(merge);
			merge_block(merge, &block);
		}
		floor = block.row.high;
		free_block(&block);
	}
	end_segment(merge);
	growth = merge->growth;
	pfree(merge);
	return growth;
}

int64
tree_apply_array(StoreEdit *edit, TreeId tree, ChangeArray *changes)
{
	int64 growth = tree_apply(edit, tree, changes_sorted(changes), NULL, NULL);

	changes_free(changes);
	return growth;
}

void
tree_repack(StoreEdit *edit, TreeId tree, Key *position, int blocks)
{
	Merge *merge = merge_create(edit, tree);
	Key floor = KEY_MIN;
	Block thin = {0}; /* waits for a next block, to be merged with it */

	for (; blocks > 0 && !key_is_max(position); blocks--)
	{
		Block block;
		bool is_thin;
		int over;

		read_block(merge, &floor, position, &block);
		floor = *position = block.row.high;
		is_thin = block.packed.count < THIN_BLOCK_KEYS;
		if (thin.exists && (is_thin || thin.packed.count < BLOCK_MAX_KEYS / 2))
			take_block_unchanged(merge, &thin);
		free_block(&thin);
		thin.exists = false;

		/* A segment goes on until its keys come to nearly whole blocks. */
		over = merge->count % BLOCK_MAX_KEYS;
		if (!is_thin && merge->count > BLOCK_MAX_KEYS && (over == 0 || over >= BLOCK_MAX_KEYS / 2))
			end_segment(merge);
		if (merge->in_segment)
			take_block_unchanged(merge, &block);
		if (is_thin && !merge->in_segment)
			thin = block;
		else
			free_block(&block);
	}
	free_block(&thin);
	end_segment(merge);
	pfree(merge);
}

void
tree_drop(StoreEdit *edit, TreeId tree)
{
	Row row;

	for (Key from = KEY_MIN; row_find_from(&edit->rows, tree, &from, &row); from = row.high)
	{
		edit_delete_row(edit, &row);
		pfree(row.data);
	}
}
