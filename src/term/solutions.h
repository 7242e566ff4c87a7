/*
 * solutions.h
 *	  A stream of rows of terms: the answer to a query, wherever it was computed.
 *
 * SELECT gives a column for each projected variable, in order.  CONSTRUCT and DESCRIBE give
 * subject, predicate and object, without duplicates.  ASK gives no columns, and one row if true.
 *
 * A stream lives in the memory context that was current when it was opened, and deleting that
 * context after an error releases all that it holds.
 */
#ifndef TERM_SOLUTIONS_H
#define TERM_SOLUTIONS_H

#include "term/term.h"

typedef struct Solutions Solutions;

struct Solutions
{
	int width;
	const char **names;

	/* The next row, valid until the following call; NULL at the end. */
	const Term *(*next)(Solutions *self);

	/* May be called before the end, to abandon the rest. */
	void (*close)(Solutions *self);
};

static inline const Term *
solutions_next(Solutions *solutions)
{
	return solutions->next(solutions);
}

static inline void
solutions_close(Solutions *solutions)
{
	solutions->close(solutions);
}

#endif
