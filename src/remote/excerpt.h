/*
 * excerpt.h
 *	  The two ends of a response, kept for quoting in an error.
 */
#ifndef REMOTE_EXCERPT_H
#define REMOTE_EXCERPT_H

#include "remote/http/request.h"

#define EXCERPT_BYTES 600

typedef struct Excerpt
{
	int64 total;
	char start[EXCERPT_BYTES];
	char end[EXCERPT_BYTES];
} Excerpt;

extern void excerpt_add(Excerpt *excerpt, Str bytes);
extern Str excerpt_start(const Excerpt *excerpt);
extern Str excerpt_end(const Excerpt *excerpt);

/* A sentence for errdetail(). */
extern char *excerpt_describe(const Excerpt *excerpt, const HttpCredentials *credentials);

/* Makes an endpoint's bytes fit for a message: one line of UTF-8, with no secret echoed in it. */
extern char *excerpt_clean(Str bytes, const HttpCredentials *credentials);

#endif
