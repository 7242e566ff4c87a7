/*
 * column.h
 *	  The value that a term has in a SQL column, as an extension function.
 *
 * Standard SPARQL can only approach the rules of term/datum.h.  SQL that is pushed down to the
 * local engine calls this function instead, and so means exactly what it does in PostgreSQL.
 */
#ifndef FUNCTIONS_COLUMN_H
#define FUNCTIONS_COLUMN_H

#include "algebra/algebra.h"

typedef struct ColumnCall
{
	SparqlExpr *term;
	Oid type;
	int32 typmod;

	/*
	 * The result is always the canonical term of the value.  Only if this is set does the caller
	 * depend on that; otherwise any term of that value may take the place of the call.
	 */
	bool canonical;

	/* If set, a term that does not fit fails the query with this name.  Else it is a type error. */
	const char *column;
} ColumnCall;

/* NULL if there is no function for the type. */
extern SparqlExpr *column_call_make(const ColumnCall *call);

/* False if the expression is not such a call. */
extern bool column_call_read(const SparqlExpr *expr, ColumnCall *call);

#endif
