/*
 * request.h
 *	  One HTTP request: what came in, and what lives until its response has gone out.
 *
 * Each HTTP connection has a thread, so handlers simply block. A function that returns false or
 * NULL has called request_fail(), and its caller only has to return.
 */
#ifndef ENDPOINT_REQUEST_H
#define ENDPOINT_REQUEST_H

#include <stdint.h>

#include <microhttpd.h>

#include "endpoint/text.h"

/* How long a client may neither send nor receive. */
#define CLIENT_IDLE_SECONDS 30

typedef struct Parameter
{
	const char *name;
	const char *value;
	struct Parameter *next;
} Parameter;

typedef struct Request
{
	struct MHD_Connection *connection;
	const char *method; /* NULL until the headers have arrived */
	const char *version;
	char *path;			/* as sent, without decoding */
	char *query_string; /* or NULL */
	const char *base_url;
	Parameter *parameters;
	Buffer body;
	int64_t deadline;

	char *user; /* from Basic credentials, or NULL */
	char *password;
	struct Session *session; /* the connection to PostgreSQL, once one is needed */

	unsigned int status;
	struct MHD_Response *response;

	struct Owned *owned;
} Request;

extern Request *request_create(struct MHD_Connection *connection, const char *target);
extern void request_free(Request *request);

/* Has malloc'd memory freed with the request, and returns it. */
extern void *request_own(Request *request, void *memory);

extern const char *request_header(const Request *request, const char *name);
extern bool request_method_is(const Request *request, const char *method);
extern bool request_only_reads(const Request *request);

extern void request_add_parameter(Request *request, const char *name, const char *value);

/* Decodes name=value&... in place, and adds to the parameters. */
extern bool request_add_parameters(Request *request, char *encoded);

/* Sets *value, to NULL if the parameter is absent. Fails if it is repeated. */
extern bool request_parameter(Request *request, const char *name, const char **value);

/* The body as a string. Fails unless it is declared as UTF-8, or not declared, and has no NUL. */
extern char *request_body_text(Request *request);

/* Milliseconds on a clock that never goes back. */
extern int64_t request_clock(void);

/* What is left of the time limit, in milliseconds. At 0 the request has failed. */
extern int request_time_left(Request *request);

extern int request_socket(const Request *request);

/* The client's silence does not count against it while it is waiting for us. */
extern void request_set_client_waiting(Request *request, bool is_waiting);

/* The first response stands, so that the first failure is the one reported. */
extern void request_respond(Request *request, unsigned int status, struct MHD_Response *response,
							const char *content_type);
extern void request_respond_empty(Request *request, unsigned int status);
extern void request_add_response_header(Request *request, const char *name, const char *value);

/* Responds with a message in plain text. Returns false. */
extern bool request_fail(Request *request, unsigned int status, const char *message);
extern bool request_fail_method(Request *request, const char *allowed);

#define request_format(request, ...) ((char *) request_own(request, text_format(__VA_ARGS__)))

#endif /* ENDPOINT_REQUEST_H */
