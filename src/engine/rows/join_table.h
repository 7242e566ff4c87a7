/*
 * join_table.h
 *	  Rows of ids, found by the hash of their first columns.  Past its memory it moves to disk.
 */
#ifndef ENGINE_ROWS_JOIN_TABLE_H
#define ENGINE_ROWS_JOIN_TABLE_H

#include "term/id.h"

typedef struct JoinTable JoinTable;

/* Positions in the table: "next" up to "end", and then "rest" up to its last row. */
typedef struct JoinProbe
{
	int64 next;
	int64 end;
	int64 rest;
} JoinProbe;

extern JoinTable *join_table_create(int width, int nkeys);
extern void join_table_add(JoinTable *table, const TermId *row);

/* Call it between the last add and the first probe. */
extern void join_table_finish(JoinTable *table);
extern void join_table_free(JoinTable *table);

/*
 * Finds every row whose keys are compatible with these, an unbound one being compatible with
 * anything, and some that are not.  A row is valid until the next call; NULL is the end.
 */
extern JoinProbe join_table_probe(const JoinTable *table, const TermId *keys);
extern const TermId *join_table_next(JoinTable *table, JoinProbe *probe);

#endif
