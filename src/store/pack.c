/*
 * pack.c
 *	  Chooses the smallest coding for each column of a block, and writes it.
 *
 * A block is a 16-bit count, then for each column: the bits of a distance, the number of bases
 * less one, whether there is a stride (a byte each), the stride, the bases, and the codes.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "store/pack.h"

#define MAX_BASES 256
#define TAG_COUNT 16

/* A wider code might not be covered by one load, so the value is then stored whole. */
#define MAX_CODE_BITS 56

typedef struct Column
{
	int count;
	uint64 values[BLOCK_MAX_KEYS];
	uint64 lowest[TAG_COUNT];
	uint64 highest[TAG_COUNT];
} Column;

typedef struct Coding
{
	int total_bits;
	int distance_bits;
	uint64 stride;
	int base_count;
	uint64 bases[MAX_BASES];
	uint8 selectors[BLOCK_MAX_KEYS]; /* if there are several bases */
} Coding;

int
pack_bit_width(uint64 largest)
{
	return largest == 0 ? 0 : pg_leftmost_one_pos64(largest) + 1;
}

static int
coded_bits(int count, int base_count, int distance_bits)
{
	return base_count * 64 + count * (pack_bit_width(base_count - 1) + distance_bits);
}

/* Prices in cents, or times at midnight, are far apart as ids but evenly spaced. */
static uint64
common_stride(const Column *column, uint64 lowest)
{
	uint64 stride = 0;

	for (int i = 0; i < column->count && stride != 1; i++)
	{
		uint64 other = column->values[i] - lowest;

		while (stride != 0 && other % stride != 0)
		{
			uint64 rest = other % stride;

			other = stride;
			stride = rest;
		}
		if (stride == 0)
			stride = other;
	}
	return Max(stride, 1);
}

static void
code_from_one_base(const Column *column, uint64 lowest, uint64 highest, bool tightly,
				   Coding *coding)
{
	coding->stride = 1;
	if (tightly && id_is_inline(lowest) && lowest != highest)
		coding->stride = common_stride(column, lowest);
	coding->base_count = 1;
	coding->bases[0] = lowest;
	coding->distance_bits = pack_bit_width((highest - lowest) / coding->stride);
	if (coding->distance_bits > MAX_CODE_BITS)
		coding->distance_bits = 64;
	coding->total_bits = coded_bits(column->count, 1, coding->distance_bits);
}

/*
 * Gives a base to each occupied span of 2^distance_bits values; with no bits, that is a table of
 * the distinct values.  Returns false as soon as that cannot be smaller than "bits_to_beat".
 */
static bool
code_from_many_bases(const Column *column, int distance_bits, int bits_to_beat, Coding *coding)
{
	uint16 slots[MAX_BASES * 2] = {0}; /* a hash table of selectors plus one */
	uint64 span_mask;

	if (distance_bits > MAX_CODE_BITS)
		return false;
	span_mask = (UINT64CONST(1) << distance_bits) - 1;
	coding->base_count = 0;
	for (int i = 0; i < column->count; i++)
	{
		uint64 value = column->values[i];
		uint64 base = value - ((value - column->lowest[id_tag(value)]) & span_mask);
		uint32 slot = (uint32) (base * UINT64CONST(0x9E3779B97F4A7C15) >> 55);

		while (slots[slot] != 0 && coding->bases[slots[slot] - 1] != base)
			slot = (slot + 1) % lengthof(slots);
		if (slots[slot] == 0)
		{
			coding->total_bits = coded_bits(column->count, coding->base_count + 1, distance_bits);
			if (coding->base_count == MAX_BASES || coding->total_bits >= bits_to_beat ||
				pack_bit_width(coding->base_count) + distance_bits > MAX_CODE_BITS)
				return false;
			coding->bases[coding->base_count++] = base;
			slots[slot] = coding->base_count;
		}
		coding->selectors[i] = slots[slot] - 1;
	}
	coding->distance_bits = distance_bits;
	coding->stride = 1;
	return true;
}

