/*
 * rdfterm.h
 *	  The SQL type rdfterm.
 */
#ifndef TERM_RDFTERM_H
#define TERM_RDFTERM_H

#include "fmgr.h"

#include "term/term.h"

/* The type in this database, in whichever schema the extension was installed. */
extern Oid rdfterm_type_oid(void);

/* The term must be bound. */
extern Datum rdfterm_from_term(const Term *term);

/* The term points into the datum, or into a detoasted copy in the current memory context. */
extern Term rdfterm_to_term(Datum datum);

#define PG_GETARG_TERM(n) rdfterm_to_term(PG_GETARG_DATUM(n))
#define PG_RETURN_TERM(term) PG_RETURN_DATUM(rdfterm_from_term(term))

#endif
