/*
 * exchange.c
 *	  One thing asked of a server, through any redirects and retries, until it succeeds or fails.
 *
 * Redirects are followed here rather than by libcurl, since each must pass the access rule, and
 * the process that runs libcurl may be unable to read the catalogs.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "miscadmin.h"
#include "portability/instr_time.h"
#include "utils/formatting.h"
#include "utils/memutils.h"

#include "remote/access.h"
#include "remote/exchange.h"
#include "remote/http/transfer.h"
#include "remote/learned.h"
#include "remote/stats.h"
#include "term/chars.h"
#include "term/iri.h"

#define MAX_REDIRECTS 10
#define MAX_GET_BYTES 2000

/* In milliseconds. */
#define FIRST_BACKOFF 200
#define LONGEST_BACKOFF 30000

#define UNCERTAIN_UPDATE_HINT "The endpoint may or may not have applied the update."

struct Exchange
{
	const RemoteServer *server;
	ExchangeRequest request;
	MemoryContext context;
	EndpointCounts counts; /* not yet added to the statistics */

	/* What the next attempt will send. */
	Url url;
	HttpCredentials credentials;
	const Dialect *dialect; /* that the text was written for */
	bool must_post;
	int redirects;
	int retries;

	/* The attempt under way. */
	MemoryContext attempt_context;
	Transfer *transfer;
	HttpMethod method;
	int status; /* 0 until the head comes */
	Str head;
	Excerpt excerpt;
	bool committed;
	bool ended;
};

static const char *
parameter_name(const Exchange *exchange)
{
	return exchange->request.purpose == EXCHANGE_UPDATE ? "update" : "query";
}

static void
attach_text(Exchange *exchange, HttpRequest *request)
{
	RemoteMethod method = exchange->server->method;
	StringInfoData form;

	initStringInfo(&form);
	url_append_parameter(&form, parameter_name(exchange), exchange->request.text);
	if (exchange->must_post || method == REMOTE_METHOD_POST ||
		(method == REMOTE_METHOD_AUTO && strlen(request->url) + form.len > MAX_GET_BYTES))
	{
		request->method = HTTP_POST;
		request->form = form.data;
	}
	else
		request->url =
			psprintf("%s%c%s", request->url, exchange->url.query != NULL ? '&' : '?', form.data);
}

static void
flush_counts(Exchange *exchange)
{
	if (exchange->request.purpose != EXCHANGE_PROBE)
		remote_stats_add(exchange->server, &exchange->counts);
	exchange->counts = (EndpointCounts){0};
}

static void
start_attempt(Exchange *exchange, int delay)
{
	const RemoteServer *server = exchange->server;
	ExchangePurpose purpose = exchange->request.purpose;
	HttpRequest request = {
		.method = purpose == EXCHANGE_PROBE ? HTTP_OPTIONS : HTTP_GET,
		.accept = exchange->request.accept,
		.etag = exchange->request.etag,
		.last_modified = exchange->request.last_modified,
		.is_update = purpose == EXCHANGE_UPDATE,
		.delay = delay,
		.options = server->http,
		.credentials = exchange->credentials,
	};
	MemoryContext caller;

	MemoryContextReset(exchange->attempt_context);
	caller = MemoryContextSwitchTo(exchange->attempt_context);
	request.url = url_text(&exchange->url);
	request.endpoint = pnstrdup(server->endpoint, strcspn(server->endpoint, "?"));
	if (purpose != EXCHANGE_QUERY)
		request.options.cache_ttl = 0;
	if (exchange->request.text != NULL)
		attach_text(exchange, &request);

	exchange->method = request.method;
	exchange->status = 0;
	exchange->head = STR("");
	exchange->excerpt.total = 0;
	exchange->transfer = transfer_start(&request);
	MemoryContextSwitchTo(caller);

	if (exchange->request.counters != NULL)
		exchange->request.counters->requests++;
	exchange->counts.requests++;
	flush_counts(exchange);
}

