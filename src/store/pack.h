/*
 * pack.h
 *	  Blocks of sorted keys, bit-packed by column.
 *
 * Each value has a code of fixed width, so any one can be read alone.  The low bits of the code
 * select a base, and the rest is the distance from it, in strides.
 */
#ifndef STORE_PACK_H
#define STORE_PACK_H

#include "store/key.h"

#define BLOCK_MAX_KEYS 512

/* Up to 256 bases and a stride, then the codes. */
#define BLOCK_MAX_SIZE (16 + QUAD_WIDTH * (3 + (257 + BLOCK_MAX_KEYS) * 8))

typedef struct PackedColumn
{
	const char *bases;
	const char *codes;
	uint64 stride;
	uint64 code_mask;
	uint32 selector_mask;
	uint8 code_bits;
	uint8 selector_bits;
} PackedColumn;

typedef struct PackedBlock
{
	int count;
	int constant_columns; /* so many leading columns have one value */
	PackedColumn column[QUAD_WIDTH];
} PackedBlock;

/* Returns the size.  "tightly" spends time on making it small. */
extern int pack_block(const Key *keys, int count, bool tightly, char out[BLOCK_MAX_SIZE]);

/* The block points into the data, which ROW_PADDING bytes must follow. */
extern void unpack_open(PackedBlock *block, const char *data, int size);

static inline uint64
unpack_value(const PackedColumn *column, int index)
{
	uint32 bit = (uint32) index * column->code_bits;
	uint64 code = load_uint64(column->codes + bit / 8) >> (bit % 8) & column->code_mask;

	return load_uint64(column->bases + (code & column->selector_mask) * 8) +
		   (code >> column->selector_bits) * column->stride;
}

/* Writes the values from "start" up to "end" at intervals of "step". */
extern void unpack_column(const PackedColumn *column, int start, int end, uint64 *out, int step);
extern void unpack_keys(const PackedBlock *block, Key *keys);

/*
 * The first position whose first "columns" columns are not before the key's, or with "after", are
 * after them.  "hint" is where it is likely to be, or just after; -1 for no idea.
 */
extern int unpack_search(const PackedBlock *block, const Key *key, int columns, bool after,
						 int hint);

/* Of a selector among so many bases, or of a distance. */
extern int pack_bit_width(uint64 largest);

#endif
