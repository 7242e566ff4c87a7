/*
 * server.h
 *	  An endpoint, and the options and credentials with which one user reaches it.
 */
#ifndef REMOTE_SERVER_H
#define REMOTE_SERVER_H

#include "nodes/pg_list.h"

#include "remote/dialect.h"
#include "remote/http/request.h"
#include "remote/url.h"

typedef enum RemoteMethod
{
	REMOTE_METHOD_AUTO,
	REMOTE_METHOD_GET,
	REMOTE_METHOD_POST
} RemoteMethod;

typedef enum RemoteFormat
{
	REMOTE_FORMAT_JSON,
	REMOTE_FORMAT_XML
} RemoteFormat;

/* It holds secrets, so it must never be put in a plan. */
typedef struct RemoteServer
{
	Oid oid; /* InvalidOid for a URL that is no foreign server's */
	Oid user;
	const char *name;
	const char *endpoint;
	const char *update_endpoint; /* NULL if read-only */
	const char *service;
	const Dialect *dialect; /* NULL unless configured: see remote_server_has_quirk() */
	RemoteMethod method;
	RemoteFormat format;
	int retries;
	int batch_size;
	int page_size; /* 0 for no paging */
	HttpOptions http;
	HttpCredentials credentials;
	bool checks_redirects; /* must each hop pass the rule in access.h? */
} RemoteServer;

/* Has the foreign server an endpoint?  If not, it is the local store. */
extern bool remote_server_has_endpoint(Oid server);

/*
 * Reads the catalogs into the current memory context; contacts nobody and checks no privilege.
 * "user" chooses the user mapping; InvalidOid is the current user.
 */
extern RemoteServer *remote_server_open(Oid server, Oid user, List *table_options);

/* A server with default options and no credentials. */
extern RemoteServer *remote_server_for_url(const Url *url, Oid user);

/*
 * Without a "dialect" option, the first of these calls for an endpoint may cost a request that
 * asks the endpoint what it is.  So ask last, about something that would otherwise be shipped.
 */
extern const Dialect *remote_server_dialect(RemoteServer *server);
extern bool remote_server_has_quirk(RemoteServer *server, Quirk quirk);

/* How many rows of VALUES one request may carry: batch_size, within the dialect's limit. */
extern int remote_server_batch_size(RemoteServer *server);

#endif
