/*
 * termspace.h
 *	  The ids of one query: the store's, and local ones for the terms that the store lacks.
 */
#ifndef ENGINE_TERMSPACE_H
#define ENGINE_TERMSPACE_H

#include "store/store.h"

typedef struct TermSpace TermSpace;

/* Marks a local id that was not checked against the others, and so says nothing of identity. */
#define ID_TRANSIENT_BIT (ID_LOCAL_BIT >> 1)

static inline bool
id_is_transient(TermId id)
{
	return id_is_local(id) && (id & ID_TRANSIENT_BIT) != 0;
}

extern TermSpace *termspace_create(Store *store);
extern void termspace_close(TermSpace *space);

/* Both copy what they keep.  An unbound term gives UNBOUND_ID. */
extern TermId termspace_term_id(TermSpace *space, const Term *term);
extern TermId termspace_value_id(TermSpace *space, Value *value);

/* For results that go straight out, so that they need not be remembered. */
extern TermId termspace_transient_id(TermSpace *space, Value *value);
extern void termspace_forget_transients(TermSpace *space);

/* A blank node unlike any other.  It takes no memory. */
extern TermId termspace_fresh_blank(TermSpace *space);

/* Both allocate in the current memory context. */
extern void termspace_decode(TermSpace *space, const TermId *ids, int count, Term *terms);
extern void termspace_decode_values(TermSpace *space, const TermId *ids, int count, Value *values);

#endif
