/*
 * compact.c
 *	  Moves rows from the end of a bloated table into gaps, so that VACUUM can truncate it.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/table.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/freespace.h"
#include "storage/smgr.h"
#include "utils/rel.h"

#include "store/phases.h"

#define STEP_PAGES 256
#define SAMPLED_PAGES 64

/* A row's line pointer, tuple header, key and fence: usually, and at most. */
#define USUAL_ROW_OVERHEAD 72
#define MAX_ROW_OVERHEAD (BLCKSZ - ROW_INLINE_SIZE - 40)

/* What the columns of the upkeep position mean in this phase. */
typedef enum Progress
{
	EMPTIED_FROM, /* the first of the pages that have been emptied; 0 at the start */
	SMALL_GAP,	  /* no earlier page has room for a small row */
	LARGE_GAP
} Progress;

/* The size that the table could have. */
static BlockNumber
pages_needed(const StoreState *state)
{
	uint64 bytes = 0;

	for (size_t i = 0; i < lengthof(state->usage); i++)
		bytes += state->usage[i].bytes + state->usage[i].rows * USUAL_ROW_OVERHEAD;
	return (BlockNumber) (bytes / BLCKSZ * 11 / 10 + 2);
}

bool
compact_is_bloated(Relation table, const StoreState *state)
{
	return RelationGetNumberOfBlocks(table) > pages_needed(state) / 10 * 11 + 16;
}

/* Whether VACUUM has freed pages that the last attempt did not have. */
bool
compact_is_due(const Rows *rows, const StoreState *state)
{
	Relation table = table_open(rows->table, AccessShareLock);
	BlockNumber needed = pages_needed(state);
	bool due = false;

	if (state->version != 0 && compact_is_bloated(table, state) &&
		RelationGetNumberOfBlocks(table) != state->compacted_pages)
	{
		for (BlockNumber page = 0; page < needed && !due; page += needed / SAMPLED_PAGES + 1)
			due = GetRecordedFreeSpace(table, page) >= ROW_INLINE_SIZE + MAX_ROW_OVERHEAD;
	}
	table_close(table, NoLock);
	return due;
}

/* Also prunes the page, and corrects the free space map. */
static Size
free_space_on(Relation table, BlockNumber page)
{
	Buffer buffer = ReadBuffer(table, page);
	Size space;

	CHECK_FOR_INTERRUPTS();
	heap_page_prune_opt(table, buffer);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	space = PageGetHeapFreeSpace(BufferGetPage(buffer));
	UnlockReleaseBuffer(buffer);
	RecordPageWithFreeSpace(table, page, space);
	return space;
}

/* Returns false if there is no room before the row's page. */
static bool
move_row(StoreEdit *edit, Relation table, const Row *row)
{
	Size size = (row->size > ROW_INLINE_SIZE ? 0 : row->size) + MAX_ROW_OVERHEAD;
	uint64 *gap = &edit->state.upkeep_position.column[size > BLCKSZ / 2 ? LARGE_GAP : SMALL_GAP];

	for (; *gap < ItemPointerGetBlockNumber(&row->address.tid); ++*gap)
	{
		if (free_space_on(table, (BlockNumber) *gap) < size)
			continue;
		row_delete(&edit->rows, row);
		RelationSetTargetBlock(table, (BlockNumber) *gap);
		row_write(&edit->rows, row, NULL, row->generation);
		edit->changed = true;
		if (row->tree == TREE_STATE)
			row_find(&edit->rows, TREE_STATE, &KEY_MIN, &KEY_MIN, NULL, NULL, &edit->state_row);
		return true;
	}
	return false;
}

static bool
empty_last_pages(StoreEdit *edit, Relation table)
{
	uint64 *emptied = &edit->state.upkeep_position.column[EMPTIED_FROM];
	BlockNumber pages = RelationGetNumberOfBlocks(table);

	if (*emptied == 0 || *emptied > pages)
		*emptied = pages;
	for (int i = 0; i < STEP_PAGES; i++, --*emptied)
	{
		ListCell *cell;

		if (*emptied <= pages_needed(&edit->state))
		{
			edit->state.compacted_pages = pages;
			return true;
		}
		foreach(cell, row_on_page(&edit->rows, (BlockNumber) *emptied - 1))
		{
			if (!move_row(edit, table, lfirst(cell)))
				return true;
		}
	}
	return false;
}

bool
compact_table(StoreEdit *edit)
{
	Relation table = table_open(edit->rows.table, RowExclusiveLock);
	bool complete = !compact_is_bloated(table, &edit->state) || empty_last_pages(edit, table);

	table_close(table, NoLock);
	return complete;
}
