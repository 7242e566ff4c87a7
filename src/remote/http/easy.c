/*
 * easy.c
 *	  One request as a libcurl handle, and what it has received.
 *
 * Nothing here raises an error: a fault is recorded, and reaches the client as an event.
 */
#include "postgres.h"

#include "remote/http/easy.h"
#include "remote/http/multi.h"

/* One read is inflated at once, which may make it 1,000 times this. */
#define RECEIVE_SIZE (32 * 1024L)
#define MAX_UNREAD_BYTES (256 * 1024)
#define MAX_HEADER_BYTES (1024 * 1024)

/* In seconds.  One wrong date must not shut an endpoint off for good. */
#define MAX_RETRY_AFTER 3600

void
easy_fail(Easy *easy, HttpFailure failure, const char *format, ...)
{
	va_list args;

	if (easy->failed)
		return;
	easy->failed = true;
	easy->failure = failure;
	va_start(args, format);
	vsnprintf(easy->message, sizeof(easy->message), format, args);
	va_end(args);
}

/* Returns what a callback should. */
static size_t
keep_bytes(Easy *easy, ByteBuffer *buffer, const char *bytes, size_t count)
{
	if (byte_buffer_append(buffer, easy->context, bytes, count))
		return count;
	easy_fail(easy, HTTP_FAILURE_OTHER, "out of memory");
	return 0;
}

/* Until the body begins, what looks like the head may be a step in authentication. */
static void
settle_head(Easy *easy)
{
	long status = 0;
	curl_off_t retry_after = 0;

	curl_easy_getinfo(easy->handle, CURLINFO_RESPONSE_CODE, &status);
	curl_easy_getinfo(easy->handle, CURLINFO_RETRY_AFTER, &retry_after);
	easy->status = (int) status;
	easy->retry_after = Min(Max(retry_after, 0), MAX_RETRY_AFTER);
	easy->has_head = true;
}

static size_t
receive_header(char *line, size_t size, size_t count, void *arg)
{
	Easy *easy = arg;
	ByteBuffer *lines = easy->has_head ? &easy->trailers : &easy->head;

	if (!easy->has_head && count > 5 && memcmp(line, "HTTP/", 5) == 0)
		lines->len = 0;
	if (lines->len > MAX_HEADER_BYTES)
	{
		easy_fail(easy, HTTP_FAILURE_OTHER, "the headers are longer than %d bytes",
				  MAX_HEADER_BYTES);
		return 0;
	}
	return keep_bytes(easy, lines, line, count);
}

static bool
keep_body(Easy *easy, const char *bytes, size_t count)
{
	int64 limit = easy->request->options.max_response_size;

	easy->received += (int64) count;
	if (limit > 0 && easy->received > limit)
		easy_fail(easy, HTTP_FAILURE_TOO_LARGE,
				  "the response is larger than max_response_size (%lld bytes)", (long long) limit);
	else
		keep_bytes(easy, &easy->body, bytes, count);
	return !easy->failed;
}

static bool
inflate_body(Easy *easy, char *bytes, size_t count)
{
	char plain[RECEIVE_SIZE];
	int size;

	inflater_feed(&easy->inflater, bytes, count);
	do
		size = inflater_read(&easy->inflater, plain, sizeof(plain));
	while (size > 0 && keep_body(easy, plain, size));
	if (size < 0)
		easy_fail(easy, HTTP_FAILURE_OTHER, "the compressed response is damaged");
	return !easy->failed;
}

static void
begin_body(Easy *easy, char first)
{
	Str lines = byte_buffer_str(&easy->head);
	Str encoding;

	easy->has_body = true;
	if (http_next_header(&lines, "Content-Encoding", &encoding) && inflater_is_needed(encoding) &&
		!inflater_open(&easy->inflater, encoding, first))
		easy_fail(easy, HTTP_FAILURE_OTHER, "the Content-Encoding \"%.*s\" cannot be read",
				  encoding.len, encoding.data);
}

