/*
 * sort_runs.c
 *	  The sorted runs of an ORDER BY that has outgrown work_mem, and their merge.
 *
 * Only ids are written; the keys are decoded again as the merge reads them.  tuplesort cannot do
 * this for us, since its comparisons must be those of an operator class.
 */
#include "postgres.h"

#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "utils/memutils.h"

#include "engine/exec/sort_runs.h"
#include "engine/rows/row_file.h"

#define MAX_ROWS_PER_READ 1024

typedef struct Run
{
	int64 next; /* rows of the file */
	int64 end;
	int rows_per_read;
	MemoryContext context;
	SortEntry *entries;
	int count;
	int position;
} Run;

struct SortRuns
{
	const SortLayout *layout;
	MemoryContext context;
	RowFile file;
	List *runs;
	binaryheap *heap;
};

SortRuns *
sort_runs_create(const SortLayout *layout)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "SPARQL sort runs", ALLOCSET_DEFAULT_SIZES);
	SortRuns *runs = MemoryContextAllocZero(context, sizeof(SortRuns));

	runs->layout = layout;
	runs->context = context;
	runs->file.width = layout->width;
	return runs;
}

void
sort_runs_write(SortRuns *runs, const SortEntry *sorted, Size count)
{
	MemoryContext caller = MemoryContextSwitchTo(runs->context);
	Run *run = palloc0(sizeof(Run));

	run->next = runs->file.count;
	for (Size i = 0; i < count; i++)
		row_file_append(&runs->file, sorted[i].row);
	run->end = runs->file.count;
	runs->runs = lappend(runs->runs, run);
	MemoryContextSwitchTo(caller);
}

/* Moves to the run's next entry; false at its end. */
static bool
advance(SortRuns *runs, Run *run)
{
	MemoryContext caller;
	TermId *rows;

	if (++run->position < run->count)
		return true;
	if (run->next == run->end)
		return false;

	CHECK_FOR_INTERRUPTS();
	MemoryContextReset(run->context);
	caller = MemoryContextSwitchTo(run->context);
	run->position = 0;
	run->count = (int) Min(run->rows_per_read, run->end - run->next);
	rows = palloc((Size) run->count * runs->file.width * sizeof(TermId));
	row_file_read(&runs->file, run->next, run->count, rows);
	run->next += run->count;
	run->entries = palloc(run->count * sizeof(SortEntry));
	sort_entries_load(runs->layout, rows, run->count, run->entries);
	MemoryContextSwitchTo(caller);
	return true;
}

/* The heap puts the greatest first. */
static int
compare_runs(Datum a, Datum b, void *arg)
{
	const Run *x = (Run *) DatumGetPointer(a);
	const Run *y = (Run *) DatumGetPointer(b);

	return sort_entry_compare(((SortRuns *) arg)->layout, &y->entries[y->position],
							  &x->entries[x->position]);
}

static void
begin_merge(SortRuns *runs)
{
	int nruns = list_length(runs->runs);
	ListCell *cell;

	runs->heap = binaryheap_allocate(nruns, compare_runs, runs);
	foreach(cell, runs->runs)
	{
		Run *run = lfirst(cell);

		/* Each run was a work_mem's worth, so the merge may hold that much of all together. */
		run->rows_per_read = (int) Min((run->end - run->next) / nruns + 4, MAX_ROWS_PER_READ);
		run->context =
			AllocSetContextCreate(runs->context, "SPARQL sort run", ALLOCSET_SMALL_SIZES);
		if (advance(runs, run))
			binaryheap_add_unordered(runs->heap, PointerGetDatum(run));
	}
	binaryheap_build(runs->heap);
}

const TermId *
sort_runs_next(SortRuns *runs)
{
	MemoryContext caller = MemoryContextSwitchTo(runs->context);
	const Run *least;

	if (runs->heap == NULL)
		begin_merge(runs);
	else if (!binaryheap_empty(runs->heap))
	{
		Datum returned = binaryheap_first(runs->heap);

		if (advance(runs, (Run *) DatumGetPointer(returned)))
			binaryheap_replace_first(runs->heap, returned);
		else
			binaryheap_remove_first(runs->heap);
	}
	MemoryContextSwitchTo(caller);

	if (binaryheap_empty(runs->heap))
		return NULL;
	least = (Run *) DatumGetPointer(binaryheap_first(runs->heap));
	return least->entries[least->position].row;
}

void
sort_runs_free(SortRuns *runs)
{
	row_file_clear(&runs->file);
	MemoryContextDelete(runs->context);
}
