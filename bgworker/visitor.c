/*
 * visitor.c
 *	  One visit to a database: starts the jobs that are due, and looks after the store.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "tcop/utility.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "bgworker/bgworker.h"
#include "bgworker/job.h"
#include "bgworker/tasks.h"
#include "closure/closure.h"
#include "search/text_index.h"
#include "store/access.h"
#include "store/shrink.h"

/* In milliseconds: when to try again a job that could not start, and when to let others go. */
#define RETRY_DELAY 500
#define LONGEST_VISIT 2000

static TimestampTz
after(int64 milliseconds)
{
	return TimestampTzPlusMilliseconds(GetCurrentTimestamp(), milliseconds);
}

/* Returns when a job that is not running will next be due. */
static TimestampTz
start_jobs(void)
{
	TimestampTz next = job_catalog_tidy() ? DT_NOEND : after(RETRY_DELAY);
	ListCell *cell;

	foreach(cell, job_catalog_list())
	{
		const Job *job = lfirst(cell);

		if (bgworker_max_jobs == 0 || tasks_find_job(job->name) != NULL)
			continue;
		if (job->next_run > GetCurrentTimestamp())
			next = Min(next, job->next_run);
		else if (!job_try_lock(job->name) ||
				 !tasks_launch_job(job->name, job_catalog_origins(job->name)))
			next = Min(next, after(RETRY_DELAY));
	}
	return next;
}

/* Closures come first, since queries are slow until those are current. */
static UpkeepResult
maintenance_step(bool on_demand)
{
	UpkeepResult result = closure_refresh_step(on_demand);

	if (result == UPKEEP_DONE)
		result = text_index_refresh_step(on_demand);
	return result == UPKEEP_DONE ? store_upkeep_step(on_demand) : result;
}

/* A restore may bring closures before blocks, and would fail if we had written any by then. */
static bool
store_was_written(void)
{
	return store_version_at(GetActiveSnapshot()) != 0;
}

void
sparql_fdw_visitor_main(Datum arg)
{
	VisitReport report = {.is_complete = true, .next_work = DT_NOEND};
	UpkeepResult result = UPKEEP_MORE;
	TimestampTz deadline;

	tasks_attach(arg);
	report.has_extension = tasks_begin_transaction("starting jobs");
	if (report.has_extension)
	{
		report.next_work = start_jobs();
		tasks_commit_transaction();
	}

	/* Reported now, so that a failure in upkeep does not hold back the jobs. */
	tasks_report_visit(report);

	deadline = Min(after(LONGEST_VISIT), report.next_work);
	while (result != UPKEEP_DONE && tasks_begin_transaction("store upkeep"))
	{
		if (result == UPKEEP_VACUUM)
			result = store_make_gaps();
		else
			result = store_was_written() ? maintenance_step(false) : UPKEEP_DONE;
		if (result == UPKEEP_DONE)
			result = store_shrink();
		tasks_commit_transaction();
		if (result == UPKEEP_BUSY || (result == UPKEEP_MORE && GetCurrentTimestamp() >= deadline))
		{
			TimestampTz resume = after(result == UPKEEP_BUSY ? bgworker_naptime : 0);

			report.next_work = Min(report.next_work, resume);
			tasks_report_visit(report);
			break;
		}
	}
}

PG_FUNCTION_INFO_V1(rdf_maintain);

Datum
rdf_maintain(PG_FUNCTION_ARGS)
{
	UpkeepResult result;

	PreventCommandIfReadOnly("rdf.maintain()");
	store_check_access(InvalidOid, ACL_INSERT | ACL_DELETE);
	do
	{
		CHECK_FOR_INTERRUPTS();
		CommandCounterIncrement();
		PushActiveSnapshot(GetTransactionSnapshot());
		result = maintenance_step(true);
		PopActiveSnapshot();
	} while (result == UPKEEP_MORE || result == UPKEEP_VACUUM);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(rdf_wake_launcher);

Datum
rdf_wake_launcher(PG_FUNCTION_ARGS)
{
	tasks_request_visit();
	PG_RETURN_VOID();
}
