/*
 * parser_process.c
 *	  The background worker that reads and parses one file for a loading backend.
 *
 * It fills the next batch while the backend writes the last.  It connects to no database: it is
 * not a parallel worker, since a backend in parallel mode could not write.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "libpq/pqmq.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "load/document.h"
#include "load/parse_job.h"

/* Small beside the queue, so that most messages are read where they lie. */
#define MAX_DATA_SIZE (PARSE_QUEUE_SIZE / 16)

typedef struct Parser
{
	Relay *relay;
	LoadCounts counts;
	StringInfoData message;
} Parser;

extern PGDLLEXPORT void sparql_fdw_parser_main(Datum arg);

/* If the backend has given up, this does nothing, and a signal is on its way. */
static void
send_message(Parser *parser, ParseMessage type, const void *data, Size size)
{
	pq_beginmessage_reuse(&parser->message, (char) type);
	pq_sendbytes(&parser->message, data, (int) size);
	pq_endmessage_reuse(&parser->message);
}

static void
send_data(void *arg, const void *data, Size size)
{
	for (Size sent = 0; sent < size; sent += MAX_DATA_SIZE)
		send_message(arg, MESSAGE_DATA, (const char *) data + sent,
					 Min(size - sent, MAX_DATA_SIZE));
}

static void
send_batch(Parser *parser)
{
	send_message(parser, MESSAGE_BATCH, &parser->counts, sizeof(parser->counts));
	relay_send(parser->relay, send_data, parser);
}

static void
add_quad(void *arg, const Term *quad)
{
	Parser *parser = arg;

	if (relay_insert(parser->relay, quad))
		send_batch(parser);
}

static void
send_empty_graph(void *arg, const Term *graph)
{
	char *message = palloc(1 + graph->text.len);

	message[0] = (char) graph->kind;
	memcpy(message + 1, graph->text.data, graph->text.len);
	send_message(arg, MESSAGE_EMPTY_GRAPH, message, 1 + graph->text.len);
}

static void
note_progress(void *arg, LoadCounts counts)
{
	((Parser *) arg)->counts = counts;
}

static void
parse_file(const ParseJob *job)
{
	LoadOptions options = {.graph = job->graph != 0 ? job->strings + job->graph : NULL,
						   .format = job->format,
						   .base = job->base != 0 ? job->strings + job->base : NULL,
						   .skip_bad_lines = job->skip_bad_lines};
	Parser parser = {relay_create(job->plan)};
	Document *document =
		document_open(source_open_file(job->strings), &options,
					  (DocumentSink){add_quad, send_empty_graph, note_progress, &parser});

	initStringInfo(&parser.message);
	document_read(document);
	document_close(document);
	send_batch(&parser);
	send_message(&parser, MESSAGE_END, "", 0);
}

static void
set_up(const ParseJob *job)
{
	BackgroundWorkerInitializeConnection(NULL, NULL, 0);
	SetDatabaseEncoding(PG_UTF8);
	CurrentResourceOwner = ResourceOwnerCreate(NULL, PARSER_NAME);
	MemoryContextSwitchTo(TopMemoryContext);
	pgstat_report_activity(STATE_RUNNING, "parsing a file");

	/* The backend logs the errors and warnings, as its own. */
	SetConfigOption("log_min_messages", "fatal", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("client_min_messages", "warning", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("max_stack_depth", psprintf("%d", job->max_stack_depth), PGC_SUSET,
					PGC_S_OVERRIDE);
}

void
sparql_fdw_parser_main(Datum arg)
{
	dsm_segment *segment;
	shm_mq *queue;
	const ParseJob *job;

	pqsignal(SIGTERM, die);
	BackgroundWorkerUnblockSignals();
	if ((segment = dsm_attach(DatumGetUInt32(arg))) == NULL)
		return;
	queue = dsm_segment_address(segment);
	job = (ParseJob *) ((char *) queue + PARSE_QUEUE_SIZE);

	/* Until it has attached, the backend can still do without it. */
	set_up(job);
	shm_mq_set_sender(queue, MyProc);
	pq_redirect_to_shm_mq(segment, shm_mq_attach(queue, segment, NULL));

	/* A bad file is no reason for the postmaster to log a failure. */
	PG_TRY();
	{
		parse_file(job);
	}
	PG_CATCH();
	{
		HOLD_INTERRUPTS();
		EmitErrorReport();
	}
	PG_END_TRY();
}
