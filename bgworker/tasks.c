/*
 * tasks.c
 *	  The visitors and jobs that are running, in shared memory.
 *
 * Jobs outlive the visitor that started them, and both outlive a launcher that is terminated, so
 * no process can keep their handles.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_db_role_setting.h"
#include "catalog/pg_extension.h"
#include "commands/extension.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/lmgr.h"
#include "storage/shmem.h"
#include "storage/spin.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "bgworker/bgworker.h"
#include "bgworker/tasks.h"

#define MAX_TASKS (MAX_VISITOR_TASKS + MAX_JOB_TASKS)
#define MAX_REQUESTS 32

/* A process that has not started by then never will: the fork failed. */
#define START_TIMEOUT_MS (30 * 1000)

/* Left for the launcher, the broker, a visitor and logical replication. */
#define RESERVED_PROCESSES 4

typedef struct TaskBoard
{
	slock_t mutex;
	Latch *launcher;
	uint64 last_number;
	Task tasks[MAX_TASKS];
	int request_count;
	Oid requests[MAX_REQUESTS];
} TaskBoard;

static TaskBoard *board = NULL;
static Task *my_task = NULL;
static bool wants_visit = false;

static shmem_request_hook_type next_shmem_request = NULL;
static shmem_startup_hook_type next_shmem_startup = NULL;

static void
request_board(void)
{
	if (next_shmem_request != NULL)
		next_shmem_request();
	RequestAddinShmemSpace(sizeof(TaskBoard));
}

static void
create_board(void)
{
	bool found;

	if (next_shmem_startup != NULL)
		next_shmem_startup();
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	board = ShmemInitStruct("sparql_fdw tasks", sizeof(TaskBoard), &found);
	if (!found)
	{
		memset(board, 0, sizeof(TaskBoard));
		SpinLockInit(&board->mutex);
	}
	LWLockRelease(AddinShmemInitLock);
}

static void
release_board_and_wake_launcher(void)
{
	Latch *launcher = board->launcher;

	SpinLockRelease(&board->mutex);
	if (launcher != NULL)
		SetLatch(launcher);
}

static void
send_request(XactEvent event, void *arg)
{
	if (event == XACT_EVENT_COMMIT && wants_visit)
	{
		SpinLockAcquire(&board->mutex);
		if (board->request_count < MAX_REQUESTS)
			board->requests[board->request_count++] = MyDatabaseId;
		else
			board->requests[0] = InvalidOid;
		release_board_and_wake_launcher();
	}
	if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT)
		wants_visit = false;
}

void
tasks_set_up(void)
{
	if (max_worker_processes <= RESERVED_PROCESSES)
		ereport(WARNING, errmsg("sparql_fdw may have no process left for its scheduled jobs"),
				errhint("Set max_worker_processes to %d or more.", RESERVED_PROCESSES + 1));
	next_shmem_request = shmem_request_hook;
	shmem_request_hook = request_board;
	next_shmem_startup = shmem_startup_hook;
	shmem_startup_hook = create_board;
	RegisterXactCallback(send_request, NULL);
}

void
tasks_request_visit(void)
{
	wants_visit = true;
}

static void
resign_as_launcher(int code, Datum arg)
{
	SpinLockAcquire(&board->mutex);
	board->launcher = NULL;
	SpinLockRelease(&board->mutex);
}

void
tasks_become_launcher(void)
{
	before_shmem_exit(resign_as_launcher, 0);
	SpinLockAcquire(&board->mutex);
	board->launcher = MyLatch;
	SpinLockRelease(&board->mutex);
}

List *
tasks_take_requests(void)
{
	Oid requests[MAX_REQUESTS];
	List *databases = NIL;
	int count;

	SpinLockAcquire(&board->mutex);
	count = board->request_count;
	memcpy(requests, board->requests, sizeof(requests));
	board->request_count = 0;
	SpinLockRelease(&board->mutex);

	for (int i = 0; i < count; i++)
		databases = lappend_oid(databases, requests[i]);
	return databases;
}

