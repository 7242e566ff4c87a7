/*
 * http.h
 *	  One HTTP request and the events of its response, whichever process carries it out.
 */
#ifndef REMOTE_HTTP_H
#define REMOTE_HTTP_H

#include "term/str.h"

/* Times are in milliseconds.  Zero is no limit, and NULL is unset. */
typedef struct HttpOptions
{
	int timeout;
	int connect_timeout;
	int max_connections;
	int cache_ttl;
	int64 max_response_size;
	const char *proxy;
	const char *ca_file;
	const char *user_agent;
} HttpOptions;

typedef enum HttpAuth
{
	HTTP_AUTH_AUTO,
	HTTP_AUTH_BASIC,
	HTTP_AUTH_DIGEST
} HttpAuth;

typedef struct HttpCredentials
{
	HttpAuth auth;
	const char *user;
	const char *password;
	const char *token;
	const char *sslcert;
	const char *sslkey;
	const char *proxy_user;
	const char *proxy_password;
} HttpCredentials;

#endif
