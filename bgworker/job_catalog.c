/*
 * job_catalog.c
 *	  The tables that hold jobs and their runs.
 */
#include "postgres.h"

#include "catalog/pg_authid_d.h"
#include "catalog/pg_type_d.h"
#include "common/hashfn.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "bgworker/job.h"
#include "bgworker/reference.h"

/* Sets the lock apart from those of pg_advisory_lock(), and from those of jobs. */
#define RESTORE_LOCK_SPACE 0x5252

#define MAX_PARAMETERS 9
#define KEPT_RUNS "100"

/* Doubles with each failure, from two seconds up to the job's own interval or five minutes. */
#define BACKOFF "least(least(j.every, '2 s') * 2 ^ least(failures, 30), greatest(j.every, '5 min'))"

#define SELECT_JOBS                                                                                \
	"SELECT name, kind, rdf_store.referent(owner), rdf_store.referent(target), "                   \
	"  rdf_store.referent(source_table), source, rdf_store.referent(server), graph, "              \
	"  coalesce(next_run, 'infinity'), etag, last_modified, graph_digest "                         \
	"FROM rdf_store.jobs LEFT JOIN rdf_store.job_states USING (name) "

typedef struct Parameter
{
	Oid type;
	Datum value;
	bool isnull;
} Parameter;

static const char *const kind_names[] = {"view", "table", "graph"};

static Parameter
text_parameter(const char *value)
{
	return (Parameter){TEXTOID, value != NULL ? CStringGetTextDatum(value) : 0, value == NULL};
}

/* Runs as a superuser, since no role has rights on the tables. */
static void
execute(const char *sql, const Parameter *parameters, int count)
{
	SavedIdentity saved = job_become(BOOTSTRAP_SUPERUSERID);
	Oid types[MAX_PARAMETERS];
	Datum values[MAX_PARAMETERS];
	char nulls[MAX_PARAMETERS];

	for (int i = 0; i < count; i++)
	{
		types[i] = parameters[i].type;
		values[i] = parameters[i].value;
		nulls[i] = parameters[i].isnull ? 'n' : ' ';
	}
	if (SPI_execute_with_args(sql, count, types, values, nulls, false, 0) < 0)
		elog(ERROR, "could not use the tables of jobs");
	job_restore(saved);
}

/* The result is in the caller's memory. */
static List *
select_rows(const char *sql, const Parameter *parameters, int count, void *(*read)(HeapTuple))
{
	MemoryContext caller = CurrentMemoryContext;
	List *rows = NIL;

	SPI_connect();
	execute(sql, parameters, count);
	MemoryContextSwitchTo(caller);
	for (uint64 i = 0; read != NULL && i < SPI_processed; i++)
		rows = lappend(rows, read(SPI_tuptable->vals[i]));
	SPI_finish();
	return rows;
}

static void
change_rows(const char *sql, const Parameter *parameters, int count)
{
	select_rows(sql, parameters, count, NULL);
}

static void
change_job(const char *sql, const char *name)
{
	Parameter parameter = text_parameter(name);

	change_rows(sql, &parameter, 1);
}

static char *
text_field(HeapTuple tuple, int field)
{
	return SPI_getvalue(tuple, SPI_tuptable->tupdesc, field);
}

/* Zero for NULL. */
static Datum
datum_field(HeapTuple tuple, int field)
{
	bool isnull;
	Datum value = SPI_getbinval(tuple, SPI_tuptable->tupdesc, field, &isnull);

	return isnull ? 0 : value;
}

static void *
read_name(HeapTuple tuple)
{
	return text_field(tuple, 1);
}

static void *
read_job(HeapTuple tuple)
{
	Job *job = palloc0(sizeof(Job));

	job->name = text_field(tuple, 1);
	while (job->kind < JOB_GRAPH && strcmp(kind_names[job->kind], text_field(tuple, 2)) != 0)
		job->kind++;
	job->owner = DatumGetObjectId(datum_field(tuple, 3));
	job->target = DatumGetObjectId(datum_field(tuple, 4));
	job->source_table = DatumGetObjectId(datum_field(tuple, 5));
	job->source = text_field(tuple, 6);
	job->has_server = text_field(tuple, 7) != NULL;
	job->server = DatumGetObjectId(datum_field(tuple, 7));
	job->graph = text_field(tuple, 8);
	job->next_run = DatumGetTimestampTz(datum_field(tuple, 9));
	job->etag = text_field(tuple, 10);
	job->last_modified = text_field(tuple, 11);
	job->graph_digest = DatumGetInt64(datum_field(tuple, 12));
	return job;
}

Job *
job_catalog_find(const char *name)
{
	Parameter parameter = text_parameter(name);
	List *jobs = select_rows(SELECT_JOBS "WHERE name = $1", &parameter, 1, read_job);

	return jobs != NIL ? linitial(jobs) : NULL;
}

List *
job_catalog_list(void)
{
	return select_rows(SELECT_JOBS "WHERE next_run IS NOT NULL ORDER BY next_run", NULL, 0,
					   read_job);
}

