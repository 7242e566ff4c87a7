/*
 * rdfterm.h
 *	  The SQL type rdfterm.
 */
#ifndef TERM_RDFTERM_H
#define TERM_RDFTERM_H

#include "fmgr.h"

#include "term/term.h"

/* The type in this database, in whichever schema the extension was installed, or InvalidOid. */
extern Oid rdfterm_type_oid(void);

/* False for a malformed language tag or blank node label, or an empty IRI. */
extern bool rdfterm_can_hold(const Term *term);

/* Raises an error for a term that it cannot hold. */
extern Datum rdfterm_from_term(const Term *term);

/* The term points into the datum, or into a detoasted copy in the current memory context. */
extern Term rdfterm_to_term(Datum datum);

/* The bytes of a text or bytea value, likewise. */
static inline Str
str_from_varlena(Datum datum)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);

	return str_make(VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value));
}

#define PG_GETARG_TERM(n) rdfterm_to_term(PG_GETARG_DATUM(n))
#define PG_RETURN_TERM(term) PG_RETURN_DATUM(rdfterm_from_term(term))

#endif
