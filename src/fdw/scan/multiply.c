/*
 * multiply.c
 *	  Puts in the place of each marker the properties that the store may hold two values of.
 */
#include "postgres.h"

#include "algebra/walk.h"
#include "fdw/pushdown/unread.h"
#include "fdw/scan/facts.h"
#include "fdw/scan/multiply.h"

typedef struct Multiplier
{
	const List *tables;
	Store *store;
	double touched_rows;
	const VarTable *original_vars;
	SparqlQuery *query;
} Multiplier;

static bool
is_single_valued(const Multiplier *multiplier, const RdfTable *table, const RdfColumn *column)
{
	return column->path->kind == PATH_LINK &&
		   facts_is_single_valued(multiplier->store, &table->graph, &column->path->iri,
								  multiplier->touched_rows);
}

static Pattern *
replace_markers(Mutator *mutator, const Pattern *pattern)
{
	Multiplier *multiplier = mutator->arg;
	SparqlQuery *query = multiplier->query;
	UnreadProperties unread;
	Pattern *result;

	if (pattern->inputs == NIL)
		return unconstify(Pattern *, pattern);
	if (!unread_read_marker(pattern, multiplier->tables, &unread))
		return mutate_pattern_children(mutator, pattern);

	result = mutate_pattern(mutator, pattern_input(pattern));
	for (int i = -1; (i = bms_next_member(unread.columns, i)) >= 0;)
	{
		if (is_single_valued(multiplier, unread.table, &unread.table->columns[i]))
			continue;
		if (query->vars == multiplier->original_vars)
			query->vars = vars_copy(query->vars);
		result = source_match_unread(query->vars, result, &unread, i);
	}
	return result;
}

/* No marker is inside EXISTS, where the number of rows does not matter. */
static SparqlExpr *
keep_expr(Mutator *mutator, const SparqlExpr *expr)
{
	return unconstify(SparqlExpr *, expr);
}

const SparqlQuery *
multiply_by_unread(const SparqlQuery *query, const List *tables, Store *store, double touched_rows)
{
	Multiplier multiplier = {tables, store, touched_rows, query->vars, palloc(sizeof(SparqlQuery))};
	Mutator mutator = {.pattern = replace_markers, .expr = keep_expr, .arg = &multiplier};

	*multiplier.query = *query;
	multiplier.query->pattern = mutate_pattern(&mutator, query->pattern);
	return multiplier.query;
}
