/*
 * dictionary.h
 *	  The terms that do not fit inside an id, as records in chunks of consecutive ids.
 *
 * A record is the datatype's number, the length of the tag as a varint, the tag, and the text.
 * The kind of term is in its id.
 */
#ifndef STORE_DICTIONARY_H
#define STORE_DICTIONARY_H

#include "store/chunk.h"

static inline Size
record_max_size(const Term *term)
{
	return (Size) 1 + VARINT_MAX_SIZE + term->tag.len + term->text.len;
}

extern Str record_write(const Term *term, char *out);

/* The first column of the record's key in TREE_TERM_HASHES. */
extern uint64 record_hash(IdTag tag, Str record, uint64 seed);

/* Whether the id is that of the record.  The id may be that of a dropped term. */
extern bool dictionary_confirm(Store *store, TermId id, Str record);

/* Reports damage unless the id has a sound record.  It keeps no memory. */
extern void dictionary_check(Store *store, TermId id);

#endif
