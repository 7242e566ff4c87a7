/*
 * access.c
 *	  Who may ask what: credentials, origins of web pages, and the read-only default.
 *
 * A page on any site can make its visitor's browser send requests to loopback. It cannot read
 * the answers without CORS, unless it points its own host name at loopback, so Host is checked.
 * It can post a form, so Origin is checked before a write.
 */
#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "endpoint/access.h"
#include "endpoint/options.h"

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._:[]"

static bool is_loopback_only;

void
access_set_loopback_only(bool value)
{
	is_loopback_only = value;
}

/* Whether a URL starts with the origin, and no longer one. */
static bool
starts_with_origin(const char *url, const char *origin)
{
	size_t length = strlen(origin);

	return strncasecmp(url, origin, length) == 0 && (url[length] == '\0' || url[length] == '/');
}

/* A proxy may leave the port out of Host, or give its own. */
static bool
is_base_host(const char *name)
{
	const char *host = strstr(options.base_url, "://") + 3;

	return strcspn(host, ":/") == strlen(name) && strncasecmp(host, name, strlen(name)) == 0;
}

/* An address, or a name that no stranger's DNS server can point elsewhere. */
static bool
is_own_host(Request *request, const char *host)
{
	const char *name = request_own(request, strndup(host, strcspn(host, ":")));
	struct in_addr address;

	return host[0] == '[' || strcasecmp(name, "localhost") == 0 ||
		   inet_pton(AF_INET, name, &address) == 1 ||
		   (options.base_url != NULL && is_base_host(name));
}

bool
access_check_host(Request *request)
{
	const char *host = request_header(request, MHD_HTTP_HEADER_HOST);

	if (host == NULL)
		host = "localhost";
	if (host[0] == '\0' || host[strspn(host, HOST_CHARACTERS)] != '\0')
		return request_fail(request, MHD_HTTP_BAD_REQUEST, "the Host header is not valid");
	if (is_loopback_only && !is_own_host(request, host))
		return request_fail(request, MHD_HTTP_FORBIDDEN,
							request_format(request,
										   "this server is not known as \"%s\"\n"
										   "HINT: Behind a proxy, start it with --base-url.",
										   host));
	request->base_url =
		options.base_url != NULL ? options.base_url : request_format(request, "http://%s", host);
	return true;
}

bool
access_read_credentials(Request *request)
{
	if (request_header(request, MHD_HTTP_HEADER_AUTHORIZATION) == NULL && !options.require_login)
		return true;
	request->user = MHD_basic_auth_get_username_password(request->connection, &request->password);

	/* For an empty one, libpq would fall back on our own user name or password. */
	if (request->user == NULL || request->user[0] == '\0' || request->password == NULL ||
		request->password[0] == '\0')
		return request_fail(request, MHD_HTTP_UNAUTHORIZED,
							"log in with a PostgreSQL role and its password, by HTTP Basic");
	return true;
}

static bool
cors_lists(const char *origin)
{
	for (int i = 0; i < options.cors_origin_count; i++)
		if (strcasecmp(options.cors_origins[i], origin) == 0)
			return true;
	return false;
}

bool
access_check_writing(Request *request)
{
	const char *origin = request_header(request, MHD_HTTP_HEADER_ORIGIN);

	if (!options.writable)
		return request_fail(request, MHD_HTTP_FORBIDDEN,
							"this endpoint is read-only\nHINT: Start it with --writable.");
	if (origin != NULL && !starts_with_origin(request->base_url, origin) && !cors_lists(origin))
		return request_fail(request, MHD_HTTP_FORBIDDEN,
							"pages from another origin may not write\n"
							"HINT: Name the origin in full with --cors.");
	return true;
}

static void
add_cors_headers(Request *request, const char *origin)
{
	if (cors_lists(origin))
	{
		request_add_response_header(request, "Access-Control-Allow-Origin", origin);
		request_add_response_header(request, "Access-Control-Allow-Credentials", "true");
	}
	else if (cors_lists("*"))
		request_add_response_header(request, "Access-Control-Allow-Origin", "*");
	else
		return;

	request_add_response_header(request, "Access-Control-Expose-Headers", "Location");
	if (request_method_is(request, "OPTIONS"))
	{
		request_add_response_header(request, "Access-Control-Allow-Methods",
									"GET, HEAD, POST, PUT, DELETE");
		request_add_response_header(request, "Access-Control-Allow-Headers",
									"Accept, Authorization, Content-Type");
		request_add_response_header(request, "Access-Control-Max-Age", "600");
	}
}

void
access_add_headers(Request *request)
{
	const char *origin = request_header(request, MHD_HTTP_HEADER_ORIGIN);

	if (origin != NULL)
		add_cors_headers(request, origin);
	if (request->status == MHD_HTTP_UNAUTHORIZED)
		request_add_response_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE,
									"Basic realm=\"sparql_fdw\", charset=\"UTF-8\"");
}
