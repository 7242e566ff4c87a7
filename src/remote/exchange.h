/*
 * exchange.h
 *	  One thing asked of a server, through any redirects and retries, until it succeeds or fails.
 */
#ifndef REMOTE_EXCHANGE_H
#define REMOTE_EXCHANGE_H

#include "remote/client.h"
#include "remote/excerpt.h"

typedef enum ExchangePurpose
{
	EXCHANGE_QUERY,
	EXCHANGE_UPDATE,
	EXCHANGE_DOCUMENT,
	EXCHANGE_PROBE /* ends quietly, whatever comes back */
} ExchangePurpose;

typedef struct ExchangeRequest
{
	ExchangePurpose purpose;
	const char *text; /* of the query or update */
	const char *accept;
	const char *etag;
	const char *last_modified;
	RemoteCounters *counters; /* may be NULL */

	/* Optional: writes the text anew for a dialect that the response has revealed. */
	char *(*rewrite)(void *arg);
	void *rewrite_arg;
} ExchangeRequest;

typedef enum ExchangeEvent
{
	EXCHANGE_WAITING,
	EXCHANGE_BEGUN, /* a good response begins; if not the first, forget the one before */
	EXCHANGE_DATA,
	EXCHANGE_ENDED
} ExchangeEvent;

typedef struct Exchange Exchange;

/* It lives in the current memory context, and deleting that ends the transfer. */
extern Exchange *exchange_start(const RemoteServer *server, const ExchangeRequest *request);

/* Both raise an error for a failure that cannot be retried.  Data lasts until the next call. */
extern ExchangeEvent exchange_poll(Exchange *exchange, Str *data);
extern ExchangeEvent exchange_wait(Exchange *exchange, Str *data);

/* Sleeps until it is worth polling again. */
extern void exchange_sleep(Exchange *exchange);

/* Part of this response has been passed on, so there can be no other. */
extern void exchange_commit(Exchange *exchange);

/* Facts about the response that has begun. */
extern int exchange_status(const Exchange *exchange);
extern char *exchange_header(const Exchange *exchange, const char *name);
extern const Url *exchange_url(const Exchange *exchange);
extern const Excerpt *exchange_excerpt(const Exchange *exchange);

/* Raises an error that names the server and quotes the response.  "hint" may be NULL. */
extern _Noreturn void exchange_fail(Exchange *exchange, int sqlstate, const char *cause,
									const char *hint);

/* "is_whole" says that the response proved to be a whole answer, and so may be cached. */
extern void exchange_close(Exchange *exchange, bool is_whole, int64 rows);

#endif
