/*
 * async.c
 *	  Asynchronous append: the partitions of a table ask their endpoints at the same time.
 */
#include "postgres.h"

#include "executor/execAsync.h"
#include "storage/latch.h"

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
configure_wait(AsyncRequest *request)
{
	AppendState *append = (AppendState *) request->requestor;

	AddWaitEventToSet(append->as_eventset, WL_SOCKET_READABLE, remote_ready_socket(), NULL,
					  request);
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
