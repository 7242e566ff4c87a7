/*
 * compact.c
 *	  Moves rows from the end of a bloated table into gaps, so that VACUUM can truncate it.
 *
 * A row that fills a page needs an empty one, and there may be none although many are half empty.
 * For each page that it cannot empty, a pass therefore empties an earlier one.  Once VACUUM has
 * freed those, the next pass has room for the rows that were left.
 *
 * Passes end because rows only ever move towards the start.  So a gap must be one that the heap
 * accepts, or it would put the row wherever it likes.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/freespace.h"
#include "storage/smgr.h"
#include "utils/rel.h"

#include "store/phases.h"

/* A step holds the write lock, so it empties only so many pages, and searches so many for gaps. */
#define STEP_PAGES 256
#define STEP_SEARCHED_PAGES 4096

#define SAMPLED_PAGES 64

/* VACUUM truncates only if it can free this share of the table, or so many pages. */
#define TRUNCATED_SHARE 16
#define TRUNCATED_PAGES 1000

/* A row's line pointer, tuple header, key and fence: usually, and at most. */
#define USUAL_ROW_OVERHEAD 72
#define MAX_ROW_OVERHEAD (BLCKSZ - ROW_INLINE_SIZE - 40)

/* What the columns of the upkeep position mean in this phase.  Its count is of pages left full. */
typedef enum Progress
{
	PASSED_FROM, /* the first of the pages that have been dealt with; 0 at the start */
	SMALL_GAP,	 /* no earlier page has room for a small row */
	MEDIUM_GAP,
	LARGE_GAP
} Progress;

typedef struct Step
{
	StoreEdit *edit;
	Relation table;
	int searched_pages;
} Step;

/* The size that the table could have. */
static BlockNumber
pages_needed(const StoreState *state)
{
	uint64 bytes = 0;

	for (size_t i = 0; i < lengthof(state->usage); i++)
		bytes += state->usage[i].bytes + state->usage[i].rows * USUAL_ROW_OVERHEAD;
	return (BlockNumber) (bytes / BLCKSZ * 11 / 10 + 2);
}

static bool
is_bloated(Relation table, const StoreState *state)
{
	return RelationGetNumberOfBlocks(table) > pages_needed(state) / 10 * 11 + 16;
}

bool
compact_should_shrink(Relation table, const StoreState *state)
{
	return state->version != 0 && is_bloated(table, state) &&
		   (table->rd_options == NULL || ((StdRdOptions *) table->rd_options)->vacuum_truncate);
}

/* The first of the pages that must be empty for VACUUM to truncate any. */
static BlockNumber
start_of_end(BlockNumber pages)
{
	return pages - Min(pages / TRUNCATED_SHARE + 1, TRUNCATED_PAGES);
}

bool
compact_end_has_rows(Relation table, Snapshot snapshot)
{
	BlockNumber pages = RelationGetNumberOfBlocks(table);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	ItemPointerData first;
	ItemPointerData last;
	TableScanDesc scan;
	bool found;

	ItemPointerSet(&first, start_of_end(pages), FirstOffsetNumber);
	ItemPointerSet(&last, pages - 1, MaxOffsetNumber);
	scan = table_beginscan_tidrange(table, snapshot, &first, &last);
	found = table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot);
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	return found;
}

static bool
has_empty_page(Relation table, BlockNumber end)
{
	for (BlockNumber page = 0; page < end; page += end / SAMPLED_PAGES + 1)
	{
		if (GetRecordedFreeSpace(table, page) >= ROW_INLINE_SIZE + MAX_ROW_OVERHEAD)
			return true;
	}
	return false;
}

/* Whether VACUUM has freed pages that the last pass did not have. */
bool
compact_is_due(const Rows *rows, const StoreState *state)
{
	Relation table = table_open(rows->table, AccessShareLock);
	bool due = compact_should_shrink(table, state) &&
			   has_empty_page(table, start_of_end(RelationGetNumberOfBlocks(table))) &&
			   compact_end_has_rows(table, rows->snapshot);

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

/* A long row may be out of line, or compressed to any size that fits on a page. */
static Size
stored_size(Relation table, const Row *row)
{
	Buffer buffer = ReadBuffer(table, ItemPointerGetBlockNumber(&row->address.tid));
	OffsetNumber item = ItemPointerGetOffsetNumber(&row->address.tid);
	Size size;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	size = ItemIdGetLength(PageGetItemId(BufferGetPage(buffer), item));
	UnlockReleaseBuffer(buffer);
	return size;
}

/* Makes the first page with room the table's target, if there is one before "end". */
static bool
aim_at_gap(Step *step, Size tuple_size, BlockNumber end)
{
	Size reserve = RelationGetTargetPageFreeSpace(step->table, HEAP_DEFAULT_FILLFACTOR);
	Size size = Min(MAXALIGN(tuple_size) + reserve, MaxHeapTupleSize);
	Progress class = size > BLCKSZ / 2 ? LARGE_GAP : size > BLCKSZ / 8 ? MEDIUM_GAP : SMALL_GAP;
	uint64 *gap = &step->edit->state.upkeep_position.column[class];

	for (; *gap < end && step->searched_pages < STEP_SEARCHED_PAGES; ++*gap, step->searched_pages++)
	{
		if (free_space_on(step->table, (BlockNumber) *gap) >= size)
		{
			RelationSetTargetBlock(step->table, (BlockNumber) *gap);
			return true;
		}
	}
	return false;
}

static bool
empty_page(Step *step, BlockNumber page)
{
	StoreEdit *edit = step->edit;
	ListCell *cell;

	foreach(cell, row_on_page(&edit->rows, page))
	{
		const Row *row = lfirst(cell);

		if (!aim_at_gap(step, stored_size(step->table, row), page))
			return false;
		row_delete(&edit->rows, row);
		row_write(&edit->rows, row, NULL, row->generation);
		edit->changed = true;
		if (row->tree == TREE_STATE)
			row_find(&edit->rows, TREE_STATE, &KEY_MIN, &KEY_MIN, NULL, NULL, &edit->state_row);
	}
	return true;
}

static bool
empty_last_pages(Step *step)
{
	StoreState *state = &step->edit->state;
	uint64 *passed = &state->upkeep_position.column[PASSED_FROM];
	BlockNumber pages = RelationGetNumberOfBlocks(step->table);
	bool complete = false;

	if (*passed == 0 || *passed > pages)
		*passed = pages;
	for (int i = 0; i < STEP_PAGES && !complete; i++)
	{
		bool is_empty = empty_page(step, (BlockNumber) *passed - 1);

		if (step->searched_pages == STEP_SEARCHED_PAGES)
			break;
		*passed -= 1;
		state->upkeep_count += !is_empty;
		complete = *passed + state->upkeep_count <= pages_needed(state) ||
				   *passed <= state->upkeep_position.column[SMALL_GAP];
	}

	/* The state row is yet to be written, and must not land in what is now empty. */
	step->searched_pages = 0;
	aim_at_gap(step, sizeof(StoreState) + MAX_ROW_OVERHEAD, pages);
	return complete;
}

bool
compact_table(StoreEdit *edit)
{
	Step step = {edit, table_open(edit->rows.table, RowExclusiveLock)};
	bool complete = !is_bloated(step.table, &edit->state) || empty_last_pages(&step);

	table_close(step.table, NoLock);
	return complete;
}
