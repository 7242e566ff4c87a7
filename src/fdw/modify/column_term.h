/*
 * column_term.h
 *	  The term that is written for a column's value.
 */
#ifndef FDW_MODIFY_COLUMN_TERM_H
#define FDW_MODIFY_COLUMN_TERM_H

#include "fdw/table.h"
#include "term/datum.h"

/*
 * The value is not NULL, and the term may point into it.  "replaced" is the term that the column
 * showed before, or unbound.  Raises an error if the column would not show the result.
 */
extern Term column_term(const RdfColumn *column, DatumConverter *converter, Datum value,
						const Term *replaced);

#endif
