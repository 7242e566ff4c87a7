/*
 * pool.c
 *	  The requests that this process carries out: its own, or in the broker, everyone's.
 *
 * A transfer waits its turn for one of its endpoint's connections, and is paused while its reader
 * lags.  That reader may never catch up: it may be an idle cursor, or be waiting for a request
 * further back in the same queue.  So while anyone queues, the endpoint's transfers are not paused
 * but spooled to temporary files, and each connection is sure to come free.  A request that has
 * had no response for a while counts as queueing too, since the endpoint may be out of threads.
 */
#include "postgres.h"

#include <math.h>

#include "lib/ilist.h"
#include "storage/fd.h"
#include "storage/ipc.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "remote/http/cache.h"
#include "remote/http/easy.h"
#include "remote/http/multi.h"
#include "remote/http/pool.h"

#define MAX_EVENT_BYTES (64 * 1024)

/* In milliseconds: the wait after a 429 that names none, and the longest that we will make. */
#define DEFAULT_THROTTLE 1000
#define MAX_THROTTLE (5 * 60 * 1000)

/* In milliseconds: how long a request waits for a response before it counts as queueing. */
#define PATIENCE 500

typedef struct Endpoint
{
	dlist_node node;
	dlist_head transfers; /* in order of arrival */
	int running;
	TimestampTz throttled_until;
	char name[FLEXIBLE_ARRAY_MEMBER];
} Endpoint;

typedef enum TransferState
{
	TRANSFER_QUEUED,
	TRANSFER_RUNNING,
	TRANSFER_FINISHED
} TransferState;

struct PoolTransfer
{
	dlist_node node;
	Endpoint *endpoint;
	HttpRequest request;
	Easy easy;
	TransferState state;
	TimestampTz start_after;
	bool throttle_noted;

	/* Only time spent waiting for the endpoint counts toward the timeout, not a slow reader's. */
	bool is_awaited;
	double waited;

	/* Unread bytes, oldest first: the rest of "reading", the rest of "spool", then easy.body. */
	ByteBuffer reading;
	int read_position;
	File spool;
	off_t spool_read;
	off_t spool_written;
	bool head_delivered;
	bool end_delivered;

	bool from_cache;
	bool cacheable;
	ByteBuffer whole_body; /* while cacheable */
};

static dlist_head endpoints = DLIST_STATIC_INIT(endpoints);

static Endpoint *
find_endpoint(const char *name)
{
	size_t size = strlen(name) + 1;
	dlist_iter iter;
	Endpoint *endpoint;

	dlist_foreach(iter, &endpoints)
	{
		endpoint = dlist_container(Endpoint, node, iter.cur);
		if (strcmp(endpoint->name, name) == 0)
			return endpoint;
	}
	endpoint = MemoryContextAllocZero(TopMemoryContext, offsetof(Endpoint, name) + size);
	memcpy(endpoint->name, name, size);
	dlist_init(&endpoint->transfers);
	dlist_push_tail(&endpoints, &endpoint->node);
	return endpoint;
}

static void
answer_from_cache(PoolTransfer *transfer)
{
	Easy *easy = &transfer->easy;
	Str head;
	Str body;

	if (!http_cache_find(&transfer->request, &head, &body))
	{
		transfer->cacheable = true;
		return;
	}
	if (!byte_buffer_append(&easy->head, easy->context, head.data, head.len) ||
		!byte_buffer_append(&easy->body, easy->context, body.data, body.len))
		easy_fail(easy, HTTP_FAILURE_OTHER, "out of memory");
	easy->has_head = true;
	easy->status = 200;
	transfer->from_cache = true;
	transfer->state = TRANSFER_FINISHED;
}

PoolTransfer *
pool_submit(Str packed)
{
	/* It moves under TopMemoryContext once nothing more can fail. */
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw transfer", ALLOCSET_SMALL_SIZES);
	PoolTransfer *transfer = MemoryContextAllocZero(context, sizeof(PoolTransfer));
	HttpRequest *request = &transfer->request;

	http_request_unpack(memcpy(MemoryContextAlloc(context, packed.len), packed.data, packed.len),
						request);
	transfer->easy.context = context;
	transfer->easy.request = request;
	transfer->start_after = TimestampTzPlusMilliseconds(GetCurrentTimestamp(), request->delay);
	if (request->options.cache_ttl > 0)
		answer_from_cache(transfer);

	transfer->endpoint = find_endpoint(request->endpoint);
	dlist_push_tail(&transfer->endpoint->transfers, &transfer->node);
	MemoryContextSetParent(context, TopMemoryContext);
	return transfer;
}

/* After an update, nothing that was asked before it may be served again. */
static void
forget_responses(Endpoint *endpoint)
{
	dlist_iter iter;

	http_cache_forget(endpoint->name);
	dlist_foreach(iter, &endpoint->transfers)
		dlist_container(PoolTransfer, node, iter.cur)->cacheable = false;
}