static bool
share_an_origin(const Task *a, const Task *b)
{
	for (int i = 0; i < a->origin_count; i++)
		for (int j = 0; j < b->origin_count; j++)
			if (a->origins[i] == b->origins[j])
				return true;
	return false;
}

/* The last place is not for an endpoint that already has a job, so that one cannot hold up all. */
static bool
has_room(const Task *wanted)
{
	int limit = task_is_job(wanted) ?
					Min(bgworker_max_jobs, Max(max_worker_processes - RESERVED_PROCESSES, 1)) :
					MAX_VISITOR_TASKS;
	int running = 0;
	bool origin_is_busy = false;

	for (const Task *task = board->tasks; task < board->tasks + MAX_TASKS; task++)
	{
		if (task->number == 0 || task->has_ended || task_is_job(task) != task_is_job(wanted))
			continue;
		if (!task_is_job(task) && task->database == wanted->database)
			return false;
		running++;
		origin_is_busy |= share_an_origin(task, wanted);
	}
	return running + origin_is_busy < limit;
}

static bool
launch(Task wanted, BackgroundWorker worker)
{
	Task *slot = NULL;
	bool is_registered;

	wanted.launched_at = GetCurrentTimestamp();
	SpinLockAcquire(&board->mutex);
	for (int i = 0; i < MAX_TASKS && slot == NULL; i++)
		if (board->tasks[i].number == 0)
			slot = &board->tasks[i];
	if (slot == NULL || !has_room(&wanted))
	{
		SpinLockRelease(&board->mutex);
		return false;
	}
	wanted.number = ++board->last_number;
	*slot = wanted;
	SpinLockRelease(&board->mutex);

	worker.bgw_main_arg = Int32GetDatum((int32) (slot - board->tasks));
	memcpy(worker.bgw_extra, &wanted.number, sizeof(wanted.number));
	is_registered = RegisterDynamicBackgroundWorker(&worker, NULL);
	if (!is_registered)
	{
		SpinLockAcquire(&board->mutex);
		slot->number = 0;
		SpinLockRelease(&board->mutex);
	}
	return is_registered;
}

bool
tasks_launch_visitor(Oid database)
{
	return launch((Task){.database = database},
				  bgworker_describe("sparql_fdw_visitor_main", "sparql_fdw worker"));
}

bool
tasks_launch_job(const char *name, const List *origins)
{
	Task task = {.database = MyDatabaseId, .origin_count = Min(list_length(origins), MAX_ORIGINS)};

	for (int i = 0; i < task.origin_count; i++)
		task.origins[i] = list_nth_int(origins, i);
	namestrcpy(&task.job, name);
	return launch(task, bgworker_describe("sparql_fdw_job_main", "sparql_fdw job"));
}

List *
tasks_list(bool collect)
{
	TimestampTz too_early = TimestampTzPlusMilliseconds(GetCurrentTimestamp(), -START_TIMEOUT_MS);
	List *tasks = NIL;

	for (int i = 0; board != NULL && i < MAX_TASKS; i++)
	{
		Task *slot = &board->tasks[i];
		Task copy;

		SpinLockAcquire(&board->mutex);
		if (slot->pid == 0 && slot->launched_at < too_early)
			slot->has_ended = true;
		copy = *slot;
		if (collect && slot->has_ended)
			slot->number = 0;
		SpinLockRelease(&board->mutex);

		if (copy.number != 0 && (collect || !copy.has_ended))
			tasks = lappend(tasks, memcpy(palloc(sizeof(Task)), &copy, sizeof(Task)));
	}
	return tasks;
}

const Task *
tasks_find_job(const char *name)
{
	ListCell *cell;

	foreach(cell, tasks_list(false))
	{
		const Task *task = lfirst(cell);

		if (task->database == MyDatabaseId && strcmp(NameStr(task->job), name) == 0)
			return task;
	}
	return NULL;
}

