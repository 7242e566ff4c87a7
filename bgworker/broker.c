/*
 * broker.c
 *	  The process that makes the whole cluster's HTTP requests.
 *
 * It runs the pool that a backend would otherwise run for itself, and relays events from there to
 * the backends' channels.  It takes no event while a channel is full, and that is what makes the
 * pool pause a transfer.  It reads no catalog: each request comes with all that it needs.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "tcop/tcopprot.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "bgworker/bgworker.h"
#include "bgworker/broker.h"
#include "remote/http/channel.h"
#include "remote/http/pool.h"
#include "remote/stats.h"

#define BROKER_NAME "sparql_fdw broker"
#define RESTART_SECONDS 1

typedef struct Relay
{
	dlist_node node;
	Channel *channel;
	PoolTransfer *transfer; /* NULL until submitted */
	HttpEvent event;
	bool has_event; /* one that the channel had no room for */
} Relay;

static dlist_head relays = DLIST_STATIC_INIT(relays);

static shmem_request_hook_type next_request_hook = NULL;
static shmem_startup_hook_type next_startup_hook = NULL;

static void
request_shared_memory(void)
{
	if (next_request_hook != NULL)
		next_request_hook();
	RequestAddinShmemSpace(channel_shmem_size());
	remote_stats_shmem_request();
}

static void
set_up_shared_memory(void)
{
	if (next_startup_hook != NULL)
		next_startup_hook();
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	channel_shmem_init();
	remote_stats_shmem_init();
	LWLockRelease(AddinShmemInitLock);
}

void
broker_set_up(void)
{
	BackgroundWorker worker = {
		.bgw_name = BROKER_NAME,
		.bgw_type = BROKER_NAME,
		.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
		.bgw_start_time = BgWorkerStart_ConsistentState,
		.bgw_restart_time = RESTART_SECONDS,
		.bgw_library_name = "sparql_fdw",
		.bgw_function_name = "sparql_fdw_broker_main",
	};

	next_request_hook = shmem_request_hook;
	shmem_request_hook = request_shared_memory;
	next_startup_hook = shmem_startup_hook;
	shmem_startup_hook = set_up_shared_memory;
	RegisterBackgroundWorker(&worker);
}

static void
take_new_requests(void)
{
	Channel *channel;

	while ((channel = channel_take()) != NULL)
	{
		Relay *relay = MemoryContextAllocZero(TopMemoryContext, sizeof(Relay));

		relay->channel = channel;
		dlist_push_tail(&relays, &relay->node);
	}
}

static void
end_relay(Relay *relay, ChannelVerdict verdict)
{
	if (relay->transfer != NULL)
	{
		if (verdict == CHANNEL_ACCEPTED)
			pool_accept(relay->transfer);
		pool_release(relay->transfer);
	}
	channel_close(relay->channel);
	dlist_delete(&relay->node);
	pfree(relay);
}

static void
forward_events(Relay *relay)
{
	if (relay->transfer == NULL)
		relay->transfer = pool_submit(channel_request(relay->channel));
	while (relay->has_event || pool_next_event(relay->transfer, &relay->event))
	{
		relay->has_event = !channel_send(relay->channel, &relay->event);
		if (relay->has_event)
			break;
	}
}

/* Oldest first, so that a response is in the cache before its backend's next request is seen. */
static void
tend_relays(void)
{
	dlist_mutable_iter iter;

	dlist_foreach_modify(iter, &relays)
	{
		Relay *relay = dlist_container(Relay, node, iter.cur);
		ChannelVerdict verdict = channel_verdict(relay->channel);

		if (verdict == CHANNEL_OPEN)
			forward_events(relay);
		else
			end_relay(relay, verdict);
	}
}

static void
report_activity(void)
{
	static BackendState reported = STATE_UNDEFINED;
	BackendState state = dlist_is_empty(&relays) ? STATE_IDLE : STATE_RUNNING;

	if (state != reported)
		pgstat_report_activity(state, state == STATE_RUNNING ? "relaying HTTP requests" : "");
	reported = state;
}

void
sparql_fdw_broker_main(Datum arg)
{
	MemoryContext round_context;

	/* die() exits with status 1, after which the postmaster starts another. */
	pqsignal(SIGTERM, die);
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	pqsignal(SIGINT, SIG_IGN);
	BackgroundWorkerUnblockSignals();

	/* With no database, this only makes us show in pg_stat_activity. */
	BackgroundWorkerInitializeConnection(NULL, NULL, 0);
	pgstat_report_appname(BROKER_NAME);
	CurrentResourceOwner = ResourceOwnerCreate(NULL, BROKER_NAME);
	round_context = AllocSetContextCreate(TopMemoryContext, BROKER_NAME, ALLOCSET_DEFAULT_SIZES);
	MemoryContextSwitchTo(round_context);
	channel_serve_mailbox();

	for (;;)
	{
		CHECK_FOR_INTERRUPTS();
		bgworker_reload_settings();
		take_new_requests();
		tend_relays();
		report_activity();
		MemoryContextReset(round_context);
		pool_run(-1);
	}
}
