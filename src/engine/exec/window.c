/*
 * window.c
 *	  A range of quads held in memory, for answering many lookups with one scan.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"
#include "utils/memutils.h"

#include "engine/exec/window.h"

#define BUCKETS_PER_ROW 2

/* Room for an estimate to be a little low. */
#define SLACK 1.05

static Size
row_size(const QuadScan *scan)
{
	return pg_number_of_ones[scan->columns] * sizeof(TermId) + BUCKETS_PER_ROW * sizeof(uint32);
}

Size
window_bytes(const QuadScan *scan, double expected_rows)
{
	return (Size) (expected_rows * SLACK) * row_size(scan);
}

static void *
resize(void *array, Size size)
{
	return array != NULL ? repalloc(array, size) : palloc(size);
}

static void
set_capacity(Window *window, const QuadScan *scan, double rows, Size max_bytes)
{
	Size max_rows = Min(max_bytes / row_size(scan), MaxAllocSize / sizeof(TermId) - 1);

	window->capacity = (int) Min(rows, (double) max_rows);
	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		if (scan->columns & POSITION_BIT(position))
			window->column[position] =
				resize(window->column[position], window->capacity * sizeof(TermId));
	window->bucket_starts = resize(
		window->bucket_starts, ((Size) window->capacity * BUCKETS_PER_ROW + 1) * sizeof(uint32));
}

static void
index_keys(Window *window, const TermId *keys)
{
	uint32 *starts = window->bucket_starts;
	TermId first = keys[0];
	int shift = 0;
	uint64 nbuckets;

	window->first_key = first;
	window->key_range = keys[window->count - 1] - first;
	while (window->key_range >> shift >= (uint64) window->count * BUCKETS_PER_ROW)
		shift++;
	window->shift = shift;
	nbuckets = (window->key_range >> shift) + 1;

	/* Note where each bucket ends, then carry that over the empty ones.  Neither loop branches. */
	memset(starts, 0, (nbuckets + 1) * sizeof(uint32));
	for (uint32 row = 0, count = window->count; row < count; row++)
		starts[((keys[row] - first) >> shift) + 1] = row + 1;
	for (uint32 bucket = 1, end = 0; bucket <= nbuckets; bucket++)
		starts[bucket] = end = Max(end, starts[bucket]);
}

bool
window_fill(Window *window, QuadScan *scan, QuadPosition key, double expected_rows, Size max_bytes)
{
	QuadRun run;

	window->count = 0;
	while (quad_scan_next(scan, &run))
	{
		int needed = window->count + run.count;

		if (needed > window->capacity)
			set_capacity(window, scan, Max(needed * 1.5, expected_rows * SLACK), max_bytes);
		if (needed > window->capacity)
			return false;
		for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
			if (scan->columns & POSITION_BIT(position))
				memcpy(window->column[position] + window->count, run.column[position],
					   run.count * sizeof(TermId));
		window->count = needed;
	}
	if (window->count > 0)
		index_keys(window, window->column[key]);
	return true;
}

/* The first row of the range whose id is above the limit. */
static inline uint32
first_above(const TermId *column, WindowRange range, TermId limit)
{
	while (range.start < range.end)
	{
		uint32 middle = range.start + (range.end - range.start) / 2;

		if (column[middle] <= limit)
			range.start = middle + 1;
		else
			range.end = middle;
	}
	return range.start;
}

WindowRange
window_narrow(const TermId *column, WindowRange range, TermId id)
{
	if (range.start < range.end && column[range.start] != id)
		range.start = first_above(column, range, id - 1);
	if (range.start < range.end && column[range.end - 1] != id)
		range.end = first_above(column, range, id);
	return range;
}

void
window_find(const Window *window, QuadPosition key, const TermId *ids, int count,
			WindowRange *ranges)
{
	const uint32 *starts = window->bucket_starts;
	TermId first = window->first_key;
	uint64 key_range = window->key_range;
	int shift = window->shift;

	if (window->count == 0)
	{
		memset(ranges, 0, count * sizeof(WindowRange));
		return;
	}

	/* In two passes, so that the cache misses of the first overlap. */
	for (int i = 0; i < count; i++)
	{
		bool inside = ids[i] - first <= key_range;
		uint64 bucket = inside ? (ids[i] - first) >> shift : 0;

		ranges[i] = (WindowRange){starts[bucket], starts[bucket + inside]};
		__builtin_prefetch(&window->column[key][starts[bucket]]);
	}
	if (shift > 0)
		for (int i = 0; i < count; i++)
			ranges[i] = window_narrow(window->column[key], ranges[i], ids[i]);
}