static size_t
receive_body(char *bytes, size_t size, size_t count, void *arg)
{
	Easy *easy = arg;

	if (!easy->has_head)
		settle_head(easy);
	if (!easy->has_body && count > 0)
		begin_body(easy, bytes[0]);
	if (easy->failed)
		return 0;
	if (easy->body.len >= MAX_UNREAD_BYTES)
	{
		easy->paused = true;
		return CURL_WRITEFUNC_PAUSE;
	}
	return (easy->inflater.is_open ? inflate_body(easy, bytes, count) :
									 keep_body(easy, bytes, count)) ?
			   count :
			   0;
}

static void
add_header(Easy *easy, const char *name, const char *prefix, const char *value)
{
	size_t size;
	char *line;
	struct curl_slist *longer = NULL;

	if (value == NULL)
		return;
	if (http_has_control_characters(value))
	{
		easy_fail(easy, HTTP_FAILURE_OTHER, "the %s header would hold a control character", name);
		return;
	}
	size = strlen(name) + strlen(prefix) + strlen(value) + sizeof(": ");
	line = MemoryContextAllocExtended(easy->context, size, MCXT_ALLOC_NO_OOM);
	if (line != NULL)
	{
		snprintf(line, size, "%s: %s%s", name, prefix, value);
		longer = curl_slist_append(easy->header_list, line);
	}
	if (longer == NULL)
		easy_fail(easy, HTTP_FAILURE_OTHER, "out of memory");
	else
		easy->header_list = longer;
}

static void
check_option(Easy *easy, const char *name, CURLcode result)
{
	if (result != CURLE_OK)
		easy_fail(easy, HTTP_FAILURE_OTHER, "libcurl refused %s: %s", name,
				  curl_easy_strerror(result));
}

