/*
 * parallel.c
 *	  Starts the process that parses a file, and takes in what it sends.
 */
#include "postgres.h"

#include "libpq/pqmq.h"
#include "miscadmin.h"
#include "optimizer/paths.h"
#include "postmaster/bgworker.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"
#include "tcop/tcopprot.h"
#include "utils/memutils.h"

#include "load/parallel.h"
#include "load/parse_job.h"

typedef struct Receiver
{
	shm_mq_handle *queue;
	Str unread; /* of the last message */
} Receiver;

static int
add_string(StringInfo strings, const char *string)
{
	int position = strings->len;

	if (string == NULL)
		return 0;
	appendBinaryStringInfo(strings, string, (int) strlen(string) + 1);
	return position;
}

/* NULL if the server has no segment to spare. */
static dsm_segment *
share_job(const char *path, const LoadOptions *options, StoreWriter *writer)
{
	ParseJob job = {.format = options->format,
					.skip_bad_lines = options->skip_bad_lines,
					.max_stack_depth = max_stack_depth};
	StringInfoData strings;
	dsm_segment *segment;
	ParseJob *shared;

	initStringInfo(&strings);
	add_string(&strings, path);
	job.graph = add_string(&strings, options->graph);
	job.base = add_string(&strings, options->base);
	segment = dsm_create(PARSE_QUEUE_SIZE + sizeof(ParseJob) + strings.len,
						 DSM_CREATE_NULL_IF_MAXSEGMENTS);
	if (segment == NULL)
		return NULL;

	job.plan = store_write_plan_relay(writer);
	shared = (ParseJob *) ((char *) dsm_segment_address(segment) + PARSE_QUEUE_SIZE);
	*shared = job;
	memcpy(shared->strings, strings.data, strings.len);
	return segment;
}

/* It would otherwise parse on to the end of the file. */
static void
stop_parser(dsm_segment *segment, Datum handle)
{
	TerminateBackgroundWorker((BackgroundWorkerHandle *) DatumGetPointer(handle));
}

/* NULL if none could be started.  The handle must last until an abort has detached the segment. */
static BackgroundWorkerHandle *
start_parser(dsm_segment *segment)
{
	BackgroundWorker worker = {.bgw_name = PARSER_NAME,
							   .bgw_type = PARSER_NAME,
							   .bgw_flags =
								   BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
							   .bgw_start_time = BgWorkerStart_ConsistentState,
							   .bgw_restart_time = BGW_NEVER_RESTART,
							   .bgw_library_name = "sparql_fdw",
							   .bgw_function_name = "sparql_fdw_parser_main",
							   .bgw_main_arg = UInt32GetDatum(dsm_segment_handle(segment)),
							   .bgw_notify_pid = MyProcPid};
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	BackgroundWorkerHandle *handle;

	if (!RegisterDynamicBackgroundWorker(&worker, &handle))
		handle = NULL;
	MemoryContextSwitchTo(caller);
	return handle;
}

/* In a context of its own, since a dump may have millions of bad lines. */
static void
rethrow_report(Str report)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "parser's report", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	StringInfoData message = {.data = unconstify(char *, report.data), .len = report.len};
	ErrorData error;

	pq_parse_errornotice(&message, &error);
	MemoryContextSwitchTo(caller);
	error.elevel = Min(error.elevel, ERROR);
	ThrowErrorData(&error);
	MemoryContextDelete(context);
}

/* Leaves its contents in "unread".  Errors and warnings are dealt with on the way. */
static ParseMessage
receive_message(Receiver *receiver)
{
	for (;;)
	{
		Size size;
		void *data;
		char type;

		CHECK_FOR_INTERRUPTS();
		if (shm_mq_receive(receiver->queue, &size, &data, false) != SHM_MQ_SUCCESS)
			ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
					errmsg("the process that was parsing the file has ended"),
					errhint("The server log may say why. To load without such a process, set "
							"max_parallel_maintenance_workers to 0."));
		type = *(char *) data;
		receiver->unread = str_make((char *) data + 1, (int) size - 1);
		if (type != MESSAGE_ERROR && type != MESSAGE_NOTICE)
			return (ParseMessage) type;
		rethrow_report(receiver->unread);
	}
}

static void
receive_data(void *arg, void *data, Size size)
{
	Receiver *receiver = arg;

	for (Size received = 0; received < size;)
	{
		int part;

		if (receiver->unread.len == 0 && receive_message(receiver) != MESSAGE_DATA)
			elog(ERROR, "a batch from the parser is incomplete");
		part = (int) Min(size - received, (Size) receiver->unread.len);
		memcpy((char *) data + received, receiver->unread.data, part);
		receiver->unread = str_skip(receiver->unread, part);
		received += part;
	}
}

static void
receive_all(shm_mq_handle *queue, StoreWriter *writer, DocumentSink sink)
{
	Receiver receiver = {queue};
	ParseMessage type;

	while ((type = receive_message(&receiver)) != MESSAGE_END)
	{
		if (type == MESSAGE_EMPTY_GRAPH)
		{
			Term graph = {(TermKind) receiver.unread.data[0], .text = str_skip(receiver.unread, 1)};

			sink.on_empty_graph(sink.arg, &graph);
		}
		else
		{
			LoadCounts counts;

			receive_data(&receiver, &counts, sizeof(counts));
			sink.on_progress(sink.arg, counts);
			store_write_receive(writer, receive_data, &receiver);
		}
	}
}

bool
load_in_parallel(const Source *source, const LoadOptions *options, StoreWriter *writer,
				 DocumentSink sink)
{
	BackgroundWorkerHandle *parser;
	dsm_segment *segment;
	shm_mq_handle *handle;
	shm_mq *queue;
	bool has_started;

	if (!source->is_regular_file || max_parallel_maintenance_workers == 0 ||
		source->size < (int64) min_parallel_table_scan_size * BLCKSZ ||
		(segment = share_job(source->name, options, writer)) == NULL)
		return false;

	queue = shm_mq_create(dsm_segment_address(segment), PARSE_QUEUE_SIZE);
	shm_mq_set_receiver(queue, MyProc);
	if ((parser = start_parser(segment)) == NULL)
	{
		dsm_detach(segment);
		return false;
	}

	on_dsm_detach(segment, stop_parser, PointerGetDatum(parser));
	handle = shm_mq_attach(queue, segment, parser);

	/* The wait also fails if the parser has already sent all and gone. */
	shm_mq_wait_for_attach(handle);
	has_started = shm_mq_get_sender(queue) != NULL;
	if (has_started)
		receive_all(handle, writer, sink);

	cancel_on_dsm_detach(segment, stop_parser, PointerGetDatum(parser));
	shm_mq_detach(handle);
	dsm_detach(segment);
	pfree(parser);
	return has_started;
}
