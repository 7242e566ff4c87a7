/*
 * sort_entry.h
 *	  Rows with their ORDER BY keys decoded, and their order.
 */
#ifndef ENGINE_EXEC_SORT_ENTRY_H
#define ENGINE_EXEC_SORT_ENTRY_H

#include "engine/termspace.h"

/*
 * A row is its keys, then its place in the input, then its other columns.  The place breaks ties,
 * so that pages taken with LIMIT and OFFSET fit together.
 */
typedef struct SortLayout
{
	TermSpace *terms;
	int width;
	int nkeys;
	bool *descending;
} SortLayout;

typedef struct SortEntry
{
	const TermId *row;
	Value **values; /* for each key; NULL if it is inline or unbound */
	uint64 digest;	/* scratch space for sort_entries() */
} SortEntry;

/* Copies the rows into the current memory context. */
extern void sort_entries_load(const SortLayout *layout, const TermId *rows, int count,
							  SortEntry *entries);
extern int sort_entry_compare(const SortLayout *layout, const SortEntry *a, const SortEntry *b);
extern void sort_entries(const SortLayout *layout, SortEntry *entries, Size count);

#endif
