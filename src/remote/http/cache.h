/*
 * cache.h
 *	  Whole responses, kept for cache_ttl by the process that fetched them.
 */
#ifndef REMOTE_HTTP_CACHE_H
#define REMOTE_HTTP_CACHE_H

#include "remote/http/request.h"

/* The size of the largest body worth offering. */
extern int http_cache_body_limit(void);

/* Only the very same request, credentials and all, finds an entry.  Valid until the next call. */
extern bool http_cache_find(const HttpRequest *request, Str *head, Str *body);

/* Does nothing if memory is short. */
extern void http_cache_store(const HttpRequest *request, Str head, Str body);
extern void http_cache_forget(const char *endpoint);

#endif
