/*
 * client.h
 *	  The SPARQL Protocol: queries and updates sent to an endpoint.
 *
 * An answer that is cut, capped or not an answer at all raises an error, at the latest where the
 * stream would have ended.  No two streams share a blank node label.
 */
#ifndef REMOTE_CLIENT_H
#define REMOTE_CLIENT_H

#include "algebra/algebra.h"
#include "remote/server.h"
#include "term/solutions.h"

/* Added to as the work is done, so one set can sum up many queries. */
typedef struct RemoteCounters
{
	int64 requests;
	int64 rows;
	int64 bytes;
} RemoteCounters;

/*
 * Sends a query of any form, without waiting for the answer.  The server, the query and the
 * counters must outlive the stream.  Closing the stream early ends the transfer.
 */
extern Solutions *remote_query(RemoteServer *server, const SparqlQuery *query);
extern Solutions *remote_query_counted(RemoteServer *server, const SparqlQuery *query,
									   RemoteCounters *counters);

/* The text of the first request that remote_query() would send, for EXPLAIN. */
extern char *remote_query_text(RemoteServer *server, const SparqlQuery *query);

/* For a stream from remote_query(): can solutions_next() return without waiting? */
extern bool remote_is_ready(Solutions *answer);

/*
 * For asynchronous append.  A transfer has no one socket to wait on: it may need several, a timer
 * or the broker's latch.  So ForeignAsyncConfigureWait registers remote_ready_socket(), which is
 * always readable, and ForeignAsyncNotify calls remote_await() instead of remote_is_ready().  That
 * sleeps for a few milliseconds at most, and only until any awaited transfer has news.
 */
extern pgsocket remote_ready_socket(void);
extern bool remote_await(Solutions *answer);

/* Sends SPARQL Update text to update_endpoint, once, and waits.  "counters" may be NULL. */
extern void remote_update(RemoteServer *server, const char *update, RemoteCounters *counters);

/* Is the text how SQL shows a blank node from some response? */
extern bool remote_gave_blank_label(Str text);

#endif
