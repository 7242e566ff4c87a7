/*
 * learned.c
 *	  What this connection has found out about endpoints from their responses.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/plancache.h"

#include "remote/dialect_notes.h"
#include "remote/learned.h"
#include "remote/url.h"

static HTAB *endpoints = NULL;

Learned *
learned_about(const RemoteServer *server)
{
	uint64 key = hash_bytes_extended((const unsigned char *) server->endpoint,
									 (int) strlen(server->endpoint),
									 (uint64) MyDatabaseId << 32 | server->oid);
	Learned *learned;
	bool found;

	if (endpoints == NULL)
	{
		HASHCTL control = {.keysize = sizeof(uint64), .entrysize = sizeof(Learned)};

		endpoints = hash_create("sparql_fdw endpoints", 16, &control, HASH_ELEM | HASH_BLOBS);
	}
	learned = hash_search(endpoints, &key, HASH_ENTER, &found);
	if (!found)
	{
		Url url;

		*learned = (Learned){.key = key};
		if (url_parse(server->endpoint, &url) == NULL)
			learned->dialect = dialect_from_host(url.host);
	}
	if (learned->dialect == NULL)
		learned->dialect = dialect_notes_find(key);
	return learned;
}

const Dialect *
learned_dialect(const RemoteServer *server)
{
	const Dialect *dialect = server->dialect;

	if (dialect == NULL)
		dialect = learned_about(server)->dialect;
	return dialect != NULL ? dialect : dialect_standard();
}

/* Redirects, denials and outages may be the work of a proxy in front of the endpoint. */
static bool
comes_from_endpoint(int status)
{
	return status / 100 == 2 || status == 400 || status == 405 || status == 500 || status == 501;
}

void
learned_from_head(const RemoteServer *server, int status, Str head)
{
	const char *software = http_find_header(head, "Server");
	const Dialect *revealed = software != NULL ? dialect_from_signature(software) : NULL;
	Learned *learned;

	if (server->dialect != NULL || (revealed == NULL && !comes_from_endpoint(status)))
		return;
	learned = learned_about(server);
	learned->dialect = revealed != NULL ? revealed : learned_dialect(server);

	/* If it no longer shows the dialect that it had, the next connection finds out afresh. */
	dialect_notes_put(learned->key, revealed != NULL || learned->dialect == dialect_standard() ?
										learned->dialect :
										NULL);
	if ((learned->dialect->quirks & learned->assumed_absent) == 0)
		return;

	learned->assumed_absent = 0;
	ResetPlanCache();
	ereport(ERROR, (errcode(ERRCODE_FDW_ERROR),
					errmsg("server \"%s\" turned out to have the dialect \"%s\"", server->name,
						   learned->dialect->name),
					errdetail("The query was planned for a standard endpoint, and this one might "
							  "answer it wrongly."),
					errhint("Run the query again, or set the server's \"dialect\" option.")));
}
