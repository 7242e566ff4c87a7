/*
 * stats.c
 *	  The counts behind rdf.endpoint_stats: the cluster's if preloaded, else this connection's.
 */
#include "postgres.h"

#include "catalog/pg_authid.h"
#include "foreign/foreign.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "remote/access.h"
#include "remote/stats.h"

#define STATS_NAME "sparql_fdw endpoint stats"
#define MAX_ENDPOINTS 256
#define MAX_URL_BYTES 256

typedef struct EndpointStats
{
	Oid database; /* InvalidOid if the slot is free */
	Oid server;
	TimestampTz last_used;
	EndpointCounts counts;
	char url[MAX_URL_BYTES];
} EndpointStats;

#define TABLE_BYTES (MAX_ENDPOINTS * sizeof(EndpointStats))

static EndpointStats *table = NULL;
static LWLock *table_lock = NULL; /* NULL if the table is our own */

PG_FUNCTION_INFO_V1(rdf_endpoint_stats);
PG_FUNCTION_INFO_V1(rdf_reset_endpoint_stats);

void
remote_stats_shmem_request(void)
{
	RequestAddinShmemSpace(TABLE_BYTES);
	RequestNamedLWLockTranche(STATS_NAME, 1);
}

void
remote_stats_shmem_init(void)
{
	bool found;

	table = ShmemInitStruct(STATS_NAME, TABLE_BYTES, &found);
	table_lock = &GetNamedLWLockTranche(STATS_NAME)->lock;
	if (!found)
		memset(table, 0, TABLE_BYTES);
}

static void
lock_table(LWLockMode mode)
{
	if (table == NULL)
		table = MemoryContextAllocZero(TopMemoryContext, TABLE_BYTES);
	if (table_lock != NULL)
		LWLockAcquire(table_lock, mode);
}

static void
unlock_table(void)
{
	if (table_lock != NULL)
		LWLockRelease(table_lock);
}

/* Makes one if need be, in the place of the one that has gone unused for longest. */
static EndpointStats *
find_slot(Oid server, const char *url)
{
	EndpointStats *oldest = &table[0];

	for (EndpointStats *slot = table; slot < table + MAX_ENDPOINTS; slot++)
	{
		if (slot->database == MyDatabaseId && slot->server == server && strcmp(slot->url, url) == 0)
			return slot;
		if (slot->last_used < oldest->last_used)
			oldest = slot;
	}
	*oldest = (EndpointStats){.database = MyDatabaseId, .server = server};
	strlcpy(oldest->url, url, MAX_URL_BYTES);
	return oldest;
}

void
remote_stats_add(const RemoteServer *server, const EndpointCounts *counts)
{
	TimestampTz now = GetCurrentTimestamp();
	int len =
		pg_mbcliplen(server->endpoint, (int) strcspn(server->endpoint, "?"), MAX_URL_BYTES - 1);
	char url[MAX_URL_BYTES];
	EndpointStats *slot;

	strlcpy(url, server->endpoint, len + 1);
	lock_table(LW_EXCLUSIVE);
	slot = find_slot(server->oid, url);
	slot->last_used = now;
	slot->counts.requests += counts->requests;
	slot->counts.retries += counts->retries;
	slot->counts.failures += counts->failures;
	slot->counts.cache_hits += counts->cache_hits;
	slot->counts.rows += counts->rows;
	slot->counts.bytes += counts->bytes;
	slot->counts.wait_time += counts->wait_time;
	if (counts->last_status != 0)
		slot->counts.last_status = counts->last_status;
	unlock_table();
}

static void
put_row(ReturnSetInfo *result, const EndpointStats *slot, const char *server_name)
{
	const EndpointCounts *counts = &slot->counts;
	Datum values[] = {
		server_name != NULL ? CStringGetTextDatum(server_name) : (Datum) 0,
		CStringGetTextDatum(slot->url),
		Int64GetDatum(counts->requests),
		Int64GetDatum(counts->retries),
		Int64GetDatum(counts->failures),
		Int64GetDatum(counts->cache_hits),
		Int64GetDatum(counts->rows),
		Int64GetDatum(counts->bytes),
		Float8GetDatum(counts->wait_time),
		TimestampTzGetDatum(slot->last_used),
		Int32GetDatum(counts->last_status),
	};
	bool nulls[lengthof(values)] = {server_name == NULL};

	nulls[lengthof(values) - 1] = counts->last_status == 0;
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

Datum
rdf_endpoint_stats(PG_FUNCTION_ARGS)
{
	EndpointStats *copy = palloc(TABLE_BYTES);
	bool sees_all = has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_STATS);

	InitMaterializedSRF(fcinfo, 0);
	lock_table(LW_SHARED);
	memcpy(copy, table, TABLE_BYTES);
	unlock_table();

	for (const EndpointStats *slot = copy; slot < copy + MAX_ENDPOINTS; slot++)
	{
		ForeignServer *server;

		if (slot->database != MyDatabaseId)
			continue;
		server = GetForeignServerExtended(slot->server, FSV_MISSING_OK);
		if (server != NULL && (sees_all || remote_access_has_usage(slot->server, GetUserId())))
			put_row((ReturnSetInfo *) fcinfo->resultinfo, slot, server->servername);
		else if (!OidIsValid(slot->server) && sees_all)
			put_row((ReturnSetInfo *) fcinfo->resultinfo, slot, NULL);
	}
	return (Datum) 0;
}

Datum
rdf_reset_endpoint_stats(PG_FUNCTION_ARGS)
{
	lock_table(LW_EXCLUSIVE);
	for (int i = 0; i < MAX_ENDPOINTS; i++)
	{
		if (table[i].database == MyDatabaseId)
			memset(&table[i], 0, sizeof(table[i]));
	}
	unlock_table();
	PG_RETURN_VOID();
}
