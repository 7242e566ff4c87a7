/*
 * row_table.c
 *	  A set of rows of ids in memory.
 *
 * simplehash wants keys whose size is known when compiling, and does not keep their order.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bitutils.h"

#include "engine/rows/row_table.h"

#define MIN_CAPACITY 16
#define MAX_CAPACITY (1 << 30)

static void
resize(RowTable *table, int capacity)
{
	Size slot_bytes = (Size) 2 * capacity * sizeof(int32);

	table->capacity = capacity;
	table->shift = 63 - pg_leftmost_one_pos32(capacity);
	table->rows = repalloc_huge(table->rows, (Size) capacity * table->width * sizeof(TermId));
	table->slots = repalloc_huge(table->slots, slot_bytes);
	memset(table->slots, NO_ROW, slot_bytes);
}

void
row_table_init(RowTable *table, int width)
{
	*table = (RowTable){.width = width, .rows = palloc(0), .slots = palloc(0)};
	resize(table, MIN_CAPACITY);
}

void
row_table_clear(RowTable *table)
{
	table->count = 0;
	resize(table, MIN_CAPACITY);
}

void
row_table_grow(RowTable *table)
{
	if (table->capacity == MAX_CAPACITY)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("query holds more than %d distinct rows in memory", MAX_CAPACITY)));
	resize(table, table->capacity * 2);
	for (int number = 0; number < table->count; number++)
	{
		CHECK_FOR_INTERRUPTS();
		*row_table_slot(table, row_table_row(table, number)) = number;
	}
}
