/*
 * id.h
 *	  Terms as 64-bit ids: a four-bit tag, then a payload.  This layout is stored on disk.
 *
 * Two ids are equal exactly when their terms are.  Common values in canonical lexical form live
 * inside the id, ordered by value within their tag.  Other terms are numbered by a dictionary,
 * from 1 within each tag.
 */
#ifndef TERM_ID_H
#define TERM_ID_H

#include "term/value.h"

typedef uint64 TermId;

typedef enum IdTag
{
	ID_NONE = 0,

	/* in a dictionary */
	ID_BLANK = 1,
	ID_IRI = 2,
	ID_STRING = 3,
	ID_LANG_STRING = 4,
	ID_TYPED = 5,  /* any other literal that is not inline */
	ID_TRIPLE = 6, /* reserved for RDF 1.2 */

	/* inline */
	ID_BOOLEAN = 7,
	ID_INTEGER = 8,		  /* the value plus ID_INTEGER_BIAS */
	ID_DECIMAL = 9,		  /* millionths, plus the bias */
	ID_DATE = 10,		  /* days since 1970, plus the bias; without a zone */
	ID_DATE_TIME = 11,	  /* microseconds, likewise */
	ID_DATE_TIME_UTC = 12 /* with "Z" */
} IdTag;

#define ID_PAYLOAD_BITS 60
#define ID_PAYLOAD_MASK ((UINT64CONST(1) << ID_PAYLOAD_BITS) - 1)
#define ID_INTEGER_BIAS (INT64CONST(1) << (ID_PAYLOAD_BITS - 1))

#define ID_DECIMAL_SCALE 6

/* Set in the payload of a term that one query numbered for itself.  Never stored. */
#define ID_LOCAL_BIT (UINT64CONST(1) << (ID_PAYLOAD_BITS - 1))

#define UNBOUND_ID ((TermId) 0)
#define DEFAULT_GRAPH_ID ((TermId) 1)
#define MAX_TERM_ID PG_UINT64_MAX

static inline TermId
id_make(IdTag tag, uint64 payload)
{
	return (uint64) tag << ID_PAYLOAD_BITS | payload;
}

static inline IdTag
id_tag(TermId id)
{
	return (IdTag) (id >> ID_PAYLOAD_BITS);
}

static inline uint64
id_payload(TermId id)
{
	return id & ID_PAYLOAD_MASK;
}

static inline bool
id_is_inline(TermId id)
{
	return id_tag(id) >= ID_BOOLEAN;
}

static inline bool
id_is_local(TermId id)
{
	return !id_is_inline(id) && (id & ID_LOCAL_BIT) != 0;
}

static inline bool
id_is_resource(TermId id)
{
	return id_tag(id) == ID_IRI || id_tag(id) == ID_BLANK;
}

/* For qsort() and its like, on arrays of ids. */
static inline int
id_compare(const void *a, const void *b)
{
	TermId first = *(const TermId *) a;
	TermId second = *(const TermId *) b;

	return (first > second) - (first < second);
}

/* The tag under which a dictionary numbers a term that is not inline. */
extern IdTag id_dictionary_tag(const Term *term);

/* UNBOUND_ID if the term, or the term of the value, does not fit inside an id. */
extern TermId id_inline_term(const Term *term);
extern TermId id_inline_value(const Value *value);

/* The first allocates nothing; the second allocates the lexical form. */
extern void id_inline_to_value(TermId id, Value *value);
extern Term id_inline_to_term(TermId id);

#endif
