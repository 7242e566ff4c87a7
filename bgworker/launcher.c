/*
 * launcher.c
 *	  Decides when to send a visitor to each database.
 *
 * A database is visited when it is new to us, when it asks, when a job there ends or falls due,
 * and once a naptime if any transaction in the cluster has written since.  So an idle cluster
 * starts no process.  No process stays connected, and those at work are stopped when they are in
 * the way of dropping their database or the extension.
 */
#include "postgres.h"

#include <signal.h>

#include "access/heapam.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_database.h"
#include "catalog/pg_extension.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/interrupt.h"
#include "storage/latch.h"
#include "storage/lock.h"
#include "storage/sinval.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "bgworker/bgworker.h"
#include "bgworker/tasks.h"
#include "compat.h"

/* In milliseconds: the least time between two visits to a database, and between two rounds. */
#define PAUSE 100

/* CREATE EXTENSION asks for a visit, so a database without it is looked at only to be safe. */
#define NAPS_WITHOUT_EXTENSION 30

typedef struct Database
{
	Oid oid;
	bool has_extension;
	bool is_visited; /* a visitor is there now */
	TimestampTz visited_at;
	uint64 commits_at_visit;
	TimestampTz next_work;
} Database;

static List *databases = NIL; /* in TopMemoryContext; the longest unvisited first */

static int64
naptime(void)
{
	return Max(bgworker_naptime, PAUSE);
}

/* Grows whenever a transaction that wrote ends. */
static uint64
count_commits(void)
{
	uint64 count;

	LWLockAcquire(ProcArrayLock, LW_SHARED);
	count = TransamVariables->xactCompletionCount;
	LWLockRelease(ProcArrayLock);
	return count;
}

static Database *
find_database(Oid oid)
{
	ListCell *cell;

	foreach(cell, databases)
		if (((Database *) lfirst(cell))->oid == oid)
			return lfirst(cell);
	return NULL;
}

static List *
read_database_oids(void)
{
	MemoryContext caller = CurrentMemoryContext;
	List *oids = NIL;
	Relation catalog;
	TableScanDesc scan;
	HeapTuple tuple;

	StartTransactionCommand();
	(void) GetTransactionSnapshot();
	MemoryContextSwitchTo(caller);
	catalog = table_open(DatabaseRelationId, AccessShareLock);
	scan = table_beginscan_catalog(catalog, 0, NULL);
	while ((tuple = heap_getnext(scan, ForwardScanDirection)) != NULL)
	{
		Form_pg_database row = (Form_pg_database) GETSTRUCT(tuple);

		/* A limit below -1 marks a database whose drop was interrupted. */
		if (row->datallowconn && !row->datistemplate && row->datconnlimit >= -1)
			oids = lappend_oid(oids, row->oid);
	}
	table_endscan(scan);
	table_close(catalog, AccessShareLock);
	CommitTransactionCommand();
	MemoryContextSwitchTo(caller);
	return oids;
}

static void
update_databases(void)
{
	List *oids = read_database_oids();
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	ListCell *cell;

	foreach(cell, databases)
	{
		Database *database = lfirst(cell);

		if (list_member_oid(oids, database->oid))
			oids = list_delete_oid(oids, database->oid);
		else
		{
			databases = foreach_delete_current(databases, cell);
			pfree(database);
		}
	}
	foreach(cell, oids)
	{
		Database *database = palloc0(sizeof(Database));

		database->oid = lfirst_oid(cell);
		databases = lappend(databases, database);
	}
	MemoryContextSwitchTo(caller);
}

/* InvalidOid stands for every database. */
static void
visit_soon(Oid oid)
{
	ListCell *cell;

	foreach(cell, databases)
	{
		Database *database = lfirst(cell);

		if (database->oid == oid || !OidIsValid(oid))
			database->next_work = 0;
	}
}

/* Does a command hold, or wait for, a lock that conflicts with using the object? */
static bool
is_contended(Oid database, Oid catalog, Oid object, LOCKMODE mode)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, database, catalog, object, 0);
	if (LockAcquire(&tag, mode, true, true) == LOCKACQUIRE_NOT_AVAIL)
		return true;
	LockRelease(&tag, mode, true);
	return false;
}

/* Dropping, renaming, moving or copying a database locks it, then waits for connections to end. */
static bool
database_is_wanted(Oid database)
{
	return is_contended(InvalidOid, DatabaseRelationId, database, RowExclusiveLock);
}