/* Registered before connecting, so it runs after the process has given up its locks. */
static void
end_task(int code, Datum arg)
{
	SpinLockAcquire(&board->mutex);
	my_task->pid = 0;
	my_task->has_ended = true;
	release_board_and_wake_launcher();
}

/*
 * An owner may be unable to log in, so a job connects as the bootstrap superuser.  That brings the
 * settings of that role, which are not for others, so it goes back to those of the cluster.
 */
static void
connect_without_settings(void)
{
	Size size = EstimateGUCStateSpace();
	char *settings = palloc(size);

	SerializeGUCState(size, settings);
	BackgroundWorkerInitializeConnectionByOid(my_task->database, InvalidOid, 0);

	/* In a transaction this would fail on a setting that names what this database lacks. */
	RestoreGUCState(settings);
}

void
tasks_apply_settings(Oid role)
{
	Relation catalog = table_open(DbRoleSettingRelationId, AccessShareLock);
	Snapshot snapshot = GetActiveSnapshot();

	ApplySetting(snapshot, MyDatabaseId, role, catalog, PGC_S_DATABASE_USER);
	ApplySetting(snapshot, InvalidOid, role, catalog, PGC_S_USER);
	ApplySetting(snapshot, MyDatabaseId, InvalidOid, catalog, PGC_S_DATABASE);
	ApplySetting(snapshot, InvalidOid, InvalidOid, catalog, PGC_S_GLOBAL);
	table_close(catalog, AccessShareLock);
}

const Task *
tasks_attach(Datum arg)
{
	Task *slot = &board->tasks[DatumGetInt32(arg)];
	uint64 number;

	memcpy(&number, MyBgworkerEntry->bgw_extra, sizeof(number));
	SpinLockAcquire(&board->mutex);
	if (slot->number == number && !slot->has_ended)
	{
		slot->pid = MyProcPid;
		my_task = slot;
	}
	SpinLockRelease(&board->mutex);
	if (my_task == NULL)
		proc_exit(0);
	before_shmem_exit(end_task, 0);

	pqsignal(SIGTERM, die);
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	BackgroundWorkerUnblockSignals();
	if (task_is_job(my_task))
		connect_without_settings();
	else
		BackgroundWorkerInitializeConnectionByOid(my_task->database, InvalidOid, 0);

	/* The owner of the database, or of the job, may have set any of these. */
	SetConfigOption("role", "none", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("search_path", "pg_catalog, pg_temp", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("default_transaction_isolation", "read committed", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("default_transaction_read_only", "off", PGC_SUSET, PGC_S_OVERRIDE);
	return my_task;
}

bool
tasks_begin_transaction(const char *activity)
{
	Oid extension;

	CHECK_FOR_INTERRUPTS();
	bgworker_reload_settings();
	SetCurrentStatementStartTimestamp();
	StartTransactionCommand();
	pgstat_report_activity(STATE_RUNNING, activity);

	extension = get_extension_oid("sparql_fdw", true);
	if (OidIsValid(extension))
		LockDatabaseObject(ExtensionRelationId, extension, 0, AccessShareLock);
	if (!OidIsValid(extension) || get_extension_oid("sparql_fdw", true) != extension)
	{
		CommitTransactionCommand();
		return false;
	}

	SpinLockAcquire(&board->mutex);
	my_task->extension = extension;
	SpinLockRelease(&board->mutex);
	PushActiveSnapshot(GetTransactionSnapshot());
	return true;
}

void
tasks_commit_transaction(void)
{
	PopActiveSnapshot();
	CommitTransactionCommand();
	pgstat_report_stat(false);
}

void
tasks_report_visit(VisitReport report)
{
	SpinLockAcquire(&board->mutex);
	my_task->report = report;
	SpinLockRelease(&board->mutex);
}