Exchange *
exchange_start(const RemoteServer *server, const ExchangeRequest *request)
{
	Exchange *exchange = palloc0(sizeof(Exchange));
	bool is_update = request->purpose == EXCHANGE_UPDATE;
	const char *problem =
		url_parse(is_update ? server->update_endpoint : server->endpoint, &exchange->url);

	if (problem != NULL)
		elog(ERROR, "server \"%s\" has an invalid URL: %s", server->name, problem);
	exchange->server = server;
	exchange->request = *request;
	exchange->context = CurrentMemoryContext;
	exchange->attempt_context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw request", ALLOCSET_SMALL_SIZES);
	exchange->must_post = is_update;
	exchange->dialect = learned_dialect(server);
	exchange->credentials = server->credentials;
	if (server->credentials.auth == HTTP_AUTH_AUTO && server->credentials.user != NULL &&
		learned_about(server)->wants_digest)
		exchange->credentials.auth = HTTP_AUTH_DIGEST;
	start_attempt(exchange, 0);
	return exchange;
}

void
exchange_fail(Exchange *exchange, int sqlstate, const char *cause, const char *hint)
{
	const RemoteServer *server = exchange->server;
	const char *clean_cause = excerpt_clean(str_from_cstring(cause), &server->credentials);
	const char *attempts =
		exchange->retries > 0 ? psprintf(" (after %d attempts)", exchange->retries + 1) : "";
	const char *task = exchange->request.purpose == EXCHANGE_DOCUMENT ? "could not fetch" :
					   exchange->request.purpose == EXCHANGE_UPDATE	  ? "could not update server" :
																		"could not query server";

	exchange->counts.failures++;
	exchange_close(exchange, false, 0);
	ereport(
		ERROR,
		(errcode(sqlstate), errmsg("%s \"%s\": %s%s", task, server->name, clean_cause, attempts),
		 exchange->status != 0 ?
			 errdetail_internal("%s", excerpt_describe(&exchange->excerpt, &server->credentials)) :
			 0,
		 hint != NULL ? errhint("%s", hint) : 0));
}

/* The pool adds the wait that Retry-After asks for. */
static bool
try_again(Exchange *exchange)
{
	double backoff =
		Min((double) FIRST_BACKOFF * (1 << Min(exchange->retries, 16)), LONGEST_BACKOFF);

	if (exchange->committed || exchange->request.purpose == EXCHANGE_UPDATE ||
		exchange->retries >= exchange->server->retries)
		return false;
	exchange->retries++;
	exchange->counts.retries++;
	start_attempt(exchange, (int) (backoff * (1 + pg_prng_double(&pg_global_prng_state) / 4)));
	return true;
}

static void
handle_failure(Exchange *exchange, HttpFailure failure, Str message)
{
	const char *cause = str_to_cstring(message);
	const char *update_hint =
		exchange->request.purpose == EXCHANGE_UPDATE ? UNCERTAIN_UPDATE_HINT : NULL;

	if ((failure == HTTP_FAILURE_CONNECT || failure == HTTP_FAILURE_DROPPED) && try_again(exchange))
		return;
	switch (failure)
	{
		case HTTP_FAILURE_CONNECT:
			exchange_fail(exchange, ERRCODE_SQLCLIENT_UNABLE_TO_ESTABLISH_SQLCONNECTION,
						  psprintf("could not connect: %s", cause), NULL);
		case HTTP_FAILURE_TLS:
			exchange_fail(
				exchange, ERRCODE_SQLCLIENT_UNABLE_TO_ESTABLISH_SQLCONNECTION,
				psprintf("TLS failed: %s", cause),
				"For a private certificate authority, set the server's \"ca_file\" option.");
		case HTTP_FAILURE_DROPPED:
			exchange_fail(
				exchange, ERRCODE_CONNECTION_FAILURE,
				psprintf("the connection closed before the response was complete: %s", cause),
				update_hint);
		case HTTP_FAILURE_TIMEOUT:
			exchange_fail(exchange, ERRCODE_CONNECTION_FAILURE,
						  psprintf("the request timed out: %s", cause),
						  update_hint != NULL ?
							  update_hint :
							  "See the server's \"timeout\" and \"connect_timeout\" options.");
		case HTTP_FAILURE_TOO_LARGE:
			exchange_fail(exchange, ERRCODE_CONFIGURATION_LIMIT_EXCEEDED, cause, update_hint);
		case HTTP_FAILURE_THROTTLED:
			exchange->retries = Max(exchange->retries - 1, 0); /* This attempt was not made. */
			exchange_fail(exchange, ERRCODE_FDW_ERROR, cause, NULL);
		case HTTP_FAILURE_OTHER:
			exchange_fail(exchange, ERRCODE_CONNECTION_FAILURE, cause, update_hint);
	}
}

