/*
 * row_table.h
 *	  A set of rows of ids in memory, numbered in order of arrival.
 */
#ifndef ENGINE_ROWS_ROW_TABLE_H
#define ENGINE_ROWS_ROW_TABLE_H

#include "term/id.h"

#define NO_ROW (-1)

typedef struct RowTable
{
	int width;
	int count;
	int capacity; /* half the number of slots */
	int shift;	  /* from a hash to a slot */
	TermId *rows;
	int32 *slots; /* a row's number, or NO_ROW */
} RowTable;

extern void row_table_init(RowTable *table, int width);
extern void row_table_clear(RowTable *table);
extern void row_table_grow(RowTable *table);

/* Its high bits are the good ones. */
static inline uint64
row_hash(const TermId *row, int width)
{
	uint64 hash = 0;

	for (int i = 0; i < width; i++)
		hash = ((hash >> 29) ^ hash ^ row[i] ^ (row[i] >> 32)) * UINT64CONST(0x9E3779B97F4A7C15);
	return hash;
}

static inline bool
rows_equal(const TermId *a, const TermId *b, int width)
{
	for (int i = 0; i < width; i++)
		if (a[i] != b[i])
			return false;
	return true;
}

static inline const TermId *
row_table_row(const RowTable *table, int number)
{
	return table->rows + (Size) number * table->width;
}

/* The slot that has the row, or the empty one where it would go. */
static inline int32 *
row_table_slot(const RowTable *table, const TermId *row)
{
	uint32 mask = 2 * (uint32) table->capacity - 1;
	uint32 slot = (uint32) (row_hash(row, table->width) >> table->shift);

	while (table->slots[slot] != NO_ROW &&
		   !rows_equal(row_table_row(table, table->slots[slot]), row, table->width))
		slot = (slot + 1) & mask;
	return &table->slots[slot];
}

static inline int
row_table_find(const RowTable *table, const TermId *row)
{
	return *row_table_slot(table, row);
}

/* Returns the row's number, which is the old count if it is new.  Moves the other rows. */
static inline int
row_table_add(RowTable *table, const TermId *row)
{
	int32 *slot = row_table_slot(table, row);
	int number = *slot;

	if (number != NO_ROW)
		return number;
	number = *slot = table->count++;
	for (int i = 0; i < table->width; i++)
		table->rows[(Size) number * table->width + i] = row[i];
	if (table->count == table->capacity)
		row_table_grow(table);
	return number;
}

static inline Size
row_table_bytes(const RowTable *table)
{
	return (Size) table->capacity * (table->width * sizeof(TermId) + 2 * sizeof(int32));
}

#endif
