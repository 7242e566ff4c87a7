/*
 * bgworker.c
 *	  The settings of background work, and the registration of its processes.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "postmaster/interrupt.h"
#include "utils/guc.h"

#include "bgworker/bgworker.h"
#include "bgworker/broker.h"
#include "bgworker/tasks.h"

#define LAUNCHER_RESTART_SECONDS 1

int bgworker_naptime;
int bgworker_max_jobs;

bool
bgworker_reload_settings(void)
{
	if (!ConfigReloadPending)
		return false;
	ConfigReloadPending = false;
	ProcessConfigFile(PGC_SIGHUP);
	return true;
}

BackgroundWorker
bgworker_describe(const char *function, const char *type)
{
	BackgroundWorker worker = {.bgw_flags =
								   BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
							   .bgw_start_time = BgWorkerStart_RecoveryFinished,
							   .bgw_restart_time = BGW_NEVER_RESTART,
							   .bgw_library_name = "sparql_fdw"};

	strlcpy(worker.bgw_function_name, function, BGW_MAXLEN);
	strlcpy(worker.bgw_type, type, BGW_MAXLEN);
	strlcpy(worker.bgw_name, type, BGW_MAXLEN);
	return worker;
}

void
bgworker_set_up(void)
{
	BackgroundWorker launcher;

	DefineCustomIntVariable(
		"sparql_fdw.naptime", "Time between the background worker's looks at a database.", NULL,
		&bgworker_naptime, 10 * 1000, 1, PG_INT32_MAX, PGC_SIGHUP, GUC_UNIT_MS, NULL, NULL, NULL);
	DefineCustomIntVariable("sparql_fdw.max_jobs", "Number of scheduled jobs that may run at once.",
							"Zero pauses them all.", &bgworker_max_jobs, 8, 0, MAX_JOB_TASKS,
							PGC_SIGHUP, 0, NULL, NULL, NULL);

	/* pg_upgrade starts the server to copy catalogs, and nothing else may touch them. */
	if (!process_shared_preload_libraries_in_progress || IsBinaryUpgrade)
		return;

	tasks_set_up();
	broker_set_up();
	launcher = bgworker_describe("sparql_fdw_launcher_main", "sparql_fdw launcher");
	launcher.bgw_restart_time = LAUNCHER_RESTART_SECONDS;
	RegisterBackgroundWorker(&launcher);
}
