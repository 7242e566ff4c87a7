/*
 * request.c
 *	  One HTTP request: what came in, and what lives until its response has gone out.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "endpoint/media.h"
#include "endpoint/options.h"
#include "endpoint/request.h"

/* Each takes more memory than the bytes that it came in. */
#define MAX_PARAMETERS 100000

typedef struct Owned
{
	void *memory;
	struct Owned *next;
} Owned;

Request *
request_create(struct MHD_Connection *connection, const char *target)
{
	Request *request = allocated(calloc(1, sizeof(Request)));

	request->connection = connection;
	request->deadline = request_clock() + options.timeout_ms;
	request->query_string = request_own(request, strdup(target));
	request->path = strsep(&request->query_string, "?");
	buffer_append_text(&request->body, "");
	return request;
}

void
request_free(Request *request)
{
	while (request->owned != NULL)
	{
		Owned *owned = request->owned;

		request->owned = owned->next;
		free(owned->memory);
		free(owned);
	}
	if (request->response != NULL)
		MHD_destroy_response(request->response);
	MHD_free(request->user);
	MHD_free(request->password);
	free(request->body.data);
	free(request);
}

void *
request_own(Request *request, void *memory)
{
	Owned *owned = allocated(malloc(sizeof(Owned)));

	*owned = (Owned){allocated(memory), request->owned};
	request->owned = owned;
	return memory;
}

const char *
request_header(const Request *request, const char *name)
{
	return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

bool
request_method_is(const Request *request, const char *method)
{
	return strcmp(request->method, method) == 0;
}

bool
request_only_reads(const Request *request)
{
	return request_method_is(request, "GET") || request_method_is(request, "HEAD");
}

static bool
fail_on_nul(Request *request)
{
	return request_fail(request, MHD_HTTP_BAD_REQUEST,
						"the request contains a NUL character; in a string, write \\u0000");
}

/* Returns false if the decoded text has a NUL, which would cut it short. */
static bool
decode_in_place(char *text)
{
	size_t length;

	for (char *plus = text; (plus = strchr(plus, '+')) != NULL;)
		*plus = ' ';
	length = MHD_http_unescape(text);
	return length == strlen(text);
}

void
request_add_parameter(Request *request, const char *name, const char *value)
{
	Parameter *parameter = request_own(request, malloc(sizeof(Parameter)));

	*parameter = (Parameter){name, value, request->parameters};
	request->parameters = parameter;
}

bool
request_add_parameters(Request *request, char *encoded)
{
	int count = 0;

	while (encoded != NULL)
	{
		char *value = strsep(&encoded, "&");
		char *name = strsep(&value, "=");

		if (!decode_in_place(name) || (value != NULL && !decode_in_place(value)))
			return fail_on_nul(request);
		if (++count > MAX_PARAMETERS)
			return request_fail(
				request, MHD_HTTP_BAD_REQUEST,
				request_format(request, "the request has more than %d parameters", MAX_PARAMETERS));
		request_add_parameter(request, name, value != NULL ? value : "");
	}
	return true;
}

bool
request_parameter(Request *request, const char *name, const char **value)
{
	*value = NULL;
	for (const Parameter *given = request->parameters; given != NULL; given = given->next)
	{
		if (strcmp(given->name, name) != 0)
			continue;
		if (*value != NULL)
			return request_fail(
				request, MHD_HTTP_BAD_REQUEST,
				request_format(request, "parameter \"%s\" is given more than once", name));
		*value = given->value;
	}
	return true;
}

char *
request_body_text(Request *request)
{
	if (!media_is_utf8(request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE)))
		request_fail(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "the charset must be UTF-8");
	else if (strlen(request->body.data) != request->body.length)
		fail_on_nul(request);
	else
		return request->body.data;
	return NULL;
}

int64_t
request_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t) now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int
request_time_left(Request *request)
{
	int64_t left = request->deadline - request_clock();

	if (left > 0)
		return (int) left;
	request_fail(request, MHD_HTTP_GATEWAY_TIMEOUT,
				 request_format(request, "the request passed the time limit of %g s (--timeout)",
								options.timeout_ms / 1000.0));
	return 0;
}

int
request_socket(const Request *request)
{
	return MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
		->connect_fd;
}

void
request_set_client_waiting(Request *request, bool is_waiting)
{
	MHD_set_connection_option(request->connection, MHD_CONNECTION_OPTION_TIMEOUT,
							  is_waiting ? 0U : (unsigned int) CLIENT_IDLE_SECONDS);
}

void
request_respond(Request *request, unsigned int status, struct MHD_Response *response,
				const char *content_type)
{
	if (request->response != NULL)
	{
		MHD_destroy_response(allocated(response));
		return;
	}
	request->status = status;
	request->response = allocated(response);
	if (content_type != NULL)
		request_add_response_header(request, MHD_HTTP_HEADER_CONTENT_TYPE, content_type);
}

void
request_respond_empty(Request *request, unsigned int status)
{
	request_respond(request, status,
					MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT), NULL);
}

void
request_add_response_header(Request *request, const char *name, const char *value)
{
	MHD_add_response_header(request->response, name, value);
}

bool
request_fail(Request *request, unsigned int status, const char *message)
{
	char *text = text_format("%s\n", message);

	/* A failure in mid-stream has no other way out than the log. */
	if (status >= MHD_HTTP_INTERNAL_SERVER_ERROR || request->status == MHD_HTTP_OK)
		text_log(message);
	request_respond(request, status,
					MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE),
					"text/plain; charset=utf-8");
	return false;
}

bool
request_fail_method(Request *request, const char *allowed)
{
	request_fail(request, MHD_HTTP_METHOD_NOT_ALLOWED,
				 request_format(request, "this request must use one of: %s", allowed));
	request_add_response_header(request, MHD_HTTP_HEADER_ALLOW, allowed);
	return false;
}
