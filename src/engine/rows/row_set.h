/*
 * row_set.h
 *	  Removes duplicates from a stream of rows, within a limit on memory.
 *
 * Once its table is full, rows that are not in it are put off until the stream has ended.
 */
#ifndef ENGINE_ROWS_ROW_SET_H
#define ENGINE_ROWS_ROW_SET_H

#include "engine/rows/row_sorter.h"
#include "engine/rows/row_table.h"

typedef struct RowSet
{
	RowTable table;
	Size max_bytes;
	uint64 arrivals;
	TermId *numbered; /* room for a row and its place in the stream */
	RowSorter *by_row;
	RowSorter *by_arrival;
} RowSet;

extern void row_set_init(RowSet *set, int width);
extern void row_set_clear(RowSet *set);
extern void row_set_defer(RowSet *set, const TermId *row);

/* True if the row is new; false if it is not, or has been put off. */
static inline bool
row_set_add(RowSet *set, const TermId *row)
{
	int count = set->table.count;

	if (likely(count + 1 < set->table.capacity ||
			   2 * row_table_bytes(&set->table) <= set->max_bytes))
		return row_table_add(&set->table, row) == count;
	if (row_table_find(&set->table, row) == NO_ROW)
		row_set_defer(set, row);
	return false;
}

/* The distinct rows that were put off, in the order in which they came; NULL at the end. */
extern const TermId *row_set_next_deferred(RowSet *set);

#endif
