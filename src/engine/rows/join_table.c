/*
 * join_table.c
 *	  Rows of ids, found by the hash of their first columns.
 *
 * The rows are sorted by bucket, in memory or in a file, with those that have an unbound key in a
 * last bucket of their own.  Unlike partitioning both sides, this lets a join that has spilled
 * still stream its other input, keep its order, and be probed again after a reset.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bitutils.h"

#include "engine/rows/join_table.h"
#include "engine/rows/row_file.h"
#include "engine/rows/row_sorter.h"
#include "engine/rows/row_table.h"

#define LOOSE_HASH PG_UINT64_MAX

struct JoinTable
{
	int width;
	int nkeys;
	int64 count;
	int64 capacity;
	TermId *rows; /* NULL once spilled */
	RowSorter *sorter;
	RowFile file;
	RowStretch bucket;
	RowStretch rest;
	int bucket_bits;
	int64 *bucket_starts;
	TermId hashed[FLEXIBLE_ARRAY_MEMBER]; /* room for a hash and a row */
};

JoinTable *
join_table_create(int width, int nkeys)
{
	JoinTable *table = palloc0(offsetof(JoinTable, hashed) + (width + 1) * sizeof(TermId));

	table->width = table->file.width = width;
	table->nkeys = nkeys;
	table->capacity = 16;
	table->rows = palloc(table->capacity * width * sizeof(TermId));
	return table;
}

static inline uint64
hash_keys(const JoinTable *table, const TermId *keys)
{
	for (int i = 0; i < table->nkeys; i++)
		if (keys[i] == UNBOUND_ID)
			return LOOSE_HASH;
	return row_hash(keys, table->nkeys) & ~UINT64CONST(1);
}

static inline int64
bucket_of(const JoinTable *table, uint64 hash)
{
	return hash == LOOSE_HASH ? INT64CONST(1) << table->bucket_bits :
								(int64) (hash >> (64 - table->bucket_bits));
}

static void
spill_row(JoinTable *table, const TermId *row)
{
	table->hashed[0] = hash_keys(table, row);
	memcpy(table->hashed + 1, row, table->width * sizeof(TermId));
	row_sorter_put(table->sorter, table->hashed);
}

static void
grow_or_spill(JoinTable *table)
{
	Size row_size = table->width * sizeof(TermId);

	/* Sorting into buckets takes a second copy. */
	table->capacity *= 2;
	if (table->width == 0 || 2 * table->capacity * row_size <= get_hash_memory_limit())
	{
		table->rows = repalloc_huge(table->rows, table->capacity * row_size);
		return;
	}
	table->sorter = row_sorter_create(table->width + 1);
	for (int64 i = 0; i < table->count; i++)
		spill_row(table, table->rows + i * table->width);
	pfree(table->rows);
	table->rows = NULL;
}

void
join_table_add(JoinTable *table, const TermId *row)
{
	if (table->rows != NULL && table->count == table->capacity)
		grow_or_spill(table);
	if (table->rows != NULL)
		memcpy(table->rows + table->count * table->width, row, table->width * sizeof(TermId));
	else
		spill_row(table, row);
	table->count++;
}

static void
counts_to_ends(JoinTable *table, int64 *counts)
{
	for (int64 bucket = 1; bucket <= bucket_of(table, LOOSE_HASH); bucket++)
		counts[bucket] += counts[bucket - 1];
}

static void
arrange_in_memory(JoinTable *table)
{
	int width = table->width;
	TermId *sorted = palloc_extended(table->count * width * sizeof(TermId), MCXT_ALLOC_HUGE);
	int64 *positions = table->bucket_starts;

	for (int64 i = 0; i < table->count; i++)
		positions[bucket_of(table, hash_keys(table, table->rows + i * width))]++;
	counts_to_ends(table, positions);
	for (int64 i = table->count - 1; i >= 0; i--)
	{
		const TermId *row = table->rows + i * width;

		CHECK_FOR_INTERRUPTS();
		memcpy(sorted + --positions[bucket_of(table, hash_keys(table, row))] * width, row,
			   width * sizeof(TermId));
	}
	pfree(table->rows);
	table->rows = sorted;
}

static void
arrange_on_disk(JoinTable *table)
{
	const TermId *hashed;

	while ((hashed = row_sorter_next(table->sorter)) != NULL)
	{
		table->bucket_starts[bucket_of(table, hashed[0]) + 1]++;
		row_file_append(&table->file, hashed + 1);
	}
	counts_to_ends(table, table->bucket_starts);
	row_sorter_end(&table->sorter);
	table->bucket = row_stretch_create(table->width);
	table->rest = row_stretch_create(table->width);
}

void
join_table_finish(JoinTable *table)
{
	uint64 buckets = Min((uint64) table->count, get_hash_memory_limit() / (4 * sizeof(int64)));

	table->bucket_bits = table->nkeys == 0 ? 1 : (int) pg_ceil_log2_64(Max(buckets, 2));
	table->bucket_starts = palloc_extended((bucket_of(table, LOOSE_HASH) + 2) * sizeof(int64),
										   MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	if (table->rows != NULL)
		arrange_in_memory(table);
	else
		arrange_on_disk(table);
}

void
join_table_free(JoinTable *table)
{
	row_sorter_end(&table->sorter);
	row_file_clear(&table->file);
	if (table->rows != NULL)
		pfree(table->rows);
	if (table->bucket.rows != NULL)
	{
		pfree(table->bucket.rows);
		pfree(table->rest.rows);
	}
	if (table->bucket_starts != NULL)
		pfree(table->bucket_starts);
	pfree(table);
}

JoinProbe
join_table_probe(const JoinTable *table, const TermId *keys)
{
	uint64 hash = hash_keys(table, keys);
	const int64 *bucket = table->bucket_starts + bucket_of(table, hash);

	if (hash == LOOSE_HASH)
		return (JoinProbe){0, 0, 0};
	return (JoinProbe){bucket[0], bucket[1], table->bucket_starts[bucket_of(table, LOOSE_HASH)]};
}

static inline const TermId *
row_at(JoinTable *table, RowStretch *stretch, int64 position, int64 end)
{
	CHECK_FOR_INTERRUPTS();
	if (likely(table->rows != NULL))
		return table->rows + position * table->width;
	return row_file_row(&table->file, stretch, position, end);
}

const TermId *
join_table_next(JoinTable *table, JoinProbe *probe)
{
	if (probe->next < probe->end)
		return row_at(table, &table->bucket, probe->next++, probe->end);
	if (probe->rest < table->count)
		return row_at(table, &table->rest, probe->rest++, table->count);
	return NULL;
}
