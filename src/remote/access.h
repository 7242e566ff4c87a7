/*
 * access.h
 *	  Which URLs a user may reach by naming them.
 */
#ifndef REMOTE_ACCESS_H
#define REMOTE_ACCESS_H

#include "remote/server.h"

/*
 * The server that an IRI in SPARQL text names: a foreign server on which the user has USAGE, by
 * its "endpoint" or "service" option, or a URL under sparql_fdw.allowed_urls.  Raises
 * insufficient_privilege if it is neither, for superusers too.  InvalidOid is the current user.
 */
extern RemoteServer *remote_access_service(const char *iri, Oid user);

/* The same for a document, which the "service" option does not name. */
extern RemoteServer *remote_access_document(const char *url, Oid user);

/* Would remote_access_document() succeed? */
extern bool remote_access_allows(const char *url, Oid user);

#endif