/* What a function or a local query with SERVICE may reach counts as one origin. */
List *
job_catalog_origins(const char *name)
{
	Parameter parameter = text_parameter(name);
	List *origins = select_rows(
		"WITH RECURSIVE job AS (SELECT * FROM rdf_store.jobs WHERE name = $1), "
		"used (catalog, object) AS ("
		"  SELECT 'pg_class'::regclass::oid, rdf_store.referent(coalesce(source_table, target)) "
		"  FROM job "
		"  UNION SELECT next.* FROM used, LATERAL ("
		"    SELECT refclassid, refobjid FROM pg_rewrite r JOIN pg_depend ON objid = r.oid "
		"    WHERE classid = 'pg_rewrite'::regclass AND ev_class = object "
		"    UNION SELECT catalog, inhrelid FROM pg_inherits WHERE inhparent = object) next "
		"  WHERE catalog = 'pg_class'::regclass), "
		"sources (server, query) AS ("
		"  SELECT rdf_store.referent(server), source FROM job WHERE source !~ '^[a-z]+://' "
		"  UNION SELECT ftserver, (SELECT option_value FROM pg_options_to_table(ftoptions) "
		"    WHERE option_name = 'query') "
		"  FROM used, pg_foreign_table WHERE catalog = 'pg_class'::regclass AND ftrelid = object) "
		"SELECT split_part(option_value, '?', 1) "
		"  FROM sources, pg_foreign_server s, pg_options_to_table(srvoptions) "
		"  WHERE s.oid = server AND option_name = 'endpoint' "
		"UNION SELECT srvname::text FROM sources, pg_foreign_server s, pg_foreign_data_wrapper w "
		"  WHERE s.oid = server AND w.oid = srvfdw AND fdwname <> 'sparql_fdw' "
		"UNION SELECT substring(source FROM '^[a-z]+://([^/?#]*)') FROM job "
		"  WHERE source ~ '^[a-z]+://' "
		"UNION SELECT 'unknown' FROM sources WHERE query ~* '[[:<:]]service[[:space:]<]' "
		"  AND NOT EXISTS (SELECT FROM pg_foreign_server s, pg_options_to_table(srvoptions) "
		"    WHERE s.oid = server AND option_name = 'endpoint') "
		"UNION SELECT 'unknown' FROM used, pg_proc p "
		"  WHERE catalog = 'pg_proc'::regclass AND p.oid = object AND provolatile <> 'i' "
		"ORDER BY 1",
		&parameter, 1, read_name);
	List *hashes = NIL;
	ListCell *cell;

	foreach(cell, origins)
		hashes = lappend_int(hashes, (int) string_hash(lfirst(cell), strlen(lfirst(cell)) + 1));
	return hashes;
}

void
job_catalog_add(const Job *job, Interval *every)
{
	Parameter parameters[] = {text_parameter(job->name),
							  text_parameter(kind_names[job->kind]),
							  text_parameter(reference_to_role(job->owner)),
							  {INTERVALOID, IntervalPGetDatum(every), false},
							  text_parameter(reference_to_relation(job->target)),
							  text_parameter(reference_to_relation(job->source_table)),
							  text_parameter(job->source),
							  text_parameter(reference_to_server(job->server)),
							  text_parameter(job->graph)};

	/* In one statement, or the trigger would take the job for a restored one. */
	change_rows("WITH state AS (INSERT INTO rdf_store.job_states VALUES ($1, now())) "
				"INSERT INTO rdf_store.jobs VALUES ($1, $2, $3::rdf_store.reference, $4, "
				"  $5::rdf_store.reference, $6::rdf_store.reference, $7, "
				"  $8::rdf_store.reference, $9)",
				parameters, lengthof(parameters));
}

void
job_catalog_remove(const char *name)
{
	change_job("DELETE FROM rdf_store.jobs WHERE name = $1", name);
}

static void
close_interrupted_runs(const char *name)
{
	change_job("WITH closed AS ("
			   "  UPDATE rdf_store.job_runs SET status = 'failed', sqlstate = '57P01', "
			   "    error = 'the process was terminated before the job ended' "
			   "  WHERE name = $1 AND status = 'running' RETURNING 1) "
			   "UPDATE rdf_store.job_states SET failures = failures + 1 "
			   "WHERE name = $1 AND EXISTS (SELECT FROM closed)",
			   name);
}

/* Gives a restored job its state.  What it refers to may have been restored after it. */
static void
take_up(const char *name)
{
	change_job("WITH state AS ("
			   "  INSERT INTO rdf_store.job_states SELECT name, now() FROM rdf_store.jobs "
			   "  WHERE name = $1 ON CONFLICT DO NOTHING RETURNING name) "
			   "UPDATE rdf_store.jobs SET owner = owner::text::rdf_store.reference, "
			   "  target = target::text::rdf_store.reference, "
			   "  source_table = source_table::text::rdf_store.reference, "
			   "  server = server::text::rdf_store.reference "
			   "WHERE name = (TABLE state)",
			   name);
}

