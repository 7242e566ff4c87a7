/*
 * results.c
 *	  Answers a request with the results of a query, as they come.
 *
 * A client must never take part of an answer for the whole. A short answer goes out when it is
 * complete, so a failure gets its status. A long one goes in chunked encoding, and a failure
 * breaks the connection before the last chunk. HTTP/1.0 has no such way to tell, so there a long
 * answer waits in a temporary file until its length is known.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "endpoint/pool.h"
#include "endpoint/results.h"
#include "endpoint/statement.h"

#define SHORT_ANSWER_SIZE (128 << 10)

typedef struct Stream
{
	Request *request;
	Buffer pending;
	size_t sent; /* how much of pending has gone out */
	bool is_complete;
} Stream;

static const Format *
choose_format(Request *request, const Format *formats)
{
	const Format *format;
	const char *name;

	if (!request_parameter(request, "format", &name))
		return NULL;
	/* Some clients guess at this parameter and send Accept as well, so a miss is no error. */
	if (name != NULL && ((format = media_find_by_name(formats, name)) != NULL ||
						 (format = media_find_by_type(formats, name)) != NULL))
		return format;
	format = media_negotiate(formats, request_header(request, MHD_HTTP_HEADER_ACCEPT));
	if (format == NULL)
		request_fail(request, MHD_HTTP_NOT_ACCEPTABLE,
					 request_format(request, "the Accept header must allow one of: %s",
									(char *) request_own(request, media_list_types(formats))));
	return format;
}

/* Replaces what is pending by at least size bytes, or by the rest of the answer. */
static bool
refill(Stream *stream, size_t size)
{
	stream->pending.length = stream->sent = 0;
	while (stream->pending.length < size && !stream->is_complete)
	{
		PGresult *row;

		if (!statement_next_row(stream->request, &row))
			return false;
		stream->is_complete = row == NULL;
		if (row != NULL)
			buffer_append(&stream->pending, PQgetvalue(row, 0, 0), PQgetlength(row, 0, 0));
		PQclear(row);
	}
	if (stream->is_complete)
		pool_release(stream->request);
	return true;
}

static void
free_stream(void *argument)
{
	Stream *stream = argument;

	free(stream->pending.data);
	free(stream);
}

static ssize_t
read_stream(void *argument, uint64_t position, char *destination, size_t room)
{
	Stream *stream = argument;
	size_t length;

	if (stream->sent == stream->pending.length)
	{
		bool succeeded;

		request_set_client_waiting(stream->request, true);
		succeeded = refill(stream, 1);
		request_set_client_waiting(stream->request, false);
		if (!succeeded)
			return MHD_CONTENT_READER_END_WITH_ERROR;
		if (stream->pending.length == 0)
			return MHD_CONTENT_READER_END_OF_STREAM;
	}
	length = stream->pending.length - stream->sent;
	if (length > room)
		length = room;
	memcpy(destination, stream->pending.data + stream->sent, length);
	stream->sent += length;
	return (ssize_t) length;
}

static struct MHD_Response *
spool(Stream *stream)
{
	FILE *file = tmpfile();
	bool is_written = file != NULL;
	bool is_read = true;
	struct MHD_Response *response = NULL;

	while (is_written && is_read && stream->pending.length > 0)
	{
		is_written = fwrite(stream->pending.data, stream->pending.length, 1, file) == 1;
		is_read = refill(stream, 1);
	}
	if (is_read)
	{
		int descriptor = is_written && fflush(file) == 0 ? dup(fileno(file)) : -1;

		if (descriptor >= 0)
			response = allocated(MHD_create_response_from_fd64(ftello(file), descriptor));
		else
			request_fail(stream->request, MHD_HTTP_INTERNAL_SERVER_ERROR,
						 "could not write the answer to a temporary file");
	}
	if (file != NULL)
		fclose(file);
	return response;
}

/* The response to the statement that has been started, or NULL. */
static struct MHD_Response *
create_response(Request *request)
{
	Stream *stream = allocated(calloc(1, sizeof(Stream)));
	struct MHD_Response *response = NULL;

	stream->request = request;
	if (refill(stream, SHORT_ANSWER_SIZE))
	{
		if (stream->is_complete)
			response = allocated(MHD_create_response_from_buffer(
				stream->pending.length, stream->pending.data, MHD_RESPMEM_MUST_COPY));
		else if (strcmp(request->version, MHD_HTTP_VERSION_1_0) == 0)
			response = spool(stream);
		else
			return allocated(MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, SHORT_ANSWER_SIZE,
															   read_stream, stream, free_stream));
	}
	free_stream(stream);
	return response;
}

bool
results_send(Request *request, const Query *query, const Format *formats)
{
	const Format *format = choose_format(request, formats);
	struct MHD_Response *response;

	/* In the select list, a function's rows are sent as they come; in FROM they would pile up. */
	if (format == NULL ||
		!statement_start(
			request,
			&(Statement){
				"SELECT rdf.results_stream($1, $2, base => $3, "
				"language => coalesce($4, 'sparql'), entailment => coalesce($5, 'simple'), "
				"default_graphs => $6, named_graphs => $7)",
				7,
				{query->text, format->name, query->base, query->language, query->entailment,
				 query->default_graphs, query->named_graphs}}) ||
		(response = create_response(request)) == NULL)
		return false;
	request_respond(request, MHD_HTTP_OK, response, format->content_type);
	return true;
}