static void
note_throttle(PoolTransfer *transfer)
{
	const Easy *easy = &transfer->easy;
	int64 wait = easy->retry_after * 1000;

	if (!easy->has_head || transfer->throttle_noted || !http_status_is_transient(easy->status))
		return;
	transfer->throttle_noted = true;
	if (easy->status == 429 &&
		http_find_header(byte_buffer_str(&easy->head), "Retry-After") == NULL)
		wait = DEFAULT_THROTTLE;
	transfer->endpoint->throttled_until =
		Max(transfer->endpoint->throttled_until,
			TimestampTzPlusMilliseconds(GetCurrentTimestamp(), wait));
}

static void
stop_transfer(PoolTransfer *transfer)
{
	if (transfer->state == TRANSFER_RUNNING)
	{
		easy_stop(&transfer->easy);
		transfer->endpoint->running--;
		if (transfer->request.is_update)
			forget_responses(transfer->endpoint);
	}
	transfer->state = TRANSFER_FINISHED;
	transfer->is_awaited = false;
}

void
pool_accept(PoolTransfer *transfer)
{
	const Easy *easy = &transfer->easy;

	if (transfer->cacheable && transfer->end_delivered && !easy->failed && easy->status == 200)
		http_cache_store(&transfer->request, byte_buffer_str(&easy->head),
						 byte_buffer_str(&transfer->whole_body));
}

void
pool_release(PoolTransfer *transfer)
{
	stop_transfer(transfer);

	/* At exit, fd.c closes temporary files itself, perhaps before we get here. */
	if (transfer->spool > 0 && !proc_exit_inprogress)
		FileClose(transfer->spool);
	dlist_delete(&transfer->node);
	MemoryContextDelete(transfer->easy.context);
}

/* A full disk or temp_file_limit must fail this one transfer, and not the broker. */
static void
spool_body(PoolTransfer *transfer)
{
	ByteBuffer *body = &transfer->easy.body;
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		if (transfer->spool <= 0)
			transfer->spool = OpenTemporaryFile(true);
		if (FileWrite(transfer->spool, body->data, body->len, transfer->spool_written,
					  WAIT_EVENT_BUFFILE_WRITE) != body->len)
			ereport(ERROR, (errcode_for_file_access(), errmsg("%m")));
		transfer->spool_written += body->len;
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		easy_fail(&transfer->easy, HTTP_FAILURE_OTHER, "could not spool the response: %s",
				  CopyErrorData()->message);
		FlushErrorState();
	}
	PG_END_TRY();
	body->len = 0;
}

/* Refills "reading" with the oldest bytes; false if there are none. */
static bool
take_unread_bytes(PoolTransfer *transfer)
{
	Easy *easy = &transfer->easy;

	transfer->reading.len = transfer->read_position = 0;
	if (transfer->spool_read < transfer->spool_written)
	{
		char block[MAX_EVENT_BYTES];
		int count = (int) Min(transfer->spool_written - transfer->spool_read, MAX_EVENT_BYTES);

		if (FileRead(transfer->spool, block, count, transfer->spool_read,
					 WAIT_EVENT_BUFFILE_READ) != count ||
			!byte_buffer_append(&transfer->reading, easy->context, block, count))
		{
			easy_fail(easy, HTTP_FAILURE_OTHER, "could not read the spooled response: %m");
			stop_transfer(transfer);
		}
		transfer->spool_read += count;
	}
	else
	{
		ByteBuffer empty = transfer->reading;

		transfer->reading = easy->body;
		easy->body = empty;
	}

	if (transfer->cacheable)
		transfer->cacheable =
			transfer->whole_body.len + transfer->reading.len <= http_cache_body_limit() &&
			byte_buffer_append(&transfer->whole_body, easy->context, transfer->reading.data,
							   transfer->reading.len);
	return transfer->reading.len > 0;
}

bool
pool_next_event(PoolTransfer *transfer, HttpEvent *event)
{
	Easy *easy = &transfer->easy;

	if (transfer->end_delivered)
		return false;
	if (easy->has_head && !transfer->head_delivered)
	{
		transfer->head_delivered = true;
		*event = (HttpEvent){HTTP_EVENT_HEAD, easy->status, byte_buffer_str(&easy->head)};
		return true;
	}
	if (transfer->read_position < transfer->reading.len || take_unread_bytes(transfer))
	{
		int count = Min(transfer->reading.len - transfer->read_position, MAX_EVENT_BYTES);

		*event = (HttpEvent){HTTP_EVENT_DATA, 0,
							 str_make(transfer->reading.data + transfer->read_position, count)};
		transfer->read_position += count;
		return true;
	}
	if (transfer->state != TRANSFER_FINISHED)
		return false;

	transfer->end_delivered = true;
	if (easy->failed)
		*event = (HttpEvent){HTTP_EVENT_FAILURE, easy->failure, str_from_cstring(easy->message)};
	else
		*event =
			(HttpEvent){HTTP_EVENT_END, transfer->from_cache, byte_buffer_str(&easy->trailers)};
	return true;
}

static void
wake_within(long *timeout, long milliseconds)
{
	if (*timeout < 0 || milliseconds < *timeout)
		*timeout = Max(milliseconds, 0);
}

