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

#include "term/id.h"

typedef struct Solutions Solutions;

struct Solutions
{
	int width;
	const char **names;

	/* The next row, valid until the following call; NULL at the end. */
	const Term *(*next)(Solutions *self);

	/* May be called before the end, to abandon the rest. */
	void (*close)(Solutions *self);

	/*
	 * A reader that converts terms may set this before the first row.  A stream that has ids then
	 * gives inline ones in "ids", which spares writing and parsing their text.  Their terms in the
	 * row are left unbound.
	 */
	bool takes_ids;
	const TermId *ids;
};

static inline const Term *
solutions_next(Solutions *solutions)
{
	return solutions->next(solutions);
}

/* The id that stands in for a term of the current row, or UNBOUND_ID. */
static inline TermId
solutions_inline_id(const Solutions *solutions, int column)
{
	return solutions->ids != NULL ? solutions->ids[column] : UNBOUND_ID;
}

static inline void
solutions_close(Solutions *solutions)
{
	solutions->close(solutions);
}

#endif
