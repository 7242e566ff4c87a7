/*
 * stats.h
 *	  The counts behind rdf.endpoint_stats: the cluster's if preloaded, else this connection's.
 */
#ifndef REMOTE_STATS_H
#define REMOTE_STATS_H

#include "remote/server.h"

typedef struct EndpointCounts
{
	int64 requests;
	int64 retries;
	int64 failures;
	int64 cache_hits;
	int64 rows;
	int64 bytes;
	double wait_time; /* milliseconds */
	int last_status;  /* 0 for none */
} EndpointCounts;

extern void remote_stats_add(const RemoteServer *server, const EndpointCounts *counts);

/* For the shared memory hooks. */
extern void remote_stats_shmem_request(void);
extern void remote_stats_shmem_init(void);

#endif
