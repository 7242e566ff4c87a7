/*
 * row_sorter.h
 *	  Sorts rows of ids as numbers, on disk past work_mem.  It is how hash tables spill.
 */
#ifndef ENGINE_ROWS_ROW_SORTER_H
#define ENGINE_ROWS_ROW_SORTER_H

#include "term/id.h"

typedef struct RowSorter RowSorter;

extern RowSorter *row_sorter_create(int width);
extern void row_sorter_put(RowSorter *sorter, const TermId *row);

/* After the last put.  The row is valid until the next call; NULL at the end. */
extern const TermId *row_sorter_next(RowSorter *sorter);

/* Sets *sorter to NULL, which it may already be. */
extern void row_sorter_end(RowSorter **sorter);

#endif
