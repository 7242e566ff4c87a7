/*
 * statement.h
 *	  Running SQL for a request, for as long as its client waits and its time lasts.
 */
#ifndef ENDPOINT_STATEMENT_H
#define ENDPOINT_STATEMENT_H

#include <libpq-fe.h>

#include "endpoint/request.h"

#define STATEMENT_MAX_PARAMETERS 8

typedef struct Statement
{
	const char *sql;
	int count;
	const char *values[STATEMENT_MAX_PARAMETERS]; /* in text form; NULL is NULL */
	const Buffer *bytes;						  /* if set, a bytea that follows them */
} Statement;

/* Starts a statement, whose rows will come one at a time and in binary. */
extern bool statement_start(Request *request, const Statement *statement);

/* Sets *row to the next row, which the caller clears, or to NULL after the last. */
extern bool statement_next_row(Request *request, PGresult **row);

/* Runs a statement to its end. Returns its last value, which must be text, or "" for none. */
extern const char *statement_run(Request *request, const Statement *statement);

/* Nothing is written outside this pair, and nothing stays written unless both succeed. */
extern bool statement_begin_writing(Request *request);
extern bool statement_commit(Request *request);

#endif /* ENDPOINT_STATEMENT_H */
