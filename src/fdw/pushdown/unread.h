/*
 * unread.h
 *	  The properties of a local class table that a query does not read.
 *
 * Each must be matched in case it has two values, and so makes two rows.  The store can tell at
 * execution that most have not, so a plan holds one marker for all of them instead of their
 * patterns.
 */
#ifndef FDW_PUSHDOWN_UNREAD_H
#define FDW_PUSHDOWN_UNREAD_H

#include "nodes/bitmapset.h"

#include "fdw/table.h"

typedef struct UnreadProperties
{
	const RdfTable *table;
	Atom instance;
	Bitmapset *columns; /* by attribute number - 1 */
} UnreadProperties;

/* "table" is a position in block_all_members() of the selection. */
extern Pattern *unread_mark(Pattern *pattern, int table, Atom instance, const Bitmapset *columns);

/* Is the pattern a marker?  It then has as its input the pattern that was marked. */
extern bool unread_read_marker(const Pattern *pattern, const List *tables,
							   UnreadProperties *unread);

/* source.c: adds the OPTIONAL for the column at that position, with new variables. */
extern Pattern *source_match_unread(VarTable *vars, Pattern *pattern,
									const UnreadProperties *unread, int position);

#endif
