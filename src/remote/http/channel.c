/*
 * channel.c
 *	  How a request travels to the broker, and its events back.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/atomics.h"
#include "storage/dsm.h"
#include "storage/ipc.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"
#include "storage/shmem.h"
#include "storage/spin.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "remote/http/channel.h"

#define MAILBOX_SIZE 256
#define QUEUE_BYTES (256 * 1024)
#define SEGMENT_MAGIC 0x53505251

typedef struct Mailbox
{
	slock_t mutex;
	Latch *broker;	   /* NULL while there is none */
	uint64 generation; /* grows when a broker exits */
	uint64 posted;
	uint64 taken;
	dsm_handle handles[MAILBOX_SIZE];
} Mailbox;

/* The queue follows the request. */
typedef struct Segment
{
	uint32 magic;
	pg_atomic_uint32 verdict;
	int request_len;
	char request[FLEXIBLE_ARRAY_MEMBER];
} Segment;

/* The text of the event follows. */
typedef struct EventHeader
{
	HttpEventKind kind;
	int code;
} EventHeader;

struct Channel
{
	MemoryContext context;
	dsm_segment *mapping;
	Segment *segment;
	shm_mq_handle *queue;
	uint64 generation;
};

static Mailbox *mailbox = NULL;

Size
channel_shmem_size(void)
{
	return sizeof(Mailbox);
}

void
channel_shmem_init(void)
{
	bool found;

	mailbox = ShmemInitStruct("sparql_fdw broker", sizeof(Mailbox), &found);
	if (!found)
	{
		memset(mailbox, 0, sizeof(Mailbox));
		SpinLockInit(&mailbox->mutex);
	}
}

static Latch *
find_broker(uint64 *generation)
{
	Latch *broker;

	SpinLockAcquire(&mailbox->mutex);
	broker = mailbox->broker;
	*generation = mailbox->generation;
	SpinLockRelease(&mailbox->mutex);
	return broker;
}

static Size
queue_offset(int request_len)
{
	return MAXALIGN(offsetof(Segment, request) + request_len);
}

static shm_mq *
segment_queue(Segment *segment)
{
	return (shm_mq *) ((char *) segment + queue_offset(segment->request_len));
}

/* The channel belongs to the current memory context and resource owner until it is kept. */
static Channel *
attach_channel(dsm_segment *mapping)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw channel", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Channel *channel = palloc0(sizeof(Channel));

	channel->context = context;
	channel->mapping = mapping;
	channel->segment = dsm_segment_address(mapping);
	channel->queue = shm_mq_attach(segment_queue(channel->segment), mapping, NULL);
	MemoryContextSwitchTo(caller);
	return channel;
}

static Channel *
keep_channel(Channel *channel)
{
	dsm_pin_mapping(channel->mapping);
	MemoryContextSetParent(channel->context, TopMemoryContext);
	return channel;
}

void
channel_close(Channel *channel)
{
	/* At exit, dsm.c detaches every segment itself, perhaps before we get here. */
	if (proc_exit_inprogress)
		return;
	dsm_detach(channel->mapping);
	MemoryContextDelete(channel->context);
}

/* A queue tells its sender nothing until there is something to send, hence the verdict. */
static void
announce_departure(dsm_segment *mapping, Datum arg)
{
	Segment *segment = dsm_segment_address(mapping);
	uint32 expected = CHANNEL_OPEN;
	uint64 generation;
	Latch *broker = find_broker(&generation);

	pg_atomic_compare_exchange_u32(&segment->verdict, &expected, CHANNEL_ABANDONED);
	if (broker != NULL)
		SetLatch(broker);
}

/* False if there is no broker. */
static bool
post_channel(Channel *channel)
{
	dsm_handle handle = dsm_segment_handle(channel->mapping);

	for (;;)
	{
		Latch *broker;
		bool has_room;

		SpinLockAcquire(&mailbox->mutex);
		broker = mailbox->broker;
		channel->generation = mailbox->generation;
		has_room = mailbox->posted - mailbox->taken < MAILBOX_SIZE;
		if (broker != NULL && has_room)
			mailbox->handles[mailbox->posted++ % MAILBOX_SIZE] = handle;
		SpinLockRelease(&mailbox->mutex);

		if (broker == NULL)
			return false;
		SetLatch(broker);
		if (has_room)
			return true;
		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, 1,
						 PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	}
}

