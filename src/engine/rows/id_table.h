/*
 * id_table.h
 *	  Rows of ids in memory, which can be looked up by some of their columns as they arrive.
 *
 * Unlike a RowTable it keeps duplicates, and unlike a JoinTable it can change its key.
 */
#ifndef ENGINE_ROWS_ID_TABLE_H
#define ENGINE_ROWS_ID_TABLE_H

#include "nodes/bitmapset.h"

#include "engine/rows/row_table.h"

typedef struct IdTable
{
	MemoryContext context;
	int width;
	int64 count;
	int64 capacity;
	TermId *ids;

	/* The index, of the first "indexed" rows. */
	Bitmapset *key;
	int64 indexed;
	int64 bucket_count;
	int64 *buckets;
	int64 *chain;
} IdTable;

/* It grows in the current memory context. */
extern IdTable *id_table_create(int width);
extern void id_table_clear(IdTable *table);

/* A new row of unbound ids, valid until the next is added. */
extern TermId *id_table_add(IdTable *table);

/* Cheap if the key is as before, for then only new rows are indexed. */
extern void id_table_index(IdTable *table, const Bitmapset *key);

/* The chain of rows whose key may be that of "row", a row of the same layout; NO_ROW ends it. */
extern int64 id_table_first_candidate(const IdTable *table, const TermId *row);

static inline int64
id_table_next_candidate(const IdTable *table, int64 row)
{
	return table->chain[row];
}

static inline TermId *
id_table_row(const IdTable *table, int64 row)
{
	return table->ids + row * table->width;
}

#endif
