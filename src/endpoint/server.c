/*
 * server.c
 *	  The HTTP server: takes requests in, and hands each to the handler of its path.
 */
#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "endpoint/access.h"
#include "endpoint/handlers.h"
#include "endpoint/options.h"
#include "endpoint/pool.h"
#include "endpoint/server.h"

#define MAX_CLIENTS 256U

/* The URL and the headers must fit in this. */
#define CONNECTION_MEMORY ((size_t) 256 << 10)

/* Only our own script may run, whatever a browser makes of the data in a response. */
#define SECURITY_POLICY                                                                            \
	"default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "       \
	"img-src data:; frame-ancestors 'none'"

static bool
path_is(const Request *request, const char *path)
{
	return strcmp(request->path, path) == 0;
}

static bool
route(Request *request)
{
	if (!request_add_parameters(request, request->query_string))
		return false;

	/* The page's links are relative, so from "/sparql/" they lead one level down. */
	if (path_is(request, SPARQL_PATH) || path_is(request, SPARQL_PATH "/") ||
		path_is(request, SPARQL_PATH SPARQL_PATH))
		return protocol_handle(request);
	if (path_is(request, STORE_PATH) || text_starts_with(request->path, STORE_PATH "/"))
		return graph_store_handle(request);
	if (path_is(request, "/") && request->parameters == NULL && request_only_reads(request))
		return page_handle(request);
	if (path_is(request, PAGE_SCRIPT_PATH) || path_is(request, SPARQL_PATH PAGE_SCRIPT_PATH))
		return page_handle_script(request);
	return request_fail(request, MHD_HTTP_NOT_FOUND,
						"queries and updates go to " SPARQL_PATH ", and graphs to " STORE_PATH);
}

static bool
check_size(Request *request, unsigned long long size)
{
	return size <= options.max_request_size ||
		   request_fail(request, MHD_HTTP_CONTENT_TOO_LARGE,
						request_format(request,
									   "the request is larger than %zu bytes (--max-request-size)",
									   options.max_request_size));
}

/* What can be settled before the body has come. */
static void
check_headers(Request *request)
{
	const char *length = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);

	if (!access_check_host(request))
		return;
	/* A browser sends its CORS preflight without credentials. */
	if (request_method_is(request, "OPTIONS"))
		request_respond_empty(request, MHD_HTTP_NO_CONTENT);
	else if (access_read_credentials(request) && length != NULL)
		check_size(request, strtoull(length, NULL, 10));
}

static enum MHD_Result
send_response(Request *request)
{
	access_add_headers(request);
	request_add_response_header(request, MHD_HTTP_HEADER_VARY, "Accept, Origin");
	request_add_response_header(request, MHD_HTTP_HEADER_CACHE_CONTROL, "private, no-cache");
	request_add_response_header(request, "X-Content-Type-Options", "nosniff");
	request_add_response_header(request, "Content-Security-Policy", SECURITY_POLICY);
	return MHD_queue_response(request->connection, request->status, request->response);
}

/* Called with the headers, with each piece of the body, and once more at its end. */
static enum MHD_Result
receive(void *unused, struct MHD_Connection *connection, const char *decoded_path,
		const char *method, const char *version, const char *data, size_t *length, void **state)
{
	Request *request = *state;

	if (request->method == NULL)
	{
		request->method = method;
		request->version = version;
		check_headers(request);

		/* A client that does not ask first reads no response until it has sent its body. */
		if (request->response != NULL && request_header(request, MHD_HTTP_HEADER_EXPECT) != NULL)
			return send_response(request);
		return MHD_YES;
	}
	if (*length > 0)
	{
		if (request->response == NULL && check_size(request, request->body.length + *length))
			buffer_append(&request->body, data, *length);
		*length = 0;
		return request_time_left(request) > 0 ? MHD_YES : MHD_NO;
	}
	if (request->response == NULL)
	{
		request_set_client_waiting(request, true);
		if (!route(request))
			pool_release(request);
		request_set_client_waiting(request, false);
	}
	return send_response(request);
}

/* Only here do we see the target undecoded, which the IRI of a graph needs. */
static void *
begin_request(void *unused, const char *target, struct MHD_Connection *connection)
{
	return request_create(connection, target != NULL ? target : "");
}

static void
end_request(void *unused, struct MHD_Connection *connection, void **state,
			enum MHD_RequestTerminationCode reason)
{
	if (*state == NULL)
		return;
	pool_release(*state);
	request_free(*state);
	*state = NULL;
}

static bool
is_loopback(const struct sockaddr *address)
{
	if (address->sa_family == AF_INET6)
		return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *) address)->sin6_addr);
	return ntohl(((const struct sockaddr_in *) address)->sin_addr.s_addr) >> IN_CLASSA_NSHIFT ==
		   IN_LOOPBACKNET;
}

/* libmicrohttpd could do this, but would not say why it failed.  -1 on failure. */
static int
listen_on(const struct addrinfo *address)
{
	int listener = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (listener < 0)
		return -1;
	setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
	if (address->ai_family == AF_INET6)
		setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
	if (bind(listener, address->ai_addr, address->ai_addrlen) != 0 ||
		listen(listener, SOMAXCONN) != 0)
		return -1;
	return listener;
}

static struct MHD_Daemon *
start_daemon(const struct addrinfo *address)
{
	unsigned int flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
	int listener = listen_on(address);

	if (listener < 0)
		return NULL;
	access_set_loopback_only(is_loopback(address->ai_addr));
	/* clang-format off */
	return MHD_start_daemon(flags, 0, NULL, NULL, receive, NULL,
							MHD_OPTION_LISTEN_SOCKET, listener,
							MHD_OPTION_URI_LOG_CALLBACK, begin_request, NULL,
							MHD_OPTION_NOTIFY_COMPLETED, end_request, NULL,
							MHD_OPTION_CONNECTION_LIMIT, MAX_CLIENTS,
							MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY,
							MHD_OPTION_CONNECTION_TIMEOUT, (unsigned int) CLIENT_IDLE_SECONDS,
							MHD_OPTION_END);
	/* clang-format on */
}

struct MHD_Daemon *
server_start(void)
{
	struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
	struct addrinfo *found;
	int error = getaddrinfo(options.address, options.port, &hints, &found);
	struct MHD_Daemon *daemon = error == 0 ? start_daemon(found) : NULL;

	if (daemon == NULL)
		fprintf(stderr, PROGRAM_NAME ": could not listen on %s, port %s: %s\n", options.address,
				options.port, error == 0 ? strerror(errno) : gai_strerror(error));
	if (error == 0)
		freeaddrinfo(found);
	return daemon;
}
