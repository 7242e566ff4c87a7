/*
 * results_private.h
 *	  What the readers of JSON and XML results share.
 */
#ifndef FORMATS_RESULTS_PRIVATE_H
#define FORMATS_RESULTS_PRIVATE_H

#include "formats/results_reader.h"

#define NO_COLUMN (-1)

struct ResultsReader
{
	int width;
	Str *names;
	const char *blank_prefix;
	MemoryContext context;
	MemoryContext row_context; /* current while a row is being read */

	/* The bytes not yet dealt with start at the cursor, and SCAN_PADDING zeroes follow them. */
	StringInfoData bytes;
	int64 bytes_dropped;
	bool is_finished;

	/* Set once the format is known.  True if it has filled "row"; false to wait, or on a fault. */
	bool (*read_row)(ResultsReader *reader);
	void *syntax;

	/* Has one more column than the caller's, for Virtuoso's answer to ASK. */
	Term *row;
	int last_column;
	bool is_boolean;
	bool lists_wanted; /* among the variables in the head */
	bool lists_unwanted;
	const char *error;
};

/* Each sets "read_row" and "syntax". */
extern void results_json_start(ResultsReader *reader);
extern void results_xml_start(ResultsReader *reader);

/* Takes note of a variable that the document's head lists. */
extern void results_declare(ResultsReader *reader, Str name);

/* NO_COLUMN for a variable that is not wanted. */
extern int results_column(ResultsReader *reader, Str name);

/* Forgets the previous row and frees its text. */
extern void results_clear_row(ResultsReader *reader);

/*
 * Sets a column of the row; "language" and "datatype" are empty if absent.  Returns what is wrong
 * with the term, or NULL.
 */
extern const char *results_bind(ResultsReader *reader, int column, TermKind kind, Str text,
								Str language, Str datatype);

/* Keeps the first fault, and returns false. */
extern bool results_fail(ResultsReader *reader, const char *message);

#endif
