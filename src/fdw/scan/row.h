/*
 * row.h
 *	  From a solution to the values of a SQL row.
 */
#ifndef FDW_SCAN_ROW_H
#define FDW_SCAN_ROW_H

#include "fdw/pushdown/selection.h"
#include "term/solutions.h"

typedef struct RowReader RowReader;

/* The lists are as in a Recipe.  "checked" is the table whose column options are yet to be applied.
 */
extern RowReader *row_reader_create(List *outputs, List *attributes, const RdfTable *checked);

/* Should the stream give inline ids?  If it does, only the next two functions can read it. */
extern bool row_takes_ids(const RowReader *reader);

extern bool row_is_kept(const RowReader *reader, const Term *solution);

extern bool row_shows_blank_node(const RowReader *reader, const Term *solution);

/* These set only the attributes that have an output. */
extern void row_read(const RowReader *reader, const Solutions *answer, const Term *solution,
					 Datum *values, bool *nulls);
extern void row_read_terms(const RowReader *reader, const Term *solution, Term *terms);

/* As row_read(), from what row_read_terms() gives. */
extern void row_convert_terms(const RowReader *reader, const Term *terms, Datum *values,
							  bool *nulls);

#endif
