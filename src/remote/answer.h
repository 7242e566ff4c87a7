/*
 * answer.h
 *	  The kinds of stream that remote_query() returns.
 */
#ifndef REMOTE_ANSWER_H
#define REMOTE_ANSWER_H

#include "remote/exchange.h"

typedef struct Answer Answer;

/* The first member of each kind's own struct. */
struct Answer
{
	Solutions solutions;
	MemoryContext context; /* holds the stream, this struct included */
	RemoteServer *server;
	const SparqlQuery *query;
	RemoteCounters *counters;
	int page_size;	   /* 0 if the option is not set, and -1 if it could not apply */
	uint64 round_seen; /* for remote_await() */

	/* Works without waiting; returns whether the next row, or the end, has come. */
	bool (*advance)(Answer *self);
};

/* For SELECT and ASK, and for CONSTRUCT and DESCRIBE.  Both copy "common". */
extern Answer *answer_open_rows(const Answer *common);
extern Answer *answer_open_graph(const Answer *common);

/* Starts the labels of one response's blank nodes, and no other's. */
extern char *answer_blank_prefix(void);

#endif
