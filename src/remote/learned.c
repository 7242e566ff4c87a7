/*
 * learned.c
 *	  What this connection has found out about endpoints from their responses.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/hsearch.h"
#include "utils/plancache.h"

#include "remote/learned.h"
#include "remote/url.h"

static HTAB *endpoints = NULL;

Learned *
learned_about(const RemoteServer *server)
{
	uint64 key = hash_bytes_extended((const unsigned char *) server->endpoint,
									 (int) strlen(server->endpoint), server->oid);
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

void
learned_from_head(const RemoteServer *server, Str head)
{
	const char *software = http_find_header(head, "Server");
	const Dialect *revealed = software != NULL ? dialect_from_signature(software) : NULL;
	Learned *learned;

	if (server->dialect != NULL)
		return;
	learned = learned_about(server);
	learned->dialect = revealed != NULL ? revealed : learned_dialect(server);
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
