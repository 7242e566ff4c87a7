/*
 * server.c
 *	  An endpoint, and the options and credentials with which one user reaches it.
 */
#include "postgres.h"

#include "foreign/foreign.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "remote/exchange.h"
#include "remote/learned.h"
#include "remote/options.h"
#include "remote/settings.h"

/* In milliseconds: planning must not hang on an endpoint that is down. */
#define PROBE_TIMEOUT 3000

bool
remote_server_has_endpoint(Oid server)
{
	ListCell *cell;

	foreach(cell, GetForeignServer(server)->options)
	{
		if (strcmp(lfirst_node(DefElem, cell)->defname, "endpoint") == 0)
			return true;
	}
	return false;
}

static bool
mapping_exists(Oid user, Oid server)
{
	return SearchSysCacheExists2(USERMAPPINGUSERSERVER, ObjectIdGetDatum(user),
								 ObjectIdGetDatum(server));
}

static RemoteServer *
make_server(Oid oid, const char *name, Oid user, List *options)
{
	RemoteServer *server = palloc0(sizeof(RemoteServer));

	server->oid = oid;
	server->name = name;
	server->user = user;
	if (remote_default_proxy[0] != '\0')
		server->http.proxy = pstrdup(remote_default_proxy);
	remote_options_apply(server, options);
	return server;
}

RemoteServer *
remote_server_open(Oid server, Oid user, List *table_options)
{
	ForeignServer *definition = GetForeignServer(server);
	List *options = list_concat_copy(definition->options, table_options);

	if (!OidIsValid(user))
		user = GetUserId();
	if (mapping_exists(user, server) || mapping_exists(InvalidOid, server))
		options = list_concat(options, GetUserMapping(user, server)->options);
	return make_server(server, definition->servername, user, options);
}

RemoteServer *
remote_server_for_url(const Url *url, Oid user)
{
	RemoteServer *server =
		make_server(InvalidOid, url_without_query(url), OidIsValid(user) ? user : GetUserId(), NIL);

	server->endpoint = url_text(url);
	return server;
}

/* Any response at all carries the Server header, and OPTIONS makes the endpoint do no work. */
static void
probe_dialect(const RemoteServer *server)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw probe", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	RemoteServer impatient = *server;
	ExchangeRequest request = {.purpose = EXCHANGE_PROBE};
	Str data;

	impatient.retries = 0;
	if (server->http.timeout == 0 || server->http.timeout > PROBE_TIMEOUT)
		impatient.http.timeout = PROBE_TIMEOUT;
	exchange_wait(exchange_start(&impatient, &request), &data);
	learned_about(server)->dialect = learned_dialect(server);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}

static const Dialect *
consult_dialect(RemoteServer *server, bits32 quirks)
{
	Learned *learned;

	if (server->dialect != NULL)
		return server->dialect;
	learned = learned_about(server);
	if (learned->dialect == NULL)
		probe_dialect(server);
	learned->assumed_absent |= quirks & ~learned->dialect->quirks;
	return learned->dialect;
}

const Dialect *
remote_server_dialect(RemoteServer *server)
{
	return consult_dialect(server, PG_UINT32_MAX);
}

bool
remote_server_has_quirk(RemoteServer *server, Quirk quirk)
{
	return (consult_dialect(server, quirk)->quirks & quirk) != 0;
}

int
remote_server_batch_size(RemoteServer *server)
{
	int limit;

	if (server->batch_size <= DIALECT_SAFE_VALUES)
		return server->batch_size;
	limit = consult_dialect(server, 0)->max_values;
	return limit > 0 ? Min(limit, server->batch_size) : server->batch_size;
}
