/*
 * key.h
 *	  What the store is made of: numbered trees, each a sorted set of four-column keys.
 */
#ifndef STORE_KEY_H
#define STORE_KEY_H

#include "port/pg_bswap.h"

#include "store/store.h"

/* The numbers are stored on disk. */
typedef uint32 TreeId;

/* These three have rows of their own kinds; the others have packed blocks. */
#define TREE_LABEL 0
#define TREE_STATE 1
#define TREE_DICTIONARY 2

#define TREE_TERM_HASHES 3	 /* hash, id */
#define TREE_DROPPED_TERMS 4 /* id: gone from the dictionary, but perhaps not from the hashes */
#define TREE_PREDICATES 5	 /* predicate, quads, subjects, objects */
#define TREE_GRAPHS 6		 /* named graph, quads */
#define TREE_OF_ORDER(order) ((TreeId) (8 + (order)))
#define TREE_FIRST_CLOSURE 16

/* A term's hash, below its tag: enough that a false match is rare among a billion terms. */
#define HASH_BITS 40

/* The columns of TREE_PREDICATES and TREE_GRAPHS. */
#define TALLY_QUADS 1
#define TALLY_SUBJECTS 2
#define TALLY_OBJECTS 3

typedef enum ClosureTree
{
	CLOSURE_BY_SUBJECT, /* subject, object */
	CLOSURE_BY_OBJECT,	/* object, subject */
	CLOSURE_INSERTED	/* subject, predicate, object */
} ClosureTree;

#define TREE_OF_CLOSURE(id, which) ((TreeId) (TREE_FIRST_CLOSURE + 4 * (id) + (which)))

/* Columns that a tree does not use are zero. */
typedef struct Key
{
	uint64 column[QUAD_WIDTH];
} Key;

#define KEY_MIN ((Key){{0}})
#define KEY_MAX ((Key){{MAX_TERM_ID, MAX_TERM_ID, MAX_TERM_ID, MAX_TERM_ID}})

/* How many leading columns are equal. */
static inline int
key_shared(const Key *a, const Key *b)
{
	int shared = 0;

	while (shared < QUAD_WIDTH && a->column[shared] == b->column[shared])
		shared++;
	return shared;
}

static inline int
key_compare(const Key *a, const Key *b)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		if (a->column[i] != b->column[i])
			return a->column[i] < b->column[i] ? -1 : 1;
	}
	return 0;
}

static inline bool
key_is_max(const Key *key)
{
	return (key->column[0] & key->column[1] & key->column[2] & key->column[3]) == MAX_TERM_ID;
}

/* Whether a key is before an upper fence.  KEY_MAX as a fence excludes nothing. */
static inline bool
key_below(const Key *key, const Key *fence)
{
	return key_compare(key, fence) < 0 || key_is_max(fence);
}

static inline bool
order_is_named_only(QuadOrder order)
{
	return order >= ORDER_SPOG;
}

/* Fixed-width numbers are little-endian on disk, and not aligned. */
#ifdef WORDS_BIGENDIAN
#define little_endian64(x) pg_bswap64(x)
#else
#define little_endian64(x) (x)
#endif

static inline uint64
load_uint64(const char *from)
{
	uint64 value;

	memcpy(&value, from, sizeof(value));
	return little_endian64(value);
}

static inline void
save_uint64(char *to, uint64 value)
{
	value = little_endian64(value);
	memcpy(to, &value, sizeof(value));
}

static inline int
load_uint16(const char *from)
{
	return (uint8) from[0] | (uint8) from[1] << 8;
}

static inline void
save_uint16(char *to, int value)
{
	to[0] = (char) value;
	to[1] = (char) (value >> 8);
}

/*
 * A number of variable width, whose bytes sort as it does: a byte of its id tag and the length of
 * its payload, then the payload, big-endian.
 */
#define VARINT_MAX_SIZE 9

static inline char *
save_varint(char *to, uint64 value)
{
	uint64 payload = id_payload(value);
	int length = 0;

	while (length < 8 && payload >> (8 * length) != 0)
		length++;
	*to++ = (char) (id_tag(value) << 4 | length);
	while (length-- > 0)
		*to++ = (char) (payload >> (8 * length));
	return to;
}

/* Returns where the number ends, or NULL if that is past "end" or "from" is NULL. */
static inline const char *
load_varint(const char *from, const char *end, uint64 *value)
{
	uint64 payload = 0;
	int length;

	*value = 0;
	if (from == NULL || from >= end)
		return NULL;
	length = *from & 15;
	if (length >= end - from)
		return NULL;
	for (int i = 1; i <= length; i++)
		payload = payload << 8 | (uint8) from[i];
	*value = id_make((IdTag) ((uint8) *from >> 4), payload);
	return from + 1 + length;
}

#endif
