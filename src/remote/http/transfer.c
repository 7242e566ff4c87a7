/*
 * transfer.c
 *	  A request under way: in the broker if it is running, and otherwise in this process.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "remote/http/channel.h"
#include "remote/http/pool.h"
#include "remote/http/transfer.h"

/* In milliseconds.  Nobody wakes us if the broker exits before it has taken our request. */
#define LONGEST_WAIT 250
#define BRIEF_WAIT 5

/* One of the two is set until the transfer is closed. */
struct Transfer
{
	Channel *channel;
	PoolTransfer *own;
	MemoryContextCallback cleanup;
};

static void
close_with_context(void *arg)
{
	transfer_close(arg);
}

Transfer *
transfer_start(const HttpRequest *request)
{
	Transfer *transfer = palloc0(sizeof(Transfer));
	Str packed = http_request_pack(request);

	transfer->cleanup.func = close_with_context;
	transfer->cleanup.arg = transfer;
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &transfer->cleanup);

	transfer->channel = channel_open(packed);
	if (transfer->channel == NULL)
	{
		transfer->own = pool_submit(packed);
		pool_run(0);
	}
	pfree((char *) packed.data);
	return transfer;
}

bool
transfer_poll(Transfer *transfer, HttpEvent *event)
{
	if (transfer->channel != NULL)
		return channel_receive(transfer->channel, event);
	if (pool_next_event(transfer->own, event))
		return true;
	pool_run(0);
	return pool_next_event(transfer->own, event);
}

void
transfer_accept(Transfer *transfer)
{
	if (transfer->channel != NULL)
		channel_accept(transfer->channel);
	else
		pool_accept(transfer->own);
}

void
transfer_close(Transfer *transfer)
{
	if (transfer->channel != NULL)
		channel_close(transfer->channel);
	if (transfer->own != NULL)
		pool_release(transfer->own);
	transfer->channel = NULL;
	transfer->own = NULL;
}

static void
wait_at_most(long timeout)
{
	/* Polling may have reset the latch since the interrupt set it. */
	CHECK_FOR_INTERRUPTS();
	pool_run(timeout);
	CHECK_FOR_INTERRUPTS();
}

void
transfer_wait(void)
{
	wait_at_most(LONGEST_WAIT);
}

void
transfer_wait_briefly(void)
{
	wait_at_most(BRIEF_WAIT);
}