#define SET(option, value)                                                                         \
	check_option(easy, #option, curl_easy_setopt(easy->handle, CURLOPT_##option, value))

static void
set_connection_options(Easy *easy, const HttpOptions *options)
{
	SET(NOSIGNAL, 1L);
	SET(TCP_KEEPALIVE, 1L);
	SET(BUFFERSIZE, RECEIVE_SIZE);

	/* To libcurl, 0 would mean five minutes. */
	SET(CONNECTTIMEOUT_MS,
		options->connect_timeout > 0 ? (long) options->connect_timeout : (long) PG_INT32_MAX);

	/* With HTTP/2, a paused stream would go on filling memory. */
	SET(HTTP_VERSION, (long) CURL_HTTP_VERSION_1_1);
#if LIBCURL_VERSION_NUM >= 0x075700
	SET(PROTOCOLS_STR, "http,https");

	/* Or else a cancel would wait for a slow name lookup. */
	SET(QUICK_EXIT, 1L);
#else
	SET(PROTOCOLS, (long) (CURLPROTO_HTTP | CURLPROTO_HTTPS));
#endif

	/* Empty strings keep the postmaster's environment out of it. */
	SET(PROXY, options->proxy != NULL ? options->proxy : "");
	SET(NOPROXY, "");
	SET(SUPPRESS_CONNECT_HEADERS, 1L);

	if (options->ca_file != NULL)
	{
		SET(CAINFO, options->ca_file);
		SET(CAPATH, NULL);
	}
}

static void
set_credentials(Easy *easy, const HttpCredentials *credentials)
{
	if (credentials->token != NULL)
		add_header(easy, "Authorization", "Bearer ", credentials->token);
	else if (credentials->user != NULL)
	{
		SET(HTTPAUTH, credentials->auth == HTTP_AUTH_DIGEST ? CURLAUTH_DIGEST : CURLAUTH_BASIC);
		SET(USERNAME, credentials->user);
		SET(PASSWORD, credentials->password != NULL ? credentials->password : "");
	}
	SET(SSLCERT, credentials->sslcert);
	SET(SSLKEY, credentials->sslkey);
	SET(PROXYUSERNAME, credentials->proxy_user);
	SET(PROXYPASSWORD, credentials->proxy_password);
}

static void
set_message(Easy *easy, const HttpRequest *request)
{
	SET(URL, request->url);
	if (request->method == HTTP_OPTIONS)
		SET(CUSTOMREQUEST, "OPTIONS");
	else if (request->method == HTTP_POST)
	{
		SET(POSTFIELDS, request->form);

		/* Sends none: servers that ignore "100-continue" would cost a second each time. */
		add_header(easy, "Expect", "", "");
	}

	/* When a reused connection drops, libcurl sends the request again without asking. */
	if (request->is_update)
	{
		SET(FRESH_CONNECT, 1L);
		SET(FORBID_REUSE, 1L);
	}
	add_header(easy, "User-Agent", "", request->options.user_agent);
	add_header(easy, "Accept", "", request->accept);
	add_header(easy, "Accept-Encoding", "", INFLATER_ENCODINGS);
	add_header(easy, "If-None-Match", "", request->etag);
	add_header(easy, "If-Modified-Since", "", request->last_modified);
}

void
easy_start(Easy *easy, void *owner)
{
	CURLM *multi = multi_handle();

	easy->handle = curl_easy_init();
	if (easy->handle == NULL)
	{
		easy_fail(easy, HTTP_FAILURE_OTHER, "out of memory");
		return;
	}
	set_connection_options(easy, &easy->request->options);
	set_credentials(easy, &easy->request->credentials);
	set_message(easy, easy->request);
	SET(HTTPHEADER, easy->header_list);
	SET(PRIVATE, owner);
	SET(HEADERFUNCTION, receive_header);
	SET(HEADERDATA, easy);
	SET(WRITEFUNCTION, receive_body);
	SET(WRITEDATA, easy);
	SET(ERRORBUFFER, easy->curl_message);
	if (!easy->failed && curl_multi_add_handle(multi, easy->handle) != CURLM_OK)
		easy_fail(easy, HTTP_FAILURE_OTHER, "libcurl could not start the request");
}

static HttpFailure
classify_failure(CURLcode result)
{
	switch (result)
	{
		case CURLE_COULDNT_RESOLVE_PROXY:
		case CURLE_COULDNT_RESOLVE_HOST:
		case CURLE_COULDNT_CONNECT:
			return HTTP_FAILURE_CONNECT;
		case CURLE_SSL_CONNECT_ERROR:
		case CURLE_PEER_FAILED_VERIFICATION:
		case CURLE_SSL_CERTPROBLEM:
		case CURLE_SSL_CACERT_BADFILE:
			return HTTP_FAILURE_TLS;
		case CURLE_GOT_NOTHING:
		case CURLE_PARTIAL_FILE:
		case CURLE_SEND_ERROR:
		case CURLE_RECV_ERROR:
			return HTTP_FAILURE_DROPPED;
		case CURLE_OPERATION_TIMEDOUT:
			return HTTP_FAILURE_TIMEOUT;
		default:
			return HTTP_FAILURE_OTHER;
	}
}

static bool
is_whole_head(Str head)
{
	return (head.len >= 2 && memcmp(head.data + head.len - 2, "\n\n", 2) == 0) ||
		   (head.len >= 3 && memcmp(head.data + head.len - 3, "\n\r\n", 3) == 0);
}

void
easy_finish(Easy *easy, CURLcode result)
{
	if (result != CURLE_OK)
		easy_fail(easy, classify_failure(result), "%s",
				  easy->curl_message[0] != '\0' ? easy->curl_message : curl_easy_strerror(result));
	else if (!easy->has_head && !is_whole_head(byte_buffer_str(&easy->head)))
		easy_fail(easy, HTTP_FAILURE_DROPPED, "the headers did not end");
	else if (!easy->has_head)
		settle_head(easy);
	else if (easy->inflater.is_open && !easy->inflater.at_end)
		easy_fail(easy, HTTP_FAILURE_DROPPED, "the compressed data is truncated");
}

void
easy_resume(Easy *easy)
{
	CURLcode result;

	easy->paused = false;
	result = curl_easy_pause(easy->handle, CURLPAUSE_CONT);
	if (result != CURLE_OK)
		easy_finish(easy, result);
}

void
easy_stop(Easy *easy)
{
	if (easy->handle == NULL)
		return;
	curl_multi_remove_handle(multi_handle(), easy->handle);
	curl_easy_cleanup(easy->handle);
	curl_slist_free_all(easy->header_list);
	inflater_close(&easy->inflater);
	easy->handle = NULL;
	easy->header_list = NULL;
}
