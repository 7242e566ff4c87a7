/*
 * paging.h
 *	  The requests that together answer a SELECT or an ASK: one, or one for each page.
 */
#ifndef REMOTE_PAGING_H
#define REMOTE_PAGING_H

#include "algebra/algebra.h"
#include "remote/server.h"

typedef enum OffsetCheck
{
	OFFSET_UNCHECKED,
	OFFSET_IN_CHECK, /* the current request starts past the end of any answer */
	OFFSET_HONOURED
} OffsetCheck;

typedef struct Paging
{
	RemoteServer *server;
	const SparqlQuery *query;
	Pattern *unsliced; /* the query's pattern below its slice */
	Pattern *ordered;  /* the same in a stable order; NULL unless paged */

	/*
	 * A small LIMIT is first tried without that order, which can cost the endpoint a vast sort. The
	 * rows must be held back, since they are void if another request follows.
	 */
	bool is_trial;

	int64 offset;	 /* of the current request */
	int64 remaining; /* under the query's own LIMIT, or NO_LIMIT */
	int64 page_size;
	int64 fullest_page;

	/* A page that begins like the one before may hold other rows, or be that page over again. */
	uint64 first_row; /* its hash */
	uint64 previous_first_row;
	OffsetCheck offset_check;
} Paging;

extern Paging *paging_begin(RemoteServer *server, const SparqlQuery *query, int page_size);

static inline bool
paging_is_on(const Paging *paging)
{
	return paging->ordered != NULL;
}

/* The current request, and its LIMIT or NO_LIMIT. */
extern char *paging_text(const Paging *paging);
extern int64 paging_limit(const Paging *paging);

/* False if the response is to be dropped, and the next request is to check OFFSET. */
extern bool paging_note_first_row(Paging *paging, const Term *row, int width);

/* Moves past a response of that many rows; false if it was the last. */
extern bool paging_advance(Paging *paging, int64 rows, bool is_capped);

/* With RAND() and its like, each request would be cut from a different answer. */
extern bool paging_is_repeatable(const Pattern *pattern);

#endif
