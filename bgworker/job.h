/*
 * job.h
 *	  Scheduled refreshes: their definitions, their record, and the work itself.
 */
#ifndef BGWORKER_JOB_H
#define BGWORKER_JOB_H

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"

typedef enum JobKind
{
	JOB_VIEW,  /* target */
	JOB_TABLE, /* target, source_table */
	JOB_GRAPH  /* graph, source, and a server unless that is a URL or for the local store */
} JobKind;

typedef struct Job
{
	const char *name;
	JobKind kind;
	Oid owner;
	Oid target;
	Oid source_table;
	const char *source;
	bool has_server;
	Oid server; /* InvalidOid if a restore did not bring it */
	const char *graph;

	TimestampTz next_run;
	const char *etag; /* of the document that the graph holds; either may be NULL */
	const char *last_modified;
	int64 graph_digest; /* as that document left it */
} Job;

typedef struct JobOutcome
{
	bool is_unchanged;
	int64 rows;
	const char *etag;
	const char *last_modified;
	int64 graph_digest;
	ErrorData *error; /* NULL unless it failed */
} JobOutcome;

/* Who we were, and with what settings, before job_become(). */
typedef struct SavedIdentity
{
	Oid user;
	int security_context;
	int guc_level;
} SavedIdentity;

/* Acts as a role, with a safe search_path.  An error undoes this, as does job_restore(). */
extern SavedIdentity job_become(Oid role);
extern void job_restore(SavedIdentity saved);

/* Quoted, with its schema. */
extern char *job_relation_name(Oid relid);

/* The lock that keeps a job from overlapping itself or changing.  Held until commit. */
extern bool job_try_lock(const char *name);

/* job_catalog.c.  None of these checks privileges, and those that write need the job's lock. */
extern Job *job_catalog_find(const char *name);
extern List *job_catalog_list(void);				/* in the order in which they are due */
extern List *job_catalog_origins(const char *name); /* hashes of the remote places it reads */
extern void job_catalog_add(const Job *job, Interval *every);
extern void job_catalog_remove(const char *name);
extern void job_catalog_start_run(const char *name);
extern void job_catalog_finish_run(const char *name, const JobOutcome *outcome);
extern const char *job_outcome_status(const JobOutcome *outcome);

/* Closes runs whose process died, and takes up restored jobs.  False if some must wait. */
extern bool job_catalog_tidy(void);

/* These do the work, as the current user. */
extern void refresh_view(const Job *job, JobOutcome *outcome);
extern void refresh_table(const Job *job, JobOutcome *outcome);
extern void refresh_graph(const Job *job, JobOutcome *outcome);

/* These raise an error unless the job makes sense, and the current user may do its work. */
extern void refresh_check_view(const Job *job);
extern void refresh_check_table(const Job *job);
extern void refresh_check_graph(const Job *job);

#endif
