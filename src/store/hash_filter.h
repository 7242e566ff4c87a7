/*
 * hash_filter.h
 *	  A Bloom filter of hashes, each of which lies within one word.
 *
 * The words are in the order of the hashes, so a sorted batch goes through them in sequence.  With
 * PostgreSQL's filter, the cache misses cost a load as much as the searches that they save.
 */
#ifndef STORE_HASH_FILTER_H
#define STORE_HASH_FILTER_H

#include "store/key.h"

typedef struct HashFilter
{
	uint64 *words;
	uint64 word_count;
} HashFilter;

static inline HashFilter
hash_filter_create(int kilobytes)
{
	Size size = (Size) Min(kilobytes, 512 * 1024) * 1024;

	return (HashFilter){palloc0(size), size / sizeof(uint64)};
}

static inline uint64 *
hash_filter_word(const HashFilter *filter, uint64 value)
{
	return &filter->words[(uint32) (value >> (HASH_BITS - 32)) * filter->word_count >> 32];
}

static inline uint64
hash_filter_bits(uint64 value)
{
	uint64 mixed = value * UINT64CONST(0x9E3779B97F4A7C15);
	uint64 bits = 0;

	for (int i = 0; i < 4; i++, mixed <<= 6)
		bits |= UINT64CONST(1) << (mixed >> 58);
	return bits;
}

static inline void
hash_filter_add(HashFilter *filter, uint64 value)
{
	*hash_filter_word(filter, value) |= hash_filter_bits(value);
}

static inline bool
hash_filter_may_have(const HashFilter *filter, uint64 value)
{
	return (hash_filter_bits(value) & ~*hash_filter_word(filter, value)) == 0;
}

#endif
