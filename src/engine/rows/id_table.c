/*
 * id_table.c
 *	  Rows of ids in memory, which can be looked up by some of their columns as they arrive.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "engine/rows/id_table.h"

#define FIRST_CAPACITY 16

IdTable *
id_table_create(int width)
{
	IdTable *table = palloc0(sizeof(IdTable));

	table->context = CurrentMemoryContext;
	table->width = width;
	table->capacity = FIRST_CAPACITY;
	table->ids = palloc(sizeof(TermId) * FIRST_CAPACITY * width);
	return table;
}

void
id_table_clear(IdTable *table)
{
	table->count = 0;
	table->bucket_count = 0;
}

TermId *
id_table_add(IdTable *table)
{
	if (table->count == table->capacity)
	{
		table->ids = repalloc_huge(table->ids, sizeof(TermId) * table->capacity * 2 * table->width);
		table->capacity *= 2;
	}
	return memset(id_table_row(table, table->count++), 0, table->width * sizeof(TermId));
}

static int64
find_bucket(const IdTable *table, const TermId *row)
{
	uint32 hash = 0;

	for (int column = -1; (column = bms_next_member(table->key, column)) >= 0;)
		hash = murmurhash32(hash ^ (uint32) row[column]) ^ (uint32) (row[column] >> 32);
	return murmurhash32(hash) & (table->bucket_count - 1);
}

static void
start_index(IdTable *table, const Bitmapset *key)
{
	MemoryContext caller = MemoryContextSwitchTo(table->context);

	if (table->buckets != NULL)
		pfree(table->buckets);
	bms_free(table->key);
	table->key = bms_copy(key);
	table->bucket_count = FIRST_CAPACITY;
	while (table->bucket_count < table->count)
		table->bucket_count *= 2;
	table->buckets = palloc_extended(sizeof(int64) * 2 * table->bucket_count, MCXT_ALLOC_HUGE);
	table->chain = table->buckets + table->bucket_count;
	for (int64 i = 0; i < table->bucket_count; i++)
		table->buckets[i] = NO_ROW;
	table->indexed = 0;
	MemoryContextSwitchTo(caller);
}

void
id_table_index(IdTable *table, const Bitmapset *key)
{
	if (table->bucket_count < Max(table->count, 1) || !bms_equal(table->key, key))
		start_index(table, key);
	for (; table->indexed < table->count; table->indexed++)
	{
		int64 *bucket = &table->buckets[find_bucket(table, id_table_row(table, table->indexed))];

		CHECK_FOR_INTERRUPTS();
		table->chain[table->indexed] = *bucket;
		*bucket = table->indexed;
	}
}

int64
id_table_first_candidate(const IdTable *table, const TermId *row)
{
	return table->buckets[find_bucket(table, row)];
}
