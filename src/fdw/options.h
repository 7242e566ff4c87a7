/*
 * options.h
 *	  The values of the wrapper's options.  Each reader raises an error for a bad value.
 */
#ifndef FDW_OPTIONS_H
#define FDW_OPTIONS_H

#include "nodes/parsenodes.h"

#include "syntax/parser.h"

/* The last option of that name, or NULL. */
extern DefElem *option_find(List *options, const char *name);

/* Raises an error that lists the valid names, unless the option has one of them. */
extern void option_check_name(DefElem *option, List *valid_names);

extern int option_integer(DefElem *option, int minimum);
extern double option_cost(DefElem *option);
extern bool option_is_null_on_error(DefElem *option);
extern TermKind option_term_kind(DefElem *option);

/* In lower case; may be empty. */
extern char *option_language_tag(DefElem *option);

extern Term option_iri(DefElem *option, PrefixLookup prefixes);
extern PropertyPath *option_path(DefElem *option, PrefixLookup prefixes);

/* The "query" among a table's options, in its "language". */
extern SparqlQuery *option_query(List *options, PrefixLookup prefixes);

#endif
