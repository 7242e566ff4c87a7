/*
 * statement.c
 *	  Running SQL for a request, for as long as its client waits and its time lasts.
 */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "endpoint/pool.h"
#include "endpoint/statement.h"

#define BINARY_FORMAT 1

/* The first SQLSTATE or class that matches decides. */
static const struct
{
	const char *sqlstate;
	unsigned int status;
} statuses[] = {
	{"42501", MHD_HTTP_FORBIDDEN},		  /* insufficient privilege */
	{"25006", MHD_HTTP_FORBIDDEN},		  /* read-only transaction */
	{"57014", MHD_HTTP_GATEWAY_TIMEOUT},  /* cancelled */
	{"53400", MHD_HTTP_BAD_REQUEST},	  /* past a limit that was set */
	{"55P03", MHD_HTTP_CONFLICT},		  /* lock_timeout */
	{"0A", MHD_HTTP_BAD_REQUEST},		  /* not supported */
	{"22", MHD_HTTP_BAD_REQUEST},		  /* bad data */
	{"23", MHD_HTTP_BAD_REQUEST},		  /* constraint */
	{"42", MHD_HTTP_BAD_REQUEST},		  /* syntax */
	{"54", MHD_HTTP_BAD_REQUEST},		  /* past a limit */
	{"40", MHD_HTTP_CONFLICT},			  /* serialization failure */
	{"08", MHD_HTTP_BAD_GATEWAY},		  /* a SERVICE could not be reached */
	{"28", MHD_HTTP_BAD_GATEWAY},		  /* or it refused our credentials */
	{"HV", MHD_HTTP_BAD_GATEWAY},		  /* or it failed */
	{"53", MHD_HTTP_SERVICE_UNAVAILABLE}, /* out of resources */
	{"57", MHD_HTTP_SERVICE_UNAVAILABLE}, /* shutting down */
};

static unsigned int
status_for(const Request *request, const char *sqlstate)
{
	/* A role of the client's own may have the right that the anonymous one lacks. */
	if (request->user == NULL && strcmp(sqlstate, "42501") == 0)
		return MHD_HTTP_UNAUTHORIZED;
	for (size_t i = 0; i < sizeof(statuses) / sizeof(statuses[0]); i++)
		if (text_starts_with(sqlstate, statuses[i].sqlstate))
			return statuses[i].status;
	return MHD_HTTP_INTERNAL_SERVER_ERROR;
}

static bool
fail_on_lost_connection(Request *request)
{
	return request_fail(request, MHD_HTTP_SERVICE_UNAVAILABLE,
						"the connection to the database was lost");
}

static const char *
labelled_field(Request *request, const PGresult *error, int field, const char *label)
{
	const char *text = PQresultErrorField(error, field);

	return text != NULL ? request_format(request, "\n%s: %s", label, text) : "";
}

static bool
fail_with_error(Request *request, const PGresult *error)
{
	const char *sqlstate = PQresultErrorField(error, PG_DIAG_SQLSTATE);

	if (sqlstate == NULL)
		return fail_on_lost_connection(request);
	return request_fail(
		request, status_for(request, sqlstate),
		request_format(request, "%s%s%s\nSQLSTATE: %s",
					   PQresultErrorField(error, PG_DIAG_MESSAGE_PRIMARY),
					   labelled_field(request, error, PG_DIAG_MESSAGE_DETAIL, "DETAIL"),
					   labelled_field(request, error, PG_DIAG_MESSAGE_HINT, "HINT"), sqlstate));
}

/* Waits until PQgetResult() would not block. */
static bool
wait_for_result(Request *request, PGconn *connection)
{
	struct pollfd sockets[] = {{PQsocket(connection), POLLIN, 0},
							   {request_socket(request), POLLRDHUP, 0}};

	while (PQisBusy(connection))
	{
		int time_left = request_time_left(request);

		if (time_left == 0)
			return false;
		if (poll(sockets, 2, time_left) < 0 && errno != EINTR)
			return fail_on_lost_connection(request);
		if (sockets[1].revents != 0)
			return request_fail(request, MHD_HTTP_BAD_REQUEST, "the client closed the connection");
		if (!PQconsumeInput(connection))
			return fail_on_lost_connection(request);
	}
	return true;
}

bool
statement_start(Request *request, const Statement *statement)
{
	PGconn *connection = pool_connection(request);
	Statement sent = *statement;
	int lengths[STATEMENT_MAX_PARAMETERS] = {0};
	int formats[STATEMENT_MAX_PARAMETERS] = {0};

	if (connection == NULL)
		return false;
	if (sent.bytes != NULL)
	{
		lengths[sent.count] = (int) sent.bytes->length;
		formats[sent.count] = BINARY_FORMAT;
		sent.values[sent.count++] = sent.bytes->data;
	}
	if (!PQsendQueryParams(connection, sent.sql, sent.count, NULL, sent.values, lengths, formats,
						   BINARY_FORMAT) ||
		!PQsetSingleRowMode(connection))
		return fail_on_lost_connection(request);
	return true;
}

bool
statement_next_row(Request *request, PGresult **row)
{
	PGconn *connection = pool_connection(request);
	bool succeeded = true;

	*row = NULL;
	/* Reading on past an error leaves the connection fit for the next request. */
	while (wait_for_result(request, connection))
	{
		PGresult *result = PQgetResult(connection);

		if (result == NULL)
			return succeeded;
		if (PQresultStatus(result) == PGRES_SINGLE_TUPLE)
		{
			*row = result;
			return true;
		}
		if (PQresultStatus(result) == PGRES_FATAL_ERROR)
			succeeded = fail_with_error(request, result);
		PQclear(result);
	}
	return false;
}

const char *
statement_run(Request *request, const Statement *statement)
{
	const char *value = "";
	PGresult *row;

	if (!statement_start(request, statement))
		return NULL;
	while (statement_next_row(request, &row))
	{
		if (row == NULL)
			return value;
		value = request_own(request, strdup(PQgetvalue(row, 0, 0)));
		PQclear(row);
	}
	return NULL;
}

bool
statement_begin_writing(Request *request)
{
	return statement_run(request, &(Statement){"BEGIN READ WRITE"}) != NULL;
}

bool
statement_commit(Request *request)
{
	/* Reporting a timeout for what was committed after all would mislead. */
	request->deadline = request_clock() + INT32_MAX;
	return statement_run(request, &(Statement){"COMMIT"}) != NULL;
}
