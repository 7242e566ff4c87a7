/*
 * prefixes.h
 *	  Reading the table rdf.prefixes, which everyone may do.
 */
#ifndef SYNTAX_PREFIXES_H
#define SYNTAX_PREFIXES_H

#include "syntax/parser.h"

/* A PrefixLookup: one index probe.  The IRI is allocated in the current memory context. */
extern bool prefixes_lookup(Str prefix, Str *iri);

/* Every Prefix, in order of name. */
extern List *prefixes_all(void);

#endif
