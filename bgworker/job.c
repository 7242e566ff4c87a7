/*
 * job.c
 *	  Runs a job, in a process of its own or in the caller's; and the functions that define jobs.
 */
#include "postgres.h"

#include <signal.h>

#include "access/xact.h"
#include "catalog/namespace.h"
#include "common/hashfn.h"
#include "foreign/foreign.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "tcop/utility.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"
#include "utils/varlena.h"

#include "bgworker/bgworker.h"
#include "bgworker/job.h"
#include "bgworker/tasks.h"
#include "compat.h"
#include "term/attempt.h"

/* Sets our advisory locks apart from those of pg_advisory_lock(), which uses 1 and 2. */
#define JOB_LOCK_SPACE 0x524a

typedef struct JobRun
{
	const Job *job;
	JobOutcome outcome;
} JobRun;

static const struct
{
	void (*check)(const Job *job);
	void (*refresh)(const Job *job, JobOutcome *outcome);
} job_methods[] = {[JOB_VIEW] = {refresh_check_view, refresh_view},
				   [JOB_TABLE] = {refresh_check_table, refresh_table},
				   [JOB_GRAPH] = {refresh_check_graph, refresh_graph}};

SavedIdentity
job_become(Oid role)
{
	SavedIdentity saved;

	GetUserIdAndSecContext(&saved.user, &saved.security_context);
	SetUserIdAndSecContext(role, saved.security_context | SECURITY_LOCAL_USERID_CHANGE |
									 SECURITY_RESTRICTED_OPERATION);
	saved.guc_level = NewGUCNestLevel();
	set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
	return saved;
}

void
job_restore(SavedIdentity saved)
{
	AtEOXact_GUC(false, saved.guc_level);
	SetUserIdAndSecContext(saved.user, saved.security_context);
}

char *
job_relation_name(Oid relid)
{
	return quote_qualified_identifier(get_namespace_name(get_rel_namespace(relid)),
									  get_rel_name(relid));
}

static bool
acquire_lock(const char *name, bool for_session, bool wait)
{
	uint64 hash = hash_bytes_extended((const unsigned char *) name, (int) strlen(name), 0);
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, (uint32) (hash >> 32), (uint32) hash, JOB_LOCK_SPACE);
	return LockAcquire(&tag, ExclusiveLock, for_session, !wait) != LOCKACQUIRE_NOT_AVAIL;
}

bool
job_try_lock(const char *name)
{
	return acquire_lock(name, false, false);
}

static bool
has_owner(const Job *job)
{
	return SearchSysCacheExists1(AUTHOID, ObjectIdGetDatum(job->owner));
}

static void
refresh_as_owner(void *arg)
{
	JobRun *run = arg;
	const Job *job = run->job;
	SavedIdentity saved;

	if (!has_owner(job))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("the owner of job \"%s\" no longer exists", job->name),
				errhint("Any role may schedule the job again, or unschedule it."));
	saved = job_become(job->owner);
	PushActiveSnapshot(GetTransactionSnapshot());
	job_methods[job->kind].check(job);
	job_methods[job->kind].refresh(job, &run->outcome);
	PopActiveSnapshot();
	job_restore(saved);
}

/* The work and its record commit together.  Returns the status. */
static const char *
run_and_record(const Job *job)
{
	JobRun run = {job};
	ErrorData *error = attempt(refresh_as_owner, &run);

	if (error != NULL && error->sqlerrcode == ERRCODE_QUERY_CANCELED &&
		!AmBackgroundWorkerProcess())
		ReThrowError(error);
	if (error != NULL)
	{
		run.outcome = (JobOutcome){.error = error};
		ereport(WARNING, errcode(error->sqlerrcode),
				errmsg("job \"%s\" failed: %s", job->name, error->message),
				error->detail != NULL ? errdetail_internal("%s", error->detail) : 0,
				error->hint != NULL ? errhint("%s", error->hint) : 0);
	}
	job_catalog_finish_run(job->name, &run.outcome);
	return job_outcome_status(&run.outcome);
}

void
sparql_fdw_job_main(Datum arg)
{
	const char *name = NameStr(tasks_attach(arg)->job);
	const char *activity = psprintf("job %s", name);
	const Job *job;
	bool is_due;

	/* The start is committed first, so that others see it, and it survives our being killed. */
	if (!tasks_begin_transaction(activity))
		return;
	acquire_lock(name, true, true);
	job = job_catalog_find(name);
	is_due = job != NULL && job->next_run <= GetCurrentTimestamp();
	if (is_due)
	{
		job_catalog_start_run(name);
		tasks_apply_settings(job->owner);
	}
	tasks_commit_transaction();

	if (!is_due || !tasks_begin_transaction(activity))
		return;
	if ((job = job_catalog_find(name)) != NULL)
		run_and_record(job);
	tasks_commit_transaction();
}

