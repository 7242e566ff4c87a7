/*
 * bgworker.h
 *	  Registers the background processes, if the library is being preloaded.
 *
 * The launcher always runs.  It starts a short-lived visitor in each database that may have work.
 * A visitor looks after the store, and starts a process for each job that is due.
 */
#ifndef BGWORKER_BGWORKER_H
#define BGWORKER_BGWORKER_H

#include "postmaster/bgworker.h"

extern int bgworker_naptime; /* in milliseconds */
extern int bgworker_max_jobs;

extern void bgworker_set_up(void);

/* Reads the configuration again if that was asked for, and says whether it was. */
extern bool bgworker_reload_settings(void);

/* A process of ours that may connect to a database, and is not restarted. */
extern BackgroundWorker bgworker_describe(const char *function, const char *type);

extern PGDLLEXPORT void sparql_fdw_launcher_main(Datum arg);
extern PGDLLEXPORT void sparql_fdw_visitor_main(Datum arg);
extern PGDLLEXPORT void sparql_fdw_job_main(Datum arg);

#endif
