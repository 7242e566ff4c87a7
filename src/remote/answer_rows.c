/*
 * answer_rows.c
 *	  The answer to a SELECT or an ASK, read as it arrives.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "algebra/build.h"
#include "formats/results_reader.h"
#include "remote/answer.h"
#include "remote/learned.h"
#include "remote/paging.h"

/* Offered a wider choice, some endpoints pick a format that loses the kinds of terms. */
#define ACCEPT_JSON "application/sparql-results+json, application/sparql-results+xml;q=0.5"
#define ACCEPT_XML "application/sparql-results+xml, application/sparql-results+json;q=0.5"

/*
 * In milliseconds.  Once the query's LIMIT is reached, the rest of the response is worth a short
 * wait: it may report a failure, and reading it keeps the connection and lets it be cached.
 */
#define LINGER_TIME 100

typedef struct RowAnswer
{
	Answer answer;
	Paging *paging;
	const char *blank_prefix; /* for all pages, if the endpoint keeps its labels */
	MemoryContext row_context;
	Term *repaired;
	const Term *row; /* read, and not yet returned */
	bool finished;
	bool may_have_more; /* the last page was full, or said to be capped */

	/* The current request. */
	MemoryContext page_context;
	Exchange *exchange;
	ResultsReader *reader; /* NULL until its response begins */
	const Dialect *dialect;
	int64 announced_cap; /* 0 for none */
	int64 page_rows;
	bool body_ended;
	TimestampTz lingering_since; /* 0 until there is nothing more to wait for */
	List *held;					 /* rows that count only once the response has proved whole */
} RowAnswer;

static char *
write_page(void *paging)
{
	return paging_text(paging);
}

static void
request_page(RowAnswer *self)
{
	const RemoteServer *server = self->answer.server;
	ExchangeRequest request = {
		.purpose = EXCHANGE_QUERY,
		.accept = server->format == REMOTE_FORMAT_XML ? ACCEPT_XML : ACCEPT_JSON,
		.counters = self->answer.counters,
		.rewrite = write_page,
		.rewrite_arg = self->paging,
	};
	MemoryContext caller;

	MemoryContextReset(self->page_context);
	caller = MemoryContextSwitchTo(self->page_context);
	self->reader = NULL;
	self->held = NIL;
	self->page_rows = 0;
	self->body_ended = false;
	request.text = paging_text(self->paging);
	self->exchange = exchange_start(server, &request);
	MemoryContextSwitchTo(caller);
}

static void
begin_response(RowAnswer *self)
{
	const Solutions *solutions = &self->answer.solutions;
	const char *cap = exchange_header(self->exchange, "X-SPARQL-MaxRows");
	MemoryContext caller = MemoryContextSwitchTo(self->page_context);

	if (self->reader != NULL)
		results_reader_close(self->reader);
	self->dialect = learned_dialect(self->answer.server);
	self->reader = results_reader_open(solutions->width, solutions->names,
									   self->dialect->has_stable_labels ? self->blank_prefix :
																		  answer_blank_prefix());
	self->announced_cap = cap != NULL ? Max(strtoi64(cap, NULL, 10), 1) : 0;
	self->held = NIL;
	self->page_rows = 0;
	self->lingering_since = 0;
	MemoryContextSwitchTo(caller);
}

/* A cap does no harm if the next page will start from it, or if we asked for no more. */
static void
check_cap(RowAnswer *self, int64 cap)
{
	int64 limit = paging_limit(self->paging);

	if (cap == 0 || paging_is_on(self->paging) || self->answer.query->form == QUERY_ASK ||
		(limit != NO_LIMIT && limit <= cap))
		return;
	exchange_fail(
		self->exchange, ERRCODE_FDW_ERROR,
		psprintf("the answer is incomplete: it was truncated at the endpoint's cap of %lld rows",
				 (long long) cap),
		self->answer.page_size != 0 ?
			"The option \"page_size\" cannot apply to DESCRIBE, nor to a query that calls RAND, "
			"UUID or BNODE." :
			psprintf("Set the option \"page_size\" of the server or table to %lld, to read the "
					 "answer in pages.",
					 (long long) cap));
}