/* Notes the server's present name for pg_upgrade, and its new OID afterwards. */
static void
renew_server(const char *name)
{
	change_job(
		"UPDATE rdf_store.jobs SET server = server::text::rdf_store.reference "
		"WHERE name = $1 AND rdf_store.referent(server) IN (SELECT oid FROM pg_foreign_server)",
		name);
}

/* The next run is set as if this one had failed, so that one that kills its process backs off. */
void
job_catalog_start_run(const char *name)
{
	close_interrupted_runs(name);
	take_up(name);
	renew_server(name);
	change_job("WITH state AS ("
			   "  UPDATE rdf_store.job_states s "
			   "  SET runs = runs + 1, next_run = clock_timestamp() + " BACKOFF " "
			   "  FROM rdf_store.jobs j WHERE s.name = $1 AND j.name = $1 RETURNING runs), "
			   "pruned AS ("
			   "  DELETE FROM rdf_store.job_runs "
			   "  WHERE name = $1 AND run <= (SELECT runs FROM state) - " KEPT_RUNS ") "
			   "INSERT INTO rdf_store.job_runs (name, run, started_at, status) "
			   "SELECT $1, runs, clock_timestamp(), 'running' FROM state",
			   name);
}

const char *
job_outcome_status(const JobOutcome *outcome)
{
	return outcome->error != NULL ? "failed" : outcome->is_unchanged ? "unchanged" : "succeeded";
}

static char *
error_text(const ErrorData *error)
{
	return error->detail != NULL ? psprintf("%s\n%s", error->message, error->detail) :
								   error->message;
}

void
job_catalog_finish_run(const char *name, const JobOutcome *outcome)
{
	const ErrorData *error = outcome->error;
	Parameter parameters[] = {
		text_parameter(name),
		text_parameter(job_outcome_status(outcome)),
		{INT8OID, Int64GetDatum(outcome->rows), error != NULL},
		text_parameter(error != NULL ? error_text(error) : NULL),
		text_parameter(error != NULL ? unpack_sql_state(error->sqlerrcode) : NULL),
		text_parameter(outcome->etag),
		text_parameter(outcome->last_modified),
		{INT8OID, Int64GetDatum(outcome->graph_digest), false}};

	change_rows("WITH run AS ("
				"  UPDATE rdf_store.job_runs SET status = $2, rows = $3, error = left($4, 4000), "
				"    sqlstate = $5, finished_at = clock_timestamp() "
				"  WHERE name = $1 AND status = 'running' RETURNING started_at, finished_at) "
				"UPDATE rdf_store.job_states s SET "
				"  failures = CASE $2 WHEN 'failed' THEN failures + 1 ELSE 0 END, "
				"  next_run = CASE $2 WHEN 'failed' THEN finished_at + " BACKOFF " "
				"    ELSE started_at + every END, "
				"  etag = CASE $2 WHEN 'succeeded' THEN $6 ELSE etag END, "
				"  last_modified = CASE $2 WHEN 'succeeded' THEN $7 ELSE last_modified END, "
				"  graph_digest = CASE $2 WHEN 'succeeded' THEN $8 ELSE graph_digest END "
				"FROM run, rdf_store.jobs j WHERE s.name = $1 AND j.name = $1",
				parameters, lengthof(parameters));
}

/* A dump has the definitions of jobs, but not their states. */
static List *
list_restored(void)
{
	return select_rows(SELECT_JOBS "WHERE next_run IS NULL", NULL, 0, read_name);
}

/* The session that restores jobs holds this lock until it ends. */
static LOCKTAG
restore_lock_tag(void)
{
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, 0, 0, RESTORE_LOCK_SPACE);
	return tag;
}

PG_FUNCTION_INFO_V1(rdf_note_restored_jobs);

/* A trigger.  A job that ran now would write to tables that the restore has yet to fill. */
Datum
rdf_note_restored_jobs(PG_FUNCTION_ARGS)
{
	LOCKTAG tag = restore_lock_tag();

	if (list_restored() != NIL)
		LockAcquire(&tag, ShareLock, true, false);
	return PointerGetDatum(NULL);
}

static bool
restore_is_running(void)
{
	LOCKTAG tag = restore_lock_tag();

	if (LockAcquire(&tag, ExclusiveLock, false, true) == LOCKACQUIRE_NOT_AVAIL)
		return true;
	LockRelease(&tag, ExclusiveLock, false);
	return false;
}

bool
job_catalog_tidy(void)
{
	List *restored = list_restored();
	ListCell *cell;

	foreach(cell, select_rows("SELECT name FROM rdf_store.job_runs WHERE status = 'running'", NULL,
							  0, read_name))
		if (job_try_lock(lfirst(cell)))
			close_interrupted_runs(lfirst(cell));

	if (restored != NIL && restore_is_running())
		return false;
	foreach(cell, restored)
		if (job_try_lock(lfirst(cell)))
			take_up(lfirst(cell));
	return true;
}
