/*
 * multi.h
 *	  This process's libcurl multi handle, driven from a PostgreSQL wait.
 */
#ifndef REMOTE_HTTP_MULTI_H
#define REMOTE_HTTP_MULTI_H

#include <curl/curl.h>

extern CURLM *multi_handle(void);

/*
 * Sleeps until a socket is ready, libcurl's timer is due, the latch is set or "timeout"
 * milliseconds pass (-1 for no limit), then lets libcurl work.  A latch that was set is reset.
 * Returns the milliseconds slept.
 */
extern double multi_run(long timeout);

#endif
