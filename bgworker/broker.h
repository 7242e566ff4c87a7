/*
 * broker.h
 *	  The process that makes the whole cluster's HTTP requests.
 */
#ifndef BGWORKER_BROKER_H
#define BGWORKER_BROKER_H

/* Registers the process and its shared memory.  Only while the library is being preloaded. */
extern void broker_set_up(void);

extern PGDLLEXPORT void sparql_fdw_broker_main(Datum arg);

#endif
