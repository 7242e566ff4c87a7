/*
 * client.c
 *	  The SPARQL Protocol: queries and updates sent to an endpoint.
 */
#include "postgres.h"

#include <fcntl.h>
#include <unistd.h>

#include "storage/fd.h"
#include "utils/memutils.h"

#include "remote/answer.h"
#include "remote/http/transfer.h"
#include "remote/paging.h"
#include "syntax/writer.h"

#define MAX_CONFIRMATION_SIZE (1024 * 1024)

#define PREFIX_DIGITS 16

static bool
returns_graph(const SparqlQuery *query)
{
	return query->form == QUERY_CONSTRUCT || query->form == QUERY_DESCRIBE;
}

char *
answer_blank_prefix(void)
{
	uint64 random;

	/* Labels get stored in tables, so they must differ across connections and restarts too. */
	if (!pg_strong_random(&random, sizeof(random)))
		ereport(ERROR,
				(errcode(ERRCODE_INTERNAL_ERROR), errmsg("could not generate a random number")));
	return psprintf("r%0*llx_", PREFIX_DIGITS, (unsigned long long) random);
}

bool
remote_gave_blank_label(Str text)
{
	int start = strlen("_:r");

	if (text.len <= start + PREFIX_DIGITS || !str_starts_with(text, STR("_:r")))
		return false;
	for (int i = start; i < start + PREFIX_DIGITS; i++)
	{
		if (!isxdigit((unsigned char) text.data[i]))
			return false;
	}
	return text.data[start + PREFIX_DIGITS] == '_';
}

Solutions *
remote_query(RemoteServer *server, const SparqlQuery *query)
{
	return remote_query_counted(server, query, NULL);
}

Solutions *
remote_query_counted(RemoteServer *server, const SparqlQuery *query, RemoteCounters *counters)
{
	Answer common = {
		.server = server, .query = query, .counters = counters, .page_size = server->page_size};
	MemoryContext caller;
	Answer *answer;

	common.context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw answer", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(common.context);
	answer = returns_graph(query) ? answer_open_graph(&common) : answer_open_rows(&common);
	MemoryContextSwitchTo(caller);
	return &answer->solutions;
}

char *
remote_query_text(RemoteServer *server, const SparqlQuery *query)
{
	return returns_graph(query) ? write_query(query) :
								  paging_text(paging_begin(server, query, server->page_size));
}

bool
remote_is_ready(Solutions *answer)
{
	return ((Answer *) answer)->advance((Answer *) answer);
}

pgsocket
remote_ready_socket(void)
{
	static int readable = -1;
	int ends[2];

	/* A pipe with no writer is always at its end. */
	if (readable < 0)
	{
		if (pipe(ends) != 0)
			ereport(ERROR, (errcode_for_file_access(), errmsg("could not create pipe: %m")));
		close(ends[1]);
		(void) fcntl(ends[0], F_SETFD, FD_CLOEXEC);
		ReserveExternalFD();
		readable = ends[0];
	}
	return readable;
}

/* Append asks its subplans in turn, so sleep only if none was ready since this one's last turn. */
bool
remote_await(Solutions *answer)
{
	static uint64 round = 1;
	Answer *awaited = (Answer *) answer;
	bool is_ready = remote_is_ready(answer);
	bool is_idle = !is_ready && awaited->round_seen == round;

	if (is_idle)
	{
		transfer_wait_briefly();
		is_ready = remote_is_ready(answer);
	}
	if (is_ready || is_idle)
		round++;
	awaited->round_seen = round;
	return is_ready;
}

/*
 * A proxy's login or maintenance page also comes with status 200.  The endpoints that answer an
 * update with a page of their own are known by what it says.
 */
static bool
is_stray_page(const char *media_type, const char *body)
{
	static const char *const confirmations[] = {"Update succeeded", "COMMIT: totalElapsed",
												"-- done", "nothing to do"};

	if (media_type == NULL || pg_strncasecmp(media_type, "text/html", strlen("text/html")) != 0 ||
		strchr(body, '<') == NULL)
		return false;
	for (int i = 0; i < lengthof(confirmations); i++)
		if (strstr(body, confirmations[i]) != NULL)
			return false;
	return true;
}

static bool
is_json_error(const char *body)
{
	body += strspn(body, " \t\r\n");
	if (*body++ != '{')
		return false;
	return str_starts_with(str_from_cstring(body + strspn(body, " \t\r\n")), STR("\"error\""));
}

void
remote_update(RemoteServer *server, const char *update, RemoteCounters *counters)
{
	ExchangeRequest request = {.purpose = EXCHANGE_UPDATE, .text = update, .counters = counters};
	MemoryContext context;
	MemoryContext caller;
	Exchange *exchange;
	ExchangeEvent event;
	StringInfoData body;
	Str data;

	if (server->update_endpoint == NULL)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("server \"%s\" is read-only", server->name),
						errhint("Set its \"update_endpoint\" option.")));

	context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw update", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(context);
	exchange = exchange_start(server, &request);
	initStringInfo(&body);
	while ((event = exchange_wait(exchange, &data)) != EXCHANGE_ENDED)
		if (event == EXCHANGE_DATA && body.len < MAX_CONFIRMATION_SIZE)
			appendBinaryStringInfo(&body, data.data, data.len);
	if (is_stray_page(exchange_header(exchange, "Content-Type"), body.data))
		exchange_fail(
			exchange, ERRCODE_FDW_ERROR,
			"the response is an HTML page, and does not confirm the update",
			"Check \"update_endpoint\". The endpoint may or may not have applied the update.");
	if (is_json_error(body.data))
		exchange_fail(exchange, ERRCODE_FDW_ERROR, "the response reports an error", NULL);
	exchange_close(exchange, false, 0);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}