static Url
redirect_target(Exchange *exchange, const char *location)
{
	Str reference = str_from_cstring(location);
	const char *problem = "it is not UTF-8";
	Url target;

	if (chars_valid_length(reference) == reference.len)
		problem = url_parse(
			str_to_cstring(iri_resolve(str_from_cstring(url_text(&exchange->url)), reference)),
			&target);
	if (problem == NULL && exchange->url.is_https && !target.is_https)
		problem = "it leads from https to http";
	if (problem != NULL)
		exchange_fail(exchange, ERRCODE_FDW_ERROR, psprintf("a redirect was refused: %s", problem),
					  NULL);

	/* The query goes along whether or not Location repeats it, and so do default-graph-uri etc. */
	if (exchange->request.text != NULL)
	{
		url_remove_parameter(&target, parameter_name(exchange));
		if (target.query == NULL)
			target.query = exchange->url.query;
	}
	return target;
}

/* To an update, 302 and 303 may mean "done, now see here", so it must not be sent again. */
static bool
is_moved(const Exchange *exchange)
{
	int status = exchange->status;

	return status == 301 || status == 307 || status == 308 ||
		   ((status == 302 || status == 303) && exchange->request.purpose != EXCHANGE_UPDATE);
}

static bool
follow_redirect(Exchange *exchange)
{
	const char *location = exchange_header(exchange, "Location");
	MemoryContext caller;
	Url target;

	if (location == NULL || !is_moved(exchange))
		return false;
	if (++exchange->redirects > MAX_REDIRECTS)
		exchange_fail(exchange, ERRCODE_FDW_ERROR,
					  psprintf("too many redirects (more than %d)", MAX_REDIRECTS), NULL);

	caller = MemoryContextSwitchTo(exchange->context);
	target = redirect_target(exchange, location);
	remote_access_check_redirect(exchange->server, &target);
	MemoryContextSwitchTo(caller);

	if (strcmp(target.origin, exchange->url.origin) != 0)
		exchange->credentials = (HttpCredentials){
			.proxy_user = exchange->credentials.proxy_user,
			.proxy_password = exchange->credentials.proxy_password,
		};
	exchange->url = target;
	start_attempt(exchange, 0);
	return true;
}

static bool
switch_to_digest(Exchange *exchange)
{
	char *challenge = exchange_header(exchange, "WWW-Authenticate");

	if (exchange->status != 401 || challenge == NULL || exchange->credentials.user == NULL ||
		exchange->credentials.auth != HTTP_AUTH_AUTO ||
		strstr(asc_tolower(challenge, strlen(challenge)), "digest ") == NULL)
		return false;
	exchange->credentials.auth = HTTP_AUTH_DIGEST;
	learned_about(exchange->server)->wants_digest = true;
	start_attempt(exchange, 0);
	return true;
}

static bool
switch_to_post(Exchange *exchange)
{
	int status = exchange->status;

	if (exchange->request.text == NULL || exchange->method != HTTP_GET ||
		exchange->server->method != REMOTE_METHOD_AUTO ||
		!(status == 405 || status == 413 || status == 414 || status == 431 || status == 501))
		return false;
	exchange->must_post = true;
	start_attempt(exchange, 0);
	return true;
}

/* False if what has been learned makes no difference to the text. */
static bool
send_rewritten(Exchange *exchange)
{
	ExchangeRequest *request = &exchange->request;
	const char *text = request->rewrite != NULL ? request->rewrite(request->rewrite_arg) : NULL;

	if (text == NULL || strcmp(text, request->text) == 0)
		return false;
	request->text = MemoryContextStrdup(exchange->context, text);
	start_attempt(exchange, 0);
	return true;
}