static void
check_form(RowAnswer *self)
{
	bool is_ask = self->answer.query->form == QUERY_ASK;

	if (results_reader_is_boolean(self->reader) != is_ask)
		exchange_fail(self->exchange, ERRCODE_FDW_ERROR,
					  is_ask ? "the response to an ASK is not a boolean" :
							   "the response to a SELECT is a boolean",
					  NULL);
}

static void
hold_row(RowAnswer *self, const Term *row)
{
	int width = self->answer.solutions.width;
	MemoryContext caller = MemoryContextSwitchTo(self->page_context);
	Term *copy = palloc(width * sizeof(Term));

	for (int i = 0; i < width; i++)
		copy[i] = term_copy(&row[i]);
	self->held = lappend(self->held, copy);
	MemoryContextSwitchTo(caller);
}

static const Term *
repair_row(RowAnswer *self, const Term *row)
{
	if (self->dialect->quirks == 0)
		return row;
	for (int i = 0; i < self->answer.solutions.width; i++)
	{
		self->repaired[i] = row[i];
		dialect_repair_term(self->dialect, &self->repaired[i]);
	}
	return self->repaired;
}

static void
end_early(RowAnswer *self)
{
	exchange_close(self->exchange, false, self->page_rows);
	self->finished = true;
}

static bool
has_reached_limit(const RowAnswer *self)
{
	return self->reader != NULL && self->page_rows == self->paging->remaining;
}

static bool
has_lingered_enough(RowAnswer *self)
{
	TimestampTz now = GetCurrentTimestamp();

	if (self->lingering_since == 0)
		self->lingering_since = now;
	return TimestampDifferenceExceeds(self->lingering_since, now, LINGER_TIME);
}

/* An endpoint that sends the same short page whatever the OFFSET has sent all that it has. */
static void
end_at_repeated_page(RowAnswer *self)
{
	if (self->may_have_more)
		exchange_fail(self->exchange, ERRCODE_FDW_ERROR, "it ignored the OFFSET of a page",
					  "Remove the option \"page_size\".");
	end_early(self);
}

static void
take_row(RowAnswer *self, const Term *row)
{
	bool is_ask = self->answer.query->form == QUERY_ASK;

	if (self->paging->offset_check == OFFSET_IN_CHECK)
	{
		end_at_repeated_page(self);
		return;
	}
	if (has_reached_limit(self))
	{
		end_early(self);
		return;
	}
	if (self->page_rows++ == 0 && !is_ask)
		check_form(self);
	if (self->page_rows == 1 && results_reader_is_about_others(self->reader))
		ereport(WARNING, (errcode(ERRCODE_FDW_ERROR),
						  errmsg("server \"%s\" answered with none of the query's variables",
								 self->answer.server->name),
						  errdetail("They are unbound in all of its rows.")));
	if (paging_is_on(self->paging) && self->page_rows > paging_limit(self->paging))
		exchange_fail(self->exchange, ERRCODE_FDW_ERROR, "it ignored the LIMIT of a page",
					  "Remove the option \"page_size\".");
	if (self->page_rows == 1 &&
		!paging_note_first_row(self->paging, row, self->answer.solutions.width))
	{
		exchange_close(self->exchange, false, 0);
		request_page(self);
		return;
	}
	if (self->answer.counters != NULL)
		self->answer.counters->rows++;

	if (!is_ask && !self->paging->is_trial)
	{
		exchange_commit(self->exchange);
		self->row = repair_row(self, row);
	}
	else if (!is_ask || self->held == NIL)
		hold_row(self, repair_row(self, row));
}

