/*
 * request.h
 *	  One HTTP request and the events of its response, whichever process carries it out.
 */
#ifndef REMOTE_HTTP_REQUEST_H
#define REMOTE_HTTP_REQUEST_H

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

typedef enum HttpMethod
{
	HTTP_GET,
	HTTP_POST,
	HTTP_OPTIONS
} HttpMethod;

typedef struct HttpRequest
{
	HttpMethod method;
	const char *url;
	const char *form; /* the body of a POST */
	const char *accept;
	const char *etag; /* these two make it conditional */
	const char *last_modified;

	/* Requests that name the same share max_connections, and the wait after a 429. */
	const char *endpoint;
	bool is_update;
	int delay; /* milliseconds to wait first */
	HttpOptions options;
	HttpCredentials credentials;
} HttpRequest;

/* A response is a HEAD, any number of DATA, and an END, unless a FAILURE cuts in. */
typedef enum HttpEventKind
{
	HTTP_EVENT_HEAD,   /* the status, and the header lines */
	HTTP_EVENT_DATA,   /* part of the body, decompressed */
	HTTP_EVENT_END,	   /* whether it came from the cache, and the trailer lines */
	HTTP_EVENT_FAILURE /* an HttpFailure, and a message */
} HttpEventKind;

typedef enum HttpFailure
{
	HTTP_FAILURE_CONNECT,
	HTTP_FAILURE_TLS,
	HTTP_FAILURE_DROPPED,
	HTTP_FAILURE_TIMEOUT,
	HTTP_FAILURE_TOO_LARGE,
	HTTP_FAILURE_THROTTLED, /* the endpoint asked for a longer wait than we will make */
	HTTP_FAILURE_OTHER
} HttpFailure;

typedef struct HttpEvent
{
	HttpEventKind kind;
	int code;
	Str text; /* valid until the next event is taken */
} HttpEvent;

/* The flat form, in which equal requests have equal bytes.  Unpacking points into the bytes. */
extern Str http_request_pack(const HttpRequest *request);
extern void http_request_unpack(const char *packed, HttpRequest *request);

/* Finds the next header of a name, and takes the lines up to it away.  Allocates nothing. */
extern bool http_next_header(Str *lines, const char *name, Str *value);

/* The value of a header, or NULL.  Repeated ones are joined by commas. */
extern char *http_find_header(Str lines, const char *name);

/* Could the text break out of a header line? */
extern bool http_has_control_characters(const char *text);

/* Does the status say that the same request may succeed later? */
static inline bool
http_status_is_transient(int status)
{
	return status == 429 || status == 502 || status == 503 || status == 504;
}

#endif
