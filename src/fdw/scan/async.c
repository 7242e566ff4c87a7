/*
 * async.c
 *	  Asynchronous append: the partitions of a table ask their endpoints at the same time.
 */
#include "postgres.h"

#include <fcntl.h>
#include <unistd.h>

#include "executor/execAsync.h"
#include "storage/fd.h"
#include "storage/latch.h"
#include "utils/memutils.h"

#include "fdw/scan/state.h"

static void
produce_if_ready(AsyncRequest *request, bool (*is_ready)(Solutions *answer))
{
	ForeignScanState *node = (ForeignScanState *) request->requestee;
	ForeignScanRun *run = node->fdw_state;

	scan_start(node);
	if (run->is_finished || is_ready(run->answer))
		ExecAsyncRequestDone(request, node->ss.ps.ExecProcNodeReal(&node->ss.ps));
	else
		ExecAsyncRequestPending(request);
}

static void
request_row(AsyncRequest *request)
{
	produce_if_ready(request, remote_is_ready);
}

static void
close_socket(void *argument)
{
	close(((ForeignScanRun *) argument)->socket);
	ReleaseExternalFD();
}

/* An event set takes each descriptor only once, so every scan needs one of its own. */
static pgsocket
own_socket(ForeignScanRun *run)
{
	if (run->socket_closer.func != NULL)
		return run->socket;

	if ((run->socket = fcntl(remote_ready_socket(), F_DUPFD_CLOEXEC, 0)) < 0)
		ereport(ERROR, (errcode_for_socket_access(), errmsg("could not duplicate socket: %m")));
	run->socket_closer = (MemoryContextCallback){.func = close_socket, .arg = run};
	MemoryContextRegisterResetCallback(GetMemoryChunkContext(run), &run->socket_closer);
	ReserveExternalFD();
	return run->socket;
}

static void
configure_wait(AsyncRequest *request)
{
	ForeignScanState *node = (ForeignScanState *) request->requestee;

	AddWaitEventToSet(((AppendState *) request->requestor)->as_eventset, WL_SOCKET_READABLE,
					  own_socket(node->fdw_state), NULL, request);
}

static void
notify(AsyncRequest *request)
{
	produce_if_ready(request, remote_await);
}

void
scan_set_async_callbacks(FdwRoutine *routine)
{
	routine->ForeignAsyncRequest = request_row;
	routine->ForeignAsyncConfigureWait = configure_wait;
	routine->ForeignAsyncNotify = notify;
}
