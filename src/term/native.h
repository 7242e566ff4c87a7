/*
 * native.h
 *	  The conversions of datum.h for the types that have a rule of their own.  Private to term/.
 */
#ifndef TERM_NATIVE_H
#define TERM_NATIVE_H

#include "term/datum.h"

/* Both return false if there is no counterpart, and raise no error for that. */
extern bool native_from_term(NativeType type, int32 typmod, const Term *term, Datum *result);
extern bool native_to_term(NativeType type, Datum datum, Term *term);

/* As native_from_term(), but false too where that would go by the lexical form. */
extern bool native_from_inline_id(NativeType type, int32 typmod, TermId id, Datum *result);

#endif