/* The rows before a cap are true ones, so a reader that stops early is spared the error. */
static void
end_response(RowAnswer *self)
{
	check_form(self);
	check_cap(self, self->announced_cap);
	if (self->page_rows == self->dialect->silent_limit)
		check_cap(self, self->page_rows);
	exchange_close(self->exchange, true, self->page_rows);

	self->may_have_more = self->announced_cap > 0 || self->page_rows == paging_limit(self->paging);
	if (paging_advance(self->paging, self->page_rows, self->announced_cap > 0))
		request_page(self);
	else
		self->finished = true;
}

static void
check_document(RowAnswer *self)
{
	const char *error = results_reader_error(self->reader);

	if (self->body_ended && exchange_excerpt(self->exchange)->total == 0)
		exchange_fail(self->exchange, ERRCODE_FDW_ERROR, "the response is empty", NULL);
	if (error != NULL)
		exchange_fail(self->exchange, ERRCODE_FDW_ERROR,
					  psprintf("the response is not a complete SPARQL result: %s", error), NULL);
}

/* False if there is nothing to do but wait. */
static bool
step(RowAnswer *self)
{
	Str data;

	if (self->reader != NULL)
	{
		const Term *row = results_reader_next(self->reader);

		if (row != NULL)
		{
			take_row(self, row);
			return true;
		}
		check_document(self);
		if (self->body_ended)
		{
			end_response(self);
			return true;
		}
	}

	switch (exchange_poll(self->exchange, &data))
	{
		case EXCHANGE_WAITING:
			if (!has_reached_limit(self) || !has_lingered_enough(self))
				return false;
			end_early(self);
			break;
		case EXCHANGE_BEGUN:
			begin_response(self);
			break;
		case EXCHANGE_DATA:
			results_reader_feed(self->reader, data.data, data.len);
			break;
		case EXCHANGE_ENDED:
			results_reader_finish(self->reader);
			self->body_ended = true;
			break;
	}
	return true;
}

static bool
rows_advance(Answer *answer)
{
	RowAnswer *self = (RowAnswer *) answer;
	MemoryContext caller = MemoryContextSwitchTo(self->row_context);

	while (self->row == NULL && !self->finished)
	{
		MemoryContextReset(self->row_context);
		if (!step(self))
			break;
	}
	MemoryContextSwitchTo(caller);
	return self->row != NULL || self->finished;
}

static const Term *
rows_next(Solutions *solutions)
{
	RowAnswer *self = (RowAnswer *) solutions;
	const Term *row;

	while (!rows_advance(&self->answer))
		exchange_sleep(self->exchange);
	row = self->row;
	self->row = NULL;
	if (row == NULL && self->held != NIL)
	{
		row = linitial(self->held);
		self->held = list_delete_first(self->held);
	}
	return row;
}

static void
rows_close(Solutions *solutions)
{
	RowAnswer *self = (RowAnswer *) solutions;

	exchange_close(self->exchange, false, self->page_rows);
	MemoryContextDelete(self->answer.context);
}

Answer *
answer_open_rows(const Answer *common)
{
	RowAnswer *self = palloc0(sizeof(RowAnswer));
	const SparqlQuery *query = common->query;
	List *vars = query->form == QUERY_SELECT ? query_projection(query) : NIL;
	const char **names = palloc(list_length(vars) * sizeof(char *));
	ListCell *cell;

	foreach(cell, vars)
		names[foreach_current_index(cell)] = vars_name(query->vars, lfirst_int(cell));

	self->answer = *common;
	self->answer.solutions = (Solutions){list_length(vars), names, rows_next, rows_close};
	self->answer.advance = rows_advance;
	self->paging = paging_begin(common->server, query, common->page_size);
	self->blank_prefix = answer_blank_prefix();
	self->repaired = palloc(list_length(vars) * sizeof(Term));
	self->row_context =
		AllocSetContextCreate(common->context, "sparql_fdw row", ALLOCSET_SMALL_SIZES);
	self->page_context =
		AllocSetContextCreate(common->context, "sparql_fdw page", ALLOCSET_DEFAULT_SIZES);
	request_page(self);
	return &self->answer;
}
