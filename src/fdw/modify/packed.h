/*
 * packed.h
 *	  An array of terms as one bytea, to travel through a plan or wait in a tuplestore.
 */
#ifndef FDW_MODIFY_PACKED_H
#define FDW_MODIFY_PACKED_H

#include "term/term.h"

extern bytea *packed_from_terms(const Term *terms, int count);

/* The terms point into the datum, or into a copy in the current memory context. */
extern void packed_to_terms(Datum datum, Term *terms, int count);

#endif
