/*
 * row_set.c
 *	  Removes duplicates from a stream of rows, within a limit on memory.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/rows/row_set.h"

void
row_set_init(RowSet *set, int width)
{
	*set = (RowSet){.max_bytes = get_hash_memory_limit()};
	set->numbered = palloc((width + 1) * sizeof(TermId));
	row_table_init(&set->table, width);
}

void
row_set_clear(RowSet *set)
{
	row_table_clear(&set->table);
	row_sorter_end(&set->by_row);
	row_sorter_end(&set->by_arrival);
}

void
row_set_defer(RowSet *set, const TermId *row)
{
	int width = set->table.width;

	if (set->by_row == NULL)
		set->by_row = row_sorter_create(width + 1);
	memcpy(set->numbered, row, width * sizeof(TermId));
	set->numbered[width] = set->arrivals++;
	row_sorter_put(set->by_row, set->numbered);
}

/* DISTINCT must keep the order of an ORDER BY before it. */
static void
sort_first_arrivals(RowSet *set)
{
	int width = set->table.width;
	TermId *kept = set->numbered;
	const TermId *row;

	set->by_arrival = row_sorter_create(width + 1);
	for (bool first = true; (row = row_sorter_next(set->by_row)) != NULL; first = false)
	{
		if (!first && rows_equal(row, kept + 1, width))
			continue;
		kept[0] = row[width];
		memcpy(kept + 1, row, width * sizeof(TermId));
		row_sorter_put(set->by_arrival, kept);
	}
	row_sorter_end(&set->by_row);
}

const TermId *
row_set_next_deferred(RowSet *set)
{
	const TermId *row;

	if (set->by_row != NULL)
		sort_first_arrivals(set);
	if (set->by_arrival == NULL)
		return NULL;
	row = row_sorter_next(set->by_arrival);
	if (row != NULL)
		return row + 1;
	row_sorter_end(&set->by_arrival);
	return NULL;
}