static bool
switch_dialect(Exchange *exchange)
{
	if (learned_dialect(exchange->server) == exchange->dialect)
		return false;
	exchange->dialect = learned_dialect(exchange->server);
	return send_rewritten(exchange);
}

static bool
switch_to_standard_datatype(Exchange *exchange)
{
	if (str_find(excerpt_start(&exchange->excerpt), STR("__xsd_type() cannot be used")) < 0)
		return false;
	learned_about(exchange->server)->refuses_fast_datatype = true;
	return send_rewritten(exchange);
}

static void
handle_refusal(Exchange *exchange)
{
	int status = exchange->status;
	bool is_denial = status == 401 || status == 403 || status == 407;
	const char *meaning = status == 206 ? ", a partial answer" :
						  status == 204 ? ", so the response is empty" :
										  "";
	const char *hint = NULL;

	if (follow_redirect(exchange) || switch_to_digest(exchange) || switch_to_post(exchange) ||
		switch_to_standard_datatype(exchange) ||
		(http_status_is_transient(status) && try_again(exchange)))
		return;

	if (is_denial && exchange->redirects > 0 && exchange->credentials.user == NULL &&
		exchange->credentials.token == NULL)
		hint = "Credentials do not follow a redirect to another origin. Name the final URL.";
	else if (is_denial)
		hint = "Credentials come from a user mapping: \"user\" and \"password\", or \"token\".";
	else if (exchange->request.purpose == EXCHANGE_UPDATE &&
			 (status == 302 || status == 303 || status == 502 || status == 504))
		hint = UNCERTAIN_UPDATE_HINT;
	exchange_fail(exchange,
				  is_denial ? ERRCODE_INVALID_AUTHORIZATION_SPECIFICATION : ERRCODE_FDW_ERROR,
				  psprintf("HTTP status %d%s", status, meaning), hint);
}

static bool
is_success(const Exchange *exchange)
{
	int status = exchange->status;

	if (status == 304)
		return exchange->request.etag != NULL || exchange->request.last_modified != NULL;

	/* "Accepted" and "No Content" confirm an update, but must not pass for an empty graph. */
	if (status == 202 || status == 204)
		return exchange->request.purpose == EXCHANGE_UPDATE;
	return status >= 200 && status < 300 && status != 206;
}

/* Virtuoso and Neptune send status 200 with a failure named in a header or a trailer. */
static void
check_reported_faults(Exchange *exchange, Str lines)
{
	const char *sql_state = http_find_header(lines, "X-SQL-State");
	const char *neptune = http_find_header(lines, "X-Neptune-Status");

	if (sql_state != NULL && strcmp(sql_state, "00000") != 0)
	{
		const char *message = http_find_header(lines, "X-SQL-Message");

		exchange_fail(exchange, ERRCODE_FDW_ERROR,
					  psprintf("the answer is incomplete%s (X-SQL-State %s: %s)",
							   strcmp(sql_state, "S1TAT") == 0 ? ", as the query timed out" : "",
							   sql_state, message != NULL ? message : "no message"),
					  NULL);
	}
	if (neptune != NULL && neptune[0] != '2')
		exchange_fail(exchange, ERRCODE_FDW_ERROR,
					  psprintf("the answer is incomplete (X-Neptune-Status %s)", neptune), NULL);
}

static ExchangeEvent
handle_probe_event(Exchange *exchange, const HttpEvent *event)
{
	if (event->kind == HTTP_EVENT_HEAD)
	{
		if (follow_redirect(exchange))
			return EXCHANGE_WAITING;
		learned_from_head(exchange->server, exchange->status, exchange->head);
	}
	exchange->ended = true;
	return EXCHANGE_ENDED;
}

static void
record_event(Exchange *exchange, const HttpEvent *event)
{
	if (event->kind == HTTP_EVENT_HEAD)
	{
		char *lines = MemoryContextAlloc(exchange->attempt_context, event->text.len);

		exchange->head =
			str_make(memcpy(lines, event->text.data, event->text.len), event->text.len);
		exchange->status = exchange->counts.last_status = event->code;
	}
	else if (event->kind == HTTP_EVENT_DATA)
	{
		excerpt_add(&exchange->excerpt, event->text);
		exchange->counts.bytes += event->text.len;
		if (exchange->request.counters != NULL)
			exchange->request.counters->bytes += event->text.len;
	}
	else if (event->kind == HTTP_EVENT_END && event->code != 0)
	{
		exchange->counts.cache_hits++;
		exchange->counts.requests--;
	}
}

