/*
 * server.c
 *	  The local store and an endpoint, behind one way of asking.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "entail/entail.h"
#include "fdw/scan/multiply.h"
#include "fdw/scan/server.h"
#include "fdw/scan/simplify.h"

Server *
server_open(List *tables, Oid user)
{
	Server *server = palloc0(sizeof(Server));
	List *options = NIL;
	ListCell *cell;

	foreach(cell, tables)
	{
		const RdfTable *table = lfirst(cell);

		table_check_access(table, ACL_SELECT);
		options = list_concat(options, table->options);
	}

	server->tables = tables;
	server->table = linitial(tables);
	server->user = user;
	if (!server->table->is_local)
		server->remote = remote_server_open(server->table->server, user, options);
	return server;
}

const SparqlQuery *
server_prepare(Server *server, const SparqlQuery *query, Snapshot snapshot, double touched_rows)
{
	Store *store;

	/* Entailed triples are not in the store to be looked at. */
	if (server->remote != NULL || server->table->entailment != ENTAILMENT_SIMPLE)
		return query;

	store = store_open(snapshot);
	query = multiply_by_unread(query, server->tables, store, touched_rows);
	query = simplify_query(query, store, touched_rows);
	store_close(store);
	return query;
}

Solutions *
server_run(Server *server, const SparqlQuery *query, Snapshot snapshot, double touched_rows)
{
	EngineOptions options = {.user = server->user};
	Solutions *answer;

	if (server->remote != NULL)
		return remote_query_counted(server->remote, query, &server->counters);

	PushActiveSnapshot(snapshot);
	query = server_prepare(server, query, snapshot, touched_rows);
	answer = engine_run(entail_query(query, server->table->entailment), &options);
	PopActiveSnapshot();
	return answer;
}
