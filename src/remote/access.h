/*
 * access.h
 *	  Which URLs a user may reach by naming them.
 */
#ifndef REMOTE_ACCESS_H
#define REMOTE_ACCESS_H

#include "foreign/foreign.h"

#include "remote/server.h"

/*
 * The server that an IRI in SPARQL text names: a foreign server on which the user has USAGE, by
 * its "endpoint" or "service" option, or a URL under sparql_fdw.allowed_urls.  Raises
 * insufficient_privilege if it is neither, for superusers too.  InvalidOid is the current user.
 */
extern RemoteServer *remote_access_service(const char *iri, Oid user);

/* Would that succeed? */
extern bool remote_access_knows_service(const char *iri, Oid user);

/*
 * The same for a document, which the "service" option does not name.  Unless the URL is from
 * SPARQL text, a member of pg_read_server_files may reach any.
 */
extern RemoteServer *remote_access_document(const char *url, Oid user, bool from_sparql);

/* Raises the same error unless a request to the server may follow a redirect to the URL. */
extern void remote_access_check_redirect(const RemoteServer *server, const Url *url);

/* Raises an error if the server belongs to another wrapper. */
extern void remote_access_check_wrapper(const ForeignServer *server);

extern bool remote_access_has_usage(Oid server, Oid user);

#endif
