/*
 * unpack.c
 *	  Reads and searches packed blocks.
 */
#include "postgres.h"

#include "store/pack.h"
#include "store/rows.h"

void
unpack_open(PackedBlock *block, const char *data, int size)
{
	const char *at = data + 2;
	const char *end = data + size;

	block->count = load_uint16(data);
	block->constant_columns = 0;
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		PackedColumn *column = &block->column[i];
		int distance_bits = (uint8) at[0];
		int base_count = (uint8) at[1] + 1;
		bool has_stride = at[2] != 0;
		int code_bits;

		column->selector_bits = pack_bit_width(base_count - 1);
		code_bits = column->selector_bits + distance_bits;
		column->stride = has_stride ? load_uint64(at + 3) : 1;
		column->bases = at + (has_stride ? 11 : 3);
		column->codes = column->bases + (Size) base_count * 8;
		at = column->codes + (block->count * code_bits + 7) / 8;
		if (at > end || code_bits > 64 || block->count > BLOCK_MAX_KEYS)
			report_damage("A block is malformed.");
		column->code_bits = code_bits;
		column->code_mask = code_bits == 64 ? PG_UINT64_MAX : (UINT64CONST(1) << code_bits) - 1;
		column->selector_mask = (1 << column->selector_bits) - 1;
		if (code_bits == 0 && block->constant_columns == i)
			block->constant_columns++;
	}
}

void
unpack_column(const PackedColumn *column, int start, int end, uint64 *restrict out, int step)
{
	/* A copy, which the compiler knows that the output does not overwrite. */
	PackedColumn local = *column;
	uint64 base = load_uint64(local.bases);

	if (local.code_bits == 0)
	{
		for (int i = start; i < end; i++, out += step)
			*out = base;
	}
	else if (local.selector_bits == 0 && local.stride == 1)
	{
		uint32 bit = (uint32) start * local.code_bits;

		for (int i = start; i < end; i++, out += step, bit += local.code_bits)
			*out = base + (load_uint64(local.codes + bit / 8) >> (bit % 8) & local.code_mask);
	}
	else
	{
		for (int i = start; i < end; i++, out += step)
			*out = unpack_value(&local, i);
	}
}

void
unpack_keys(const PackedBlock *block, Key *keys)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
		unpack_column(&block->column[i], 0, block->count, &keys->column[i], QUAD_WIDTH);
}

/* Whether the search for the key must go on past this position. */
static pg_attribute_always_inline bool
precedes(const PackedBlock *block, int index, const Key *key, int columns, bool after)
{
	for (int i = block->constant_columns; i < columns; i++)
	{
		uint64 value = unpack_value(&block->column[i], index);

		if (value != key->column[i])
			return value < key->column[i];
	}
	return after;
}

int
unpack_search(const PackedBlock *block, const Key *key, int columns, bool after, int hint)
{
	int low = 0;
	int high = block->count;

	for (int i = 0; i < Min(block->constant_columns, columns); i++)
	{
		uint64 value = load_uint64(block->column[i].bases);

		if (value != key->column[i])
			return value < key->column[i] ? block->count : 0;
	}
	if (columns <= block->constant_columns)
		return after ? block->count : 0;

	if (hint > 0 && !precedes(block, hint - 1, key, columns, after))
		high = hint - 1;
	else if (hint >= 0)
	{
		int step = 1;

		for (low = hint; low + step <= high; low += step, step *= 2)
		{
			if (!precedes(block, low + step - 1, key, columns, after))
			{
				high = low + step - 1;
				break;
			}
		}
	}
	while (low < high)
	{
		int middle = (low + high) / 2;

		if (precedes(block, middle, key, columns, after))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}