static void
record_end(const Task *task, TimestampTz now)
{
	Database *database = find_database(task->database);

	if (database == NULL)
		return;
	if (task_is_job(task))
	{
		database->next_work = 0;
		return;
	}
	database->is_visited = false;
	if (task->report.is_complete)
		database->has_extension = task->report.has_extension;
	database->next_work = Min(database->next_work, task->report.is_complete ?
													   task->report.next_work :
													   TimestampTzPlusMilliseconds(now, naptime()));
}

/* Returns whether any task is still running. */
static bool
watch_tasks(TimestampTz now)
{
	bool any_running = false;
	ListCell *cell;

	foreach(cell, tasks_list(true))
	{
		const Task *task = lfirst(cell);

		if (task->has_ended)
		{
			record_end(task, now);
			continue;
		}
		any_running = true;
		if (task->pid != 0 &&
			(database_is_wanted(task->database) ||
			 is_contended(task->database, ExtensionRelationId, task->extension, AccessShareLock)))
			kill(task->pid, SIGTERM);
	}
	return any_running;
}

static TimestampTz
next_visit(const Database *database, uint64 commits)
{
	int64 nap = naptime() * (database->has_extension ? 1 : NAPS_WITHOUT_EXTENSION);
	TimestampTz due = database->next_work;

	if (commits != database->commits_at_visit)
		due = Min(due, TimestampTzPlusMilliseconds(database->visited_at, nap));
	return Max(due, TimestampTzPlusMilliseconds(database->visited_at, PAUSE));
}

/* Returns when the next visit is due. */
static TimestampTz
send_visitors(TimestampTz now, uint64 commits)
{
	TimestampTz earliest = DT_NOEND;
	ListCell *cell;

	foreach(cell, list_copy(databases))
	{
		Database *database = lfirst(cell);
		TimestampTz due = next_visit(database, commits);
		MemoryContext caller;

		if (database->is_visited)
			continue;
		if (due > now || database_is_wanted(database->oid) || !tasks_launch_visitor(database->oid))
		{
			earliest = Min(earliest, due > now ? due : TimestampTzPlusMilliseconds(now, PAUSE));
			continue;
		}
		database->is_visited = true;
		database->visited_at = now;
		database->commits_at_visit = commits;
		database->next_work = DT_NOEND;
		earliest = Min(earliest, TimestampTzPlusMilliseconds(now, PAUSE));

		caller = MemoryContextSwitchTo(TopMemoryContext);
		databases = lappend(list_delete_ptr(databases, database), database);
		MemoryContextSwitchTo(caller);
	}
	return earliest;
}

/* Returns how long to sleep, in milliseconds. */
static long
run_round(void)
{
	static uint64 commits_at_listing = 0;

	/* Requests first, so that the list has any database that made one. */
	List *requests = tasks_take_requests();
	uint64 commits = count_commits();
	TimestampTz now = GetCurrentTimestamp();
	TimestampTz wake;
	TimestampTz due;
	ListCell *cell;

	if (commits != commits_at_listing)
		update_databases();
	commits_at_listing = commits;
	foreach(cell, requests)
		visit_soon(lfirst_oid(cell));

	wake = TimestampTzPlusMilliseconds(now, watch_tasks(now) ? PAUSE : naptime());
	due = send_visitors(now, commits);
	return TimestampDifferenceMilliseconds(now, Min(wake, due));
}

void
sparql_fdw_launcher_main(Datum arg)
{
	MemoryContext round =
		AllocSetContextCreate(TopMemoryContext, "sparql_fdw launcher", ALLOCSET_DEFAULT_SIZES);

	/* Dying with an error code is what makes the postmaster start us again. */
	pqsignal(SIGTERM, die);
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	BackgroundWorkerUnblockSignals();
	BackgroundWorkerInitializeConnection(NULL, NULL, 0);
	SetConfigOption("default_transaction_isolation", "read committed", PGC_SUSET, PGC_S_OVERRIDE);
	pgstat_report_appname(MyBgworkerEntry->bgw_type);
	pgstat_report_activity(STATE_IDLE, NULL);
	tasks_become_launcher();

	for (;;)
	{
		CHECK_FOR_INTERRUPTS();
		ProcessCatchupInterrupt();
		if (bgworker_reload_settings())
			visit_soon(InvalidOid);
		MemoryContextReset(round);
		MemoryContextSwitchTo(round);
		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, run_round(),
						 PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
	}
}
