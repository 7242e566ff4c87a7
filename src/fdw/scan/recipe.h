/*
 * recipe.h
 *	  What a plan tells its foreign scan.  It holds nothing secret.
 */
#ifndef FDW_SCAN_RECIPE_H
#define FDW_SCAN_RECIPE_H

#include "fdw/pushdown/selection.h"

typedef struct Recipe
{
	const SparqlQuery *query; /* with placeholders */
	List *tables;			  /* of Oid */
	Oid user;				  /* InvalidOid for the current user */
	double touched_rows;

	/* Those that are not keys take their values from fdw_exprs, in order. */
	List *parameters;
	bool computes_slice; /* the last two of fdw_exprs are OFFSET and LIMIT */

	bool has_one_row; /* of aggregates, even over nothing */
	List *outputs;
	List *attributes; /* where each output goes in the row; negative if only its term is needed */
	List *whole_rows; /* the table, by its Oid, for each whole row at the end of a join's row */
	bool checks_columns; /* the query leaves kind, language and datatype to the scan */
} Recipe;

/* To and from fdw_private, which must be made of nodes. */
extern List *recipe_to_list(const Recipe *recipe);
extern Recipe *recipe_from_list(List *list);

#endif
