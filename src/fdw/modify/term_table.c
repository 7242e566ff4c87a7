/*
 * term_table.c
 *	  A hash table whose entries start with a Term, which is their key.
 */
#include "postgres.h"

#include "fdw/modify/term_table.h"
#include "term/term.h"

static uint32
hash_term(const void *key, Size size)
{
	return (uint32) term_hash(key);
}

static int
match_terms(const void *a, const void *b, Size size)
{
	return !term_equal(a, b);
}

HTAB *
term_table_create(const char *name, Size entry_size)
{
	HASHCTL control = {.keysize = sizeof(Term),
					   .entrysize = entry_size,
					   .hash = hash_term,
					   .match = match_terms,
					   .hcxt = CurrentMemoryContext};

	return hash_create(name, 16, &control, HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
}
