/*
 * easy.h
 *	  One request as a libcurl handle, and what it has received.
 */
#ifndef REMOTE_HTTP_EASY_H
#define REMOTE_HTTP_EASY_H

#include <curl/curl.h>

#include "remote/http/buffer.h"
#include "remote/http/inflater.h"
#include "remote/http/request.h"

typedef struct Easy
{
	MemoryContext context;
	const HttpRequest *request;
	CURL *handle; /* NULL unless in progress */
	struct curl_slist *header_list;

	bool has_head;
	int status;
	int64 retry_after; /* in seconds, or 0 */
	ByteBuffer head;
	ByteBuffer body; /* the owner takes bytes away */
	ByteBuffer trailers;
	bool has_body;
	Inflater inflater; /* open if the body is compressed */
	int64 received;
	bool paused; /* since too much of the body is unread */

	bool failed;
	HttpFailure failure;
	char message[CURL_ERROR_SIZE];
	char curl_message[CURL_ERROR_SIZE];
} Easy;

/* Adds the request to the multi handle, with "owner" as its CURLINFO_PRIVATE; or fails. */
extern void easy_start(Easy *easy, void *owner);

/* May at once receive more, and pause again. */
extern void easy_resume(Easy *easy);

/* Takes note of how libcurl says that it ended. */
extern void easy_finish(Easy *easy, CURLcode result);

/* The first failure is kept. */
extern void easy_fail(Easy *easy, HttpFailure failure, const char *format, ...)
	pg_attribute_printf(3, 4);

/* Frees what libcurl holds, closing the connection if the response is unfinished. */
extern void easy_stop(Easy *easy);

#endif