/* Starts it if its time has come; returns whether it lacks only a connection. */
static bool
try_to_start(PoolTransfer *transfer, TimestampTz now, long *timeout)
{
	Endpoint *endpoint = transfer->endpoint;
	const HttpOptions *options = &transfer->request.options;
	long throttle = TimestampDifferenceMilliseconds(now, endpoint->throttled_until);
	long delay = Max(throttle, TimestampDifferenceMilliseconds(now, transfer->start_after));

	transfer->is_awaited = delay == 0;
	if (throttle > MAX_THROTTLE || (options->timeout > 0 && throttle > options->timeout))
		easy_fail(&transfer->easy, HTTP_FAILURE_THROTTLED,
				  "it has refused a request with Retry-After, and is sent no more for %ld seconds",
				  (throttle + 999) / 1000);
	else if (delay > 0)
		wake_within(timeout, delay);
	else if (endpoint->running >= options->max_connections)
		return true;
	else
	{
		easy_start(&transfer->easy, transfer);
		transfer->state = TRANSFER_RUNNING;
		endpoint->running++;
	}
	return false;
}

static bool
may_queue_at_endpoint(const PoolTransfer *transfer, long *timeout)
{
	if (transfer->easy.has_head)
		return false;
	if (transfer->waited < PATIENCE)
		wake_within(timeout, (long) ceil(PATIENCE - transfer->waited));
	return transfer->waited >= PATIENCE;
}

static void
regulate_flow(PoolTransfer *transfer, bool others_queue, long *timeout)
{
	Easy *easy = &transfer->easy;

	if (easy->paused && others_queue && easy->body.len > 0)
		spool_body(transfer);
	if (easy->paused && easy->body.len == 0 && !easy->failed)
	{
		easy_resume(easy);
		*timeout = 0;
	}
	transfer->is_awaited = !easy->paused;
}

static void
enforce_timeout(PoolTransfer *transfer, long *timeout)
{
	int limit = transfer->request.options.timeout;

	if (limit == 0 || !transfer->is_awaited)
		return;
	if (transfer->waited < limit)
		wake_within(timeout, (long) ceil(limit - transfer->waited));
	else
		easy_fail(&transfer->easy, HTTP_FAILURE_TIMEOUT, "timeout of %d ms reached%s", limit,
				  transfer->state == TRANSFER_QUEUED ? " while waiting for a free connection" : "");
}

/* Starts, pauses and fails transfers, and shortens *timeout to when that is next due. */
static void
tend_endpoint(Endpoint *endpoint, TimestampTz now, long *timeout)
{
	bool has_queue = false;
	dlist_iter iter;

	dlist_foreach(iter, &endpoint->transfers)
	{
		PoolTransfer *transfer = dlist_container(PoolTransfer, node, iter.cur);

		if (transfer->state == TRANSFER_QUEUED)
			has_queue |= try_to_start(transfer, now, timeout);
		if (transfer->state == TRANSFER_RUNNING)
			has_queue |= may_queue_at_endpoint(transfer, timeout);
	}
	dlist_foreach(iter, &endpoint->transfers)
	{
		PoolTransfer *transfer = dlist_container(PoolTransfer, node, iter.cur);

		if (transfer->state == TRANSFER_RUNNING && !transfer->easy.failed)
			regulate_flow(transfer, has_queue, timeout);
		enforce_timeout(transfer, timeout);
		if (transfer->easy.failed && transfer->state != TRANSFER_FINISHED)
		{
			stop_transfer(transfer);
			*timeout = 0;
		}
	}
}

static void
note_progress(Endpoint *endpoint, double slept)
{
	dlist_iter iter;

	dlist_foreach(iter, &endpoint->transfers)
	{
		PoolTransfer *transfer = dlist_container(PoolTransfer, node, iter.cur);

		if (transfer->is_awaited)
			transfer->waited += slept;
		note_throttle(transfer);
	}
}

static void
collect_finished(void)
{
	CURLMsg *message;
	int remaining;

	while ((message = curl_multi_info_read(multi_handle(), &remaining)) != NULL)
	{
		char *owner = NULL;
		PoolTransfer *transfer;

		curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &owner);
		transfer = (PoolTransfer *) owner;
		easy_finish(&transfer->easy, message->data.result);
		stop_transfer(transfer);
	}
}

void
pool_run(long timeout)
{
	TimestampTz now = GetCurrentTimestamp();
	dlist_mutable_iter iter;
	double slept;

	dlist_foreach_modify(iter, &endpoints)
	{
		Endpoint *endpoint = dlist_container(Endpoint, node, iter.cur);

		if (dlist_is_empty(&endpoint->transfers) && endpoint->throttled_until <= now)
		{
			dlist_delete(&endpoint->node);
			pfree(endpoint);
		}
		else
			tend_endpoint(endpoint, now, &timeout);
	}

	slept = multi_run(timeout);
	if (dlist_is_empty(&endpoints))
		return;
	collect_finished();
	dlist_foreach_modify(iter, &endpoints)
		note_progress(dlist_container(Endpoint, node, iter.cur), slept);
}
