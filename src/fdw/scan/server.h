/*
 * server.h
 *	  The local store and an endpoint, behind one way of asking.
 */
#ifndef FDW_SCAN_SERVER_H
#define FDW_SCAN_SERVER_H

#include "fdw/table.h"
#include "remote/client.h"

typedef struct Server
{
	List *tables;
	const RdfTable *table; /* the first of them */
	Oid user;
	RemoteServer *remote; /* NULL for the local store */
	RemoteCounters counters;
} Server;

/* Checks that the tables may use their server, and reads the user's credentials. */
extern Server *server_open(List *tables, Oid user);

/*
 * The query as it would be run.  "touched_rows" says how much it is worth to look at the store for
 * ways to make it simpler.
 */
extern const SparqlQuery *server_prepare(Server *server, const SparqlQuery *query,
										 Snapshot snapshot, double touched_rows);
extern Solutions *server_run(Server *server, const SparqlQuery *query, Snapshot snapshot,
							 double touched_rows);

#endif
