/*
 * tasks.h
 *	  The visitors and jobs that are running, in shared memory.
 */
#ifndef BGWORKER_TASKS_H
#define BGWORKER_TASKS_H

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"

#define MAX_VISITOR_TASKS 2
#define MAX_JOB_TASKS 62
#define MAX_ORIGINS 8

/* What a visitor found. */
typedef struct VisitReport
{
	bool is_complete; /* false if it failed or was stopped */
	bool has_extension;
	TimestampTz next_work; /* that needs no further change to be due; DT_NOEND if none */
} VisitReport;

typedef struct Task
{
	uint64 number; /* 0 if the slot is free */
	Oid database;
	NameData job; /* empty for a visitor */
	int origin_count;
	int origins[MAX_ORIGINS]; /* hashes of the endpoints that a job reads from */
	Oid extension;			  /* once the process has found it */
	TimestampTz launched_at;
	pid_t pid; /* while the process runs */
	bool has_ended;
	VisitReport report;
} Task;

static inline bool
task_is_job(const Task *task)
{
	return NameStr(task->job)[0] != '\0';
}

extern void tasks_set_up(void);

/* Both return false if there is no room now. */
extern bool tasks_launch_visitor(Oid database);
extern bool tasks_launch_job(const char *name, const List *origins);

/* Copies of the Tasks.  Only with "collect" are ended ones listed, and then forgotten. */
extern List *tasks_list(bool collect);

/* The running task of a job of the current database, or NULL.  Works without preloading too. */
extern const Task *tasks_find_job(const char *name);

/* For the process that was launched: takes up its task, and connects to its database. */
extern const Task *tasks_attach(Datum arg);

/* For a job, in a transaction: takes on the settings with which a session of the role starts. */
extern void tasks_apply_settings(Oid role);

/*
 * Starts a transaction with a snapshot, in which the extension cannot be dropped.  Returns false,
 * outside a transaction, if the database does not have it.
 */
extern bool tasks_begin_transaction(const char *activity);
extern void tasks_commit_transaction(void);
extern void tasks_report_visit(VisitReport report);

/* Has the current database visited as soon as this transaction has committed. */
extern void tasks_request_visit(void);

/* For the launcher.  The second gives the OIDs asked for; InvalidOid stands for all. */
extern void tasks_become_launcher(void);
extern List *tasks_take_requests(void);

#endif
