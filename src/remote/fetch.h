/*
 * fetch.h
 *	  A URL as a stream of bytes.
 */
#ifndef REMOTE_FETCH_H
#define REMOTE_FETCH_H

#include "formats/source.h"

typedef struct FetchOptions
{
	Oid user; /* InvalidOid for the current user */

	/*
	 * Did the URL come from SPARQL text, as in LOAD?  Then access.h rules it, and each redirect.
	 * If not, a member of pg_read_server_files may reach any URL besides.
	 */
	bool from_sparql;
	const char *accept; /* a media type; NULL for any RDF format that we read */

	/* From an earlier fetch, to make this one conditional; or NULL. */
	const char *etag;
	const char *last_modified;
} FetchOptions;

typedef struct Fetched
{
	Source *source; /* NULL if unchanged; raises an error if the transfer is cut */

	/* For the next fetch; either may be NULL. */
	const char *etag;
	const char *last_modified;
} Fetched;

/* Does the text start with a scheme and "://", rather than name a file? */
extern bool remote_is_url(const char *text);

/*
 * Checks access, and waits for the response to begin.  The transfer ends when the source is
 * closed, or when the current memory context goes.
 */
extern Fetched *remote_fetch(const char *url, const FetchOptions *options);

#endif