Channel *
channel_open(Str packed)
{
	uint64 generation;
	dsm_segment *mapping;
	Segment *segment;
	Channel *channel;

	if (mailbox == NULL || find_broker(&generation) == NULL)
		return NULL;

	mapping = dsm_create(queue_offset(packed.len) + QUEUE_BYTES, 0);
	segment = dsm_segment_address(mapping);
	segment->magic = SEGMENT_MAGIC;
	pg_atomic_init_u32(&segment->verdict, CHANNEL_OPEN);
	segment->request_len = packed.len;
	memcpy(segment->request, packed.data, packed.len);
	shm_mq_set_receiver(shm_mq_create(segment_queue(segment), QUEUE_BYTES), MyProc);
	on_dsm_detach(mapping, announce_departure, (Datum) 0);

	channel = attach_channel(mapping);
	if (post_channel(channel))
		return keep_channel(channel);
	channel_close(channel);
	return NULL;
}

bool
channel_receive(Channel *channel, HttpEvent *event)
{
	Size size;
	void *message;
	shm_mq_result result = shm_mq_receive(channel->queue, &size, &message, true);

	if (result == SHM_MQ_SUCCESS)
	{
		const EventHeader *header = message;

		*event = (HttpEvent){header->kind, header->code,
							 str_make((const char *) (header + 1), (int) (size - sizeof(*header)))};
		return true;
	}
	if (result == SHM_MQ_WOULD_BLOCK)
	{
		uint64 generation;

		/* A broker that never attached to the queue cannot detach from it. */
		find_broker(&generation);
		if (generation == channel->generation)
			return false;
	}
	*event = (HttpEvent){HTTP_EVENT_FAILURE, HTTP_FAILURE_OTHER,
						 STR("the sparql_fdw broker process exited")};
	return true;
}

void
channel_accept(Channel *channel)
{
	pg_atomic_write_u32(&channel->segment->verdict, CHANNEL_ACCEPTED);
}

static void
leave_mailbox(int code, Datum arg)
{
	SpinLockAcquire(&mailbox->mutex);
	mailbox->broker = NULL;
	mailbox->generation++;
	mailbox->taken = mailbox->posted;
	SpinLockRelease(&mailbox->mutex);
}

void
channel_serve_mailbox(void)
{
	before_shmem_exit(leave_mailbox, (Datum) 0);
	SpinLockAcquire(&mailbox->mutex);
	mailbox->broker = MyLatch;
	SpinLockRelease(&mailbox->mutex);
}

Channel *
channel_take(void)
{
	for (;;)
	{
		dsm_handle handle = DSM_HANDLE_INVALID;
		dsm_segment *mapping;
		Segment *segment;

		SpinLockAcquire(&mailbox->mutex);
		if (mailbox->taken < mailbox->posted)
			handle = mailbox->handles[mailbox->taken++ % MAILBOX_SIZE];
		SpinLockRelease(&mailbox->mutex);
		if (handle == DSM_HANDLE_INVALID)
			return NULL;

		/* The backend may have given up, and its handle may even have been used again. */
		mapping = dsm_attach(handle);
		if (mapping == NULL)
			continue;
		segment = dsm_segment_address(mapping);
		if (segment->magic == SEGMENT_MAGIC)
		{
			shm_mq_set_sender(segment_queue(segment), MyProc);
			return keep_channel(attach_channel(mapping));
		}
		dsm_detach(mapping);
	}
}

Str
channel_request(const Channel *channel)
{
	return str_make(channel->segment->request, channel->segment->request_len);
}

ChannelVerdict
channel_verdict(const Channel *channel)
{
	return (ChannelVerdict) pg_atomic_read_u32(&channel->segment->verdict);
}

bool
channel_send(Channel *channel, const HttpEvent *event)
{
	EventHeader header = {event->kind, event->code};
	shm_mq_iovec parts[] = {{(const char *) &header, sizeof(header)},
							{event->text.data, event->text.len}};

	return shm_mq_sendv(channel->queue, parts, lengthof(parts), true, true) == SHM_MQ_SUCCESS;
}
