/*
 * facts.h
 *	  What is true of all the triples of one predicate in one graph of the local store.
 */
#ifndef FDW_SCAN_FACTS_H
#define FDW_SCAN_FACTS_H

#include "store/store.h"

/* A set of sorts of term: a bit for each IdTag, and two that tell integers apart. */
typedef bits32 TermSorts;

#define SORT_OF(tag) ((TermSorts) 1 << (tag))
#define SORT_BEYOND_INT2 ((TermSorts) 1 << 16)
#define SORT_BEYOND_INT4 ((TermSorts) 1 << 17)
#define SORTS_INTEGER (SORT_OF(ID_INTEGER) | SORT_BEYOND_INT2 | SORT_BEYOND_INT4)
#define SORTS_NODE (SORT_OF(ID_BLANK) | SORT_OF(ID_IRI))
#define SORTS_ANY (~(TermSorts) 0)

/* In all of these, an unbound graph is the default one. */
extern TermSorts facts_object_sorts(Store *store, const Term *graph, const Term *predicate);

/*
 * The next two must read every triple.  So their answer is "false" until
 * the rows that callers could have saved work on add up to enough to pay for that.
 */

/* Has no subject two objects? */
extern bool facts_is_single_valued(Store *store, const Term *graph, const Term *predicate,
								   double rows);

/* Are all objects literals with the datatype of the model, and its language if it has one? */
extern bool facts_objects_are_like(Store *store, const Term *graph, const Term *predicate,
								   const Term *model, double rows);

#endif
