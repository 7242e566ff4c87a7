/*
 * learned.h
 *	  What this connection has found out about endpoints from their responses.
 */
#ifndef REMOTE_LEARNED_H
#define REMOTE_LEARNED_H

#include "remote/server.h"

typedef struct Learned
{
	uint64 key;
	const Dialect *dialect; /* NULL until the endpoint has answered or been asked */
	bits32 assumed_absent;	/* quirks that plans have been told it lacks */
	bool wants_digest;
	bool refuses_fast_datatype;
} Learned;

/* The entry lasts as long as the connection. */
extern Learned *learned_about(const RemoteServer *server);

/* The configured or learned dialect, and failing those the standard one.  Contacts nobody. */
extern const Dialect *learned_dialect(const RemoteServer *server);

/* Reads the head of a response.  Raises an error if the request rested on a wrong guess. */
extern void learned_from_head(const RemoteServer *server, int status, Str head);

#endif