static Job *
find_own_job(const char *name, bool missing_ok)
{
	Job *job = job_catalog_find(name);

	if (job == NULL && !missing_ok)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("job \"%s\" does not exist", name),
				errhint("The view rdf.jobs lists your jobs."));
	if (job != NULL && has_owner(job) && !has_privs_of_role(GetUserId(), job->owner))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be owner of job \"%s\"", name));
	return job;
}

/* Ownership is checked before we stop or wait for anyone, and again once it cannot change. */
static Job *
lock_own_job(const char *name, bool missing_ok, bool stop_run)
{
	const Task *task = find_own_job(name, missing_ok) != NULL ? tasks_find_job(name) : NULL;

	if (stop_run && task != NULL && task->pid != 0 && task->pid != MyProcPid)
		kill(task->pid, SIGTERM);
	acquire_lock(name, false, true);
	return find_own_job(name, missing_ok);
}

static char *
optional_text(FunctionCallInfo fcinfo, int argument)
{
	return PG_ARGISNULL(argument) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(argument));
}

static Oid
find_relation(const char *name)
{
	RangeVar *relation = makeRangeVarFromNameList(textToQualifiedNameList(cstring_to_text(name)));

	return RangeVarGetRelid(relation, AccessShareLock, false);
}

static void
read_work(Job *job, const char *target, const char *server)
{
	bool is_graph = job->graph != NULL && job->source != NULL && target == NULL;
	bool is_relation = target != NULL && job->graph == NULL && server == NULL;

	if (!is_graph && !is_relation)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the arguments do not say what to refresh"),
				errhint("Give target for a materialized view, target and source for a table, or "
						"graph and source for a graph."));
	job->kind = is_graph ? JOB_GRAPH : job->source != NULL ? JOB_TABLE : JOB_VIEW;
	if (is_relation)
		job->target = find_relation(target);
	if (job->kind == JOB_TABLE)
	{
		job->source_table = find_relation(job->source);
		job->source = NULL;
	}
	job->has_server = server != NULL;
	if (job->has_server)
		job->server = get_foreign_server_oid(server, false);
}

static void
check_interval(Datum every)
{
	Interval zero = {0};

	if (!DatumGetBool(DirectFunctionCall2(interval_gt, every, IntervalPGetDatum(&zero))))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the interval of a job must be greater than zero"));

	/* Fail now, not after each run, if the next one would be out of range. */
	DirectFunctionCall2(timestamptz_pl_interval, TimestampTzGetDatum(GetCurrentTimestamp()), every);
}

PG_FUNCTION_INFO_V1(rdf_schedule);

Datum
rdf_schedule(PG_FUNCTION_ARGS)
{
	Job job = {.name = optional_text(fcinfo, 0),
			   .owner = GetUserId(),
			   .source = optional_text(fcinfo, 3),
			   .graph = optional_text(fcinfo, 5)};

	PreventCommandIfReadOnly("rdf.schedule()");
	if (job.name == NULL || PG_ARGISNULL(1))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("a job needs a name and an interval"));
	if (job.name[0] == '\0' || strlen(job.name) >= NAMEDATALEN)
		ereport(ERROR, errcode(ERRCODE_INVALID_NAME),
				errmsg("the name of a job must have 1 to %d bytes", NAMEDATALEN - 1));
	check_interval(PG_GETARG_DATUM(1));
	read_work(&job, optional_text(fcinfo, 2), optional_text(fcinfo, 4));
	job_methods[job.kind].check(&job);

	if (lock_own_job(job.name, true, true) != NULL)
		job_catalog_remove(job.name);
	job_catalog_add(&job, PG_GETARG_INTERVAL_P(1));
	tasks_request_visit();
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(rdf_unschedule);

Datum
rdf_unschedule(PG_FUNCTION_ARGS)
{
	PreventCommandIfReadOnly("rdf.unschedule()");
	job_catalog_remove(lock_own_job(optional_text(fcinfo, 0), false, true)->name);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(rdf_run_job);

Datum
rdf_run_job(PG_FUNCTION_ARGS)
{
	const char *name = optional_text(fcinfo, 0);

	PreventCommandIfReadOnly("rdf.run_job()");
	lock_own_job(name, false, false);
	job_catalog_start_run(name);
	tasks_request_visit();

	/* Starting a restored job may have found what it refers to, its owner included. */
	PG_RETURN_TEXT_P(cstring_to_text(run_and_record(find_own_job(name, false))));
}