/* The widths of distance worth trying for a column of several tags.  Returns how many. */
static int
measure_tags(Column *column, bool tightly, int *widths)
{
	int widest = 0;
	int widest_numbered = 0;

	memset(column->lowest, 0xFF, sizeof(column->lowest));
	memset(column->highest, 0, sizeof(column->highest));
	for (int i = 0; i < column->count; i++)
	{
		uint64 value = column->values[i];
		IdTag tag = id_tag(value);

		column->lowest[tag] = Min(column->lowest[tag], value);
		column->highest[tag] = Max(column->highest[tag], value);
	}
	for (int tag = 0; tag < TAG_COUNT; tag++)
	{
		if (column->lowest[tag] <= column->highest[tag])
			widest = Max(widest, pack_bit_width(column->highest[tag] - column->lowest[tag]));
		if (tag < ID_BOOLEAN)
			widest_numbered = widest;
	}

	/* A few far-flung inline values are cheaper as bases than as wider codes for all. */
	widths[0] = widest;
	widths[1] = widest_numbered;
	return tightly && widest_numbered < widest ? 2 : 1;
}

/* Returns one of the two codings. */
static const Coding *
choose_coding(Column *column, uint64 lowest, uint64 highest, bool tightly, Coding codings[2])
{
	int widths[3];
	int tries = 0;
	int best = 0;

	code_from_one_base(column, lowest, highest, tightly, &codings[0]);
	if (id_tag(lowest) != id_tag(highest))
		tries = measure_tags(column, tightly, widths);
	else
		column->lowest[id_tag(lowest)] = lowest;
	if (tightly && codings[0].distance_bits > 6)
		widths[tries++] = 0;
	for (int i = 0; i < tries; i++)
	{
		if (code_from_many_bases(column, widths[i], codings[best].total_bits, &codings[1 - best]))
			best = 1 - best;
	}
	return &codings[best];
}

static char *
write_codes(const Column *column, const Coding *coding, char *out)
{
	int selector_bits = pack_bit_width(coding->base_count - 1);
	int code_bits = selector_bits + coding->distance_bits;
	uint64 stride = coding->stride;
	uint64 pending = 0;
	int pending_bits = 0;

	if (code_bits == 0)
		return out;
	for (int i = 0; i < column->count; i++)
	{
		int selector = selector_bits > 0 ? coding->selectors[i] : 0;
		uint64 distance = column->values[i] - coding->bases[selector];

		if (unlikely(stride > 1))
			distance /= stride;
		pending |= (distance << selector_bits | selector) << pending_bits;
		pending_bits += code_bits;
		save_uint64(out, pending);
		out += pending_bits / 8;
		pending = code_bits == 64 ? 0 : pending >> (pending_bits & ~7);
		pending_bits %= 8;
	}
	return out + (pending_bits > 0);
}

static char *
pack_column(const Key *keys, int count, int position, bool tightly, char *out)
{
	Column column;
	Coding codings[2];
	const Coding *coding;
	uint64 lowest = count > 0 ? keys[0].column[position] : 0;
	uint64 highest = lowest;

	column.count = count;
	for (int i = 0; i < count; i++)
	{
		uint64 value = keys[i].column[position];

		column.values[i] = value;
		lowest = Min(lowest, value);
		highest = Max(highest, value);
	}
	coding = choose_coding(&column, lowest, highest, tightly, codings);

	*out++ = (char) coding->distance_bits;
	*out++ = (char) (coding->base_count - 1);
	*out++ = (char) (coding->stride != 1);
	if (coding->stride != 1)
	{
		save_uint64(out, coding->stride);
		out += 8;
	}
	for (int i = 0; i < coding->base_count; i++, out += 8)
		save_uint64(out, coding->bases[i]);
	return write_codes(&column, coding, out);
}

int
pack_block(const Key *keys, int count, bool tightly, char out[BLOCK_MAX_SIZE])
{
	char *at = out + 2;

	Assert(count <= BLOCK_MAX_KEYS);
	save_uint16(out, count);
	for (int i = 0; i < QUAD_WIDTH; i++)
		at = pack_column(keys, count, i, tightly, at);
	return (int) (at - out);
}