static ExchangeEvent
handle_event(Exchange *exchange, const HttpEvent *event)
{
	bool is_last = event->kind == HTTP_EVENT_END || event->kind == HTTP_EVENT_FAILURE;

	record_event(exchange, event);
	if (exchange->request.purpose == EXCHANGE_PROBE)
		return handle_probe_event(exchange, event);

	/* Learning may raise an error that asks for a second run, which an update must not get. */
	if (event->kind == HTTP_EVENT_HEAD && exchange->request.purpose == EXCHANGE_QUERY &&
		exchange->status / 100 != 3)
	{
		learned_from_head(exchange->server, exchange->status, exchange->head);
		if (switch_dialect(exchange))
			return EXCHANGE_WAITING;
	}

	/* A refusal is read for long enough to quote it, which mostly keeps its connection alive. */
	if (exchange->status != 0 && !is_success(exchange))
	{
		if (is_last || exchange->excerpt.total > 100 * (int64) EXCERPT_BYTES)
			handle_refusal(exchange);
		return EXCHANGE_WAITING;
	}

	switch (event->kind)
	{
		case HTTP_EVENT_HEAD:
			return EXCHANGE_BEGUN;
		case HTTP_EVENT_DATA:
			check_reported_faults(exchange, exchange->head);
			return EXCHANGE_DATA;
		case HTTP_EVENT_END:
			check_reported_faults(exchange, exchange->head);
			check_reported_faults(exchange, event->text);
			exchange->ended = true;
			return EXCHANGE_ENDED;
		case HTTP_EVENT_FAILURE:
			handle_failure(exchange, (HttpFailure) event->code, event->text);
			break;
	}
	return EXCHANGE_WAITING;
}

ExchangeEvent
exchange_poll(Exchange *exchange, Str *data)
{
	HttpEvent event;

	while (!exchange->ended)
	{
		ExchangeEvent result;

		CHECK_FOR_INTERRUPTS();
		if (!transfer_poll(exchange->transfer, &event))
			return EXCHANGE_WAITING;
		result = handle_event(exchange, &event);
		*data = event.text;
		if (result != EXCHANGE_WAITING)
			return result;
	}
	return EXCHANGE_ENDED;
}

void
exchange_sleep(Exchange *exchange)
{
	instr_time start;
	instr_time elapsed;

	INSTR_TIME_SET_CURRENT(start);
	transfer_wait();
	INSTR_TIME_SET_CURRENT(elapsed);
	INSTR_TIME_SUBTRACT(elapsed, start);
	exchange->counts.wait_time += INSTR_TIME_GET_MILLISEC(elapsed);
}

ExchangeEvent
exchange_wait(Exchange *exchange, Str *data)
{
	ExchangeEvent event;

	while ((event = exchange_poll(exchange, data)) == EXCHANGE_WAITING)
		exchange_sleep(exchange);
	return event;
}

void
exchange_commit(Exchange *exchange)
{
	exchange->committed = true;
}

int
exchange_status(const Exchange *exchange)
{
	return exchange->status;
}

char *
exchange_header(const Exchange *exchange, const char *name)
{
	return http_find_header(exchange->head, name);
}

const Url *
exchange_url(const Exchange *exchange)
{
	return &exchange->url;
}

const Excerpt *
exchange_excerpt(const Exchange *exchange)
{
	return &exchange->excerpt;
}

void
exchange_close(Exchange *exchange, bool is_whole, int64 rows)
{
	if (exchange->transfer == NULL)
		return;
	if (is_whole)
		transfer_accept(exchange->transfer);
	transfer_close(exchange->transfer);
	exchange->transfer = NULL;
	exchange->ended = true;
	exchange->counts.rows += rows;
	flush_counts(exchange);
}
