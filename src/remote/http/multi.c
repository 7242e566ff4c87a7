/*
 * multi.c
 *	  This process's libcurl multi handle, driven from a PostgreSQL wait.
 */
#include "postgres.h"

#include <signal.h>

#include "lib/ilist.h"
#include "miscadmin.h"
#include "portability/instr_time.h"
#include "storage/latch.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "compat.h"
#include "remote/http/multi.h"

#define MAX_IDLE_CONNECTIONS 64L
#define MAX_EVENTS_AT_ONCE 64

typedef struct WatchedSocket
{
	dlist_node node;
	curl_socket_t socket;
	uint32 events;
} WatchedSocket;

static CURLM *multi = NULL;
static dlist_head sockets = DLIST_STATIC_INIT(sockets);
static int socket_count = 0;

/* A WaitEventSet cannot lose a member, so it is made anew when the sockets change. */
static WaitEventSet *wait_set = NULL;
static bool wait_set_is_stale = true;

static int
watch_socket(CURL *easy, curl_socket_t socket, int what, void *arg, void *assigned)
{
	WatchedSocket *watched = assigned;

	wait_set_is_stale = true;
	if (what == CURL_POLL_REMOVE)
	{
		if (watched != NULL)
		{
			dlist_delete(&watched->node);
			socket_count--;
			pfree(watched);
		}
		return 0;
	}
	if (watched == NULL)
	{
		watched = MemoryContextAllocExtended(TopMemoryContext, sizeof(*watched), MCXT_ALLOC_NO_OOM);
		if (watched == NULL)
			return -1;
		watched->socket = socket;
		dlist_push_tail(&sockets, &watched->node);
		socket_count++;
		curl_multi_assign(multi, socket, watched);
	}
	watched->events = ((what & CURL_POLL_IN) ? WL_SOCKET_READABLE : 0) |
					  ((what & CURL_POLL_OUT) ? WL_SOCKET_WRITEABLE : 0);
	return 0;
}

CURLM *
multi_handle(void)
{
	if (multi != NULL)
		return multi;
	if (curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK)
		multi = curl_multi_init();
	if (multi == NULL)
		ereport(ERROR, (errcode(ERRCODE_SYSTEM_ERROR), errmsg("could not initialize libcurl")));
	curl_multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, watch_socket);
	curl_multi_setopt(multi, CURLMOPT_MAXCONNECTS, MAX_IDLE_CONNECTIONS);
	return multi;
}

static void
rebuild_wait_set(void)
{
	dlist_iter iter;

	if (wait_set != NULL)
		FreeWaitEventSet(wait_set);
	wait_set = NULL;
	wait_set = CreateWaitEventSet(NULL, socket_count + 2);
	AddWaitEventToSet(wait_set, WL_LATCH_SET, PGINVALID_SOCKET, MyLatch, NULL);
	if (IsUnderPostmaster)
		AddWaitEventToSet(wait_set, WL_EXIT_ON_PM_DEATH, PGINVALID_SOCKET, NULL, NULL);
	dlist_foreach(iter, &sockets)
	{
		WatchedSocket *watched = dlist_container(WatchedSocket, node, iter.cur);

		if (watched->events != 0)
			AddWaitEventToSet(wait_set, watched->events, watched->socket, NULL, NULL);
	}
	wait_set_is_stale = false;
}

static void
act_on_events(const WaitEvent *events, int count)
{
	sigset_t all;
	sigset_t saved;
	int running;

	/* The threads in which libcurl resolves names inherit this mask, and must get no signal. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &saved);
	for (int i = 0; i < count; i++)
	{
		int ready = ((events[i].events & WL_SOCKET_READABLE) ? CURL_CSELECT_IN : 0) |
					((events[i].events & WL_SOCKET_WRITEABLE) ? CURL_CSELECT_OUT : 0);

		if (ready != 0)
			curl_multi_socket_action(multi, events[i].fd, ready, &running);
	}
	curl_multi_socket_action(multi, CURL_SOCKET_TIMEOUT, 0, &running);
	sigprocmask(SIG_SETMASK, &saved, NULL);
}

double
multi_run(long timeout)
{
	WaitEvent events[MAX_EVENTS_AT_ONCE];
	long due = -1;
	instr_time start;
	instr_time slept;
	int count;

	if (multi != NULL)
		curl_multi_timeout(multi, &due);
	if (due >= 0 && (timeout < 0 || due < timeout))
		timeout = due;
	if (wait_set_is_stale)
		rebuild_wait_set();

	INSTR_TIME_SET_CURRENT(start);
	count = WaitEventSetWait(wait_set, timeout, events, lengthof(events), PG_WAIT_EXTENSION);
	INSTR_TIME_SET_CURRENT(slept);
	INSTR_TIME_SUBTRACT(slept, start);

	for (int i = 0; i < count; i++)
	{
		if (events[i].events & WL_LATCH_SET)
		{
			/* A set latch hides the sockets, which a busy broker would then never serve. */
			ResetLatch(MyLatch);
			count = WaitEventSetWait(wait_set, 0, events, lengthof(events), PG_WAIT_EXTENSION);
			break;
		}
	}
	if (multi != NULL)
		act_on_events(events, count);
	return INSTR_TIME_GET_MILLISEC(slept);
}
