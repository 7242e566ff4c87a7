/*
 * results_reader.h
 *	  Reads SPARQL results, JSON or XML, as their bytes arrive.
 *
 * Feed a chunk, take rows until there are none, and feed again; after the last chunk, finish and
 * take the remaining rows.  The first bytes decide the format.  A bad document raises no error
 * here, since the caller can say more about it: check results_reader_error() whenever there is no
 * row.  None of this may be called from a library's callback.
 *
 * A reader lives in the memory context that was current when it was opened, and deleting that
 * context releases all that it holds.
 */
#ifndef FORMATS_RESULTS_READER_H
#define FORMATS_RESULTS_READER_H

#include "term/term.h"

typedef struct ResultsReader ResultsReader;

/*
 * Rows have a column for each of "names", which must outlive the reader; other variables are
 * ignored.  The answer to ASK is one row if true and none if false.  Blank node labels are made
 * valid, and start with "blank_prefix", itself a valid label.
 */
extern ResultsReader *results_reader_open(int width, const char *const *names,
										  const char *blank_prefix);

/* Copies what it needs of the bytes. */
extern void results_reader_feed(ResultsReader *reader, const char *bytes, int count);

/* No more bytes will come: it is an error if the document has not closed. */
extern void results_reader_finish(ResultsReader *reader);

/* The next row, valid until the next call on the reader; NULL if there is none for now. */
extern const Term *results_reader_next(ResultsReader *reader);

/* What is wrong with the document, and where, as a lower-case phrase; NULL if nothing so far. */
extern const char *results_reader_error(const ResultsReader *reader);

/* Whether the document answered an ASK, in the standard form or in Virtuoso's. */
extern bool results_reader_is_boolean(const ResultsReader *reader);

/* Has its head listed variables, but none of those that are wanted? */
extern bool results_reader_is_about_others(const ResultsReader *reader);

extern void results_reader_close(ResultsReader *reader);

#endif
