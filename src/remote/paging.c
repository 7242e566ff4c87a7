/*
 * paging.c
 *	  The requests that together answer a SELECT or an ASK: one, or one for each page.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "remote/learned.h"
#include "remote/paging.h"
#include "syntax/writer.h"

/* The default of Virtuoso's MaxSortedTopRows. */
#define USUAL_SORTED_ROWS_CAP 10000

#define MAX_TRIAL_ROWS 1000

/* More rows than can be read in pages, with room for a LIMIT within 32 bits. */
#define OFFSET_PAST_END 1000000000

static bool
find_volatile_call(Walker *walker, const SparqlExpr *expr)
{
	if (expr->kind == EXPR_BUILTIN && builtin_is_volatile(expr->builtin))
		*(bool *) walker->arg = true;
	return true;
}

bool
paging_is_repeatable(const Pattern *pattern)
{
	bool is_volatile = false;
	Walker walker = {.expr = find_volatile_call, .arg = &is_volatile};

	walk_pattern(&walker, pattern);
	return !is_volatile;
}

static const Pattern *
find_projection(const Pattern *unsliced)
{
	return unsliced->kind == PATTERN_PROJECT ? unsliced : pattern_input(unsliced);
}

/* Sorts by every column after the query's own keys, so that only equal rows can swap places. */
static Pattern *
order_fully(const Pattern *unsliced)
{
	const Pattern *projection = find_projection(unsliced);
	Pattern *input = pattern_input(projection);
	Bitmapset *unsorted = scope_possible(input);
	List *keys = NIL;
	Pattern *ordered;
	ListCell *cell;

	if (input->kind == PATTERN_ORDER)
	{
		keys = list_copy(input->order);
		input = pattern_input(input);
	}
	foreach(cell, keys)
	{
		const SparqlExpr *key = ((OrderKey *) lfirst(cell))->expr;

		if (key->kind == EXPR_VARIABLE)
			unsorted = bms_del_member(unsorted, key->var);
	}
	foreach(cell, projection->vars)
	{
		if (bms_is_member(lfirst_int(cell), unsorted))
			keys = lappend(keys, order_key_make(expr_variable(lfirst_int(cell)), false));
	}

	/* REDUCED might drop different rows for each page. */
	ordered = pattern_project(pattern_order(input, keys), projection->vars);
	return projection == unsliced ? ordered : pattern_distinct(ordered);
}

Paging *
paging_begin(RemoteServer *server, const SparqlQuery *query, int page_size)
{
	Paging *paging = palloc0(sizeof(Paging));

	paging->server = server;
	paging->query = query;
	paging->unsliced = query->pattern;
	paging->remaining = NO_LIMIT;
	paging->page_size = page_size;
	if (query->form != QUERY_SELECT)
		return paging;

	if (query->pattern->kind == PATTERN_SLICE)
	{
		paging->unsliced = pattern_input(query->pattern);
		paging->offset = query->pattern->offset;
		paging->remaining = query->pattern->limit;
	}
	if (page_size > 0 && paging_is_repeatable(query->pattern))
	{
		paging->ordered = order_fully(paging->unsliced);
		paging->is_trial =
			paging->remaining != NO_LIMIT && paging->remaining <= Min(page_size, MAX_TRIAL_ROWS);
	}
	return paging;
}

int64
paging_limit(const Paging *paging)
{
	if (!paging_is_on(paging))
		return paging->remaining;
	return paging->remaining == NO_LIMIT ? paging->page_size :
										   Min(paging->remaining, paging->page_size);
}

/* There is no need to ask: a request is written again if its response reveals a dialect. */
static bool
has_quirk(const Paging *paging, Quirk quirk)
{
	return (learned_dialect(paging->server)->quirks & quirk) != 0;
}

static bool
needs_sort_in_subquery(const Paging *paging, const Pattern *pattern)
{
	int64 limit = paging_limit(paging);

	if (pattern_input(find_projection(pattern))->kind != PATTERN_ORDER ||
		(paging->offset == 0 && limit == NO_LIMIT))
		return false;
	return has_quirk(paging, QUIRK_CAPS_SORTED_ROWS) &&
		   (paging_is_on(paging) || limit == NO_LIMIT ||
			limit > USUAL_SORTED_ROWS_CAP - paging->offset);
}

static SparqlExpr *
use_standard_datatype(Mutator *mutator, const SparqlExpr *expr)
{
	SparqlExpr *copy = mutate_expr_children(mutator, expr);

	if (copy->kind == EXPR_EXTENSION && list_length(copy->args) == 1 &&
		str_equal(copy->term.text, STR(DIALECT_FAST_DATATYPE)))
		return expr_call(FN_DATATYPE, copy->args);
	return copy;
}

char *
paging_text(const Paging *paging)
{
	SparqlQuery request = *paging->query;
	Pattern *pattern =
		paging_is_on(paging) && !paging->is_trial ? paging->ordered : paging->unsliced;
	int64 offset = paging->offset_check == OFFSET_IN_CHECK ? OFFSET_PAST_END : paging->offset;
	int64 limit = paging_limit(paging);

	if (request.form == QUERY_SELECT)
	{
		if (needs_sort_in_subquery(paging, pattern))
			pattern = pattern_project(pattern, find_projection(pattern)->vars);
		if (limit == NO_LIMIT && offset > 0 && has_quirk(paging, QUIRK_OFFSET_NEEDS_LIMIT))
			limit = PG_INT32_MAX;
		request.pattern = pattern_slice(pattern, offset, limit);
	}
	if (learned_about(paging->server)->refuses_fast_datatype)
		request.pattern =
			mutate_pattern(&(Mutator){.expr = use_standard_datatype}, request.pattern);
	return write_query(&request);
}

/* Blank nodes all count as one, since their labels change from response to response. */
static uint64
hash_row(const Term *row, int width)
{
	uint64 hash = 0;

	for (int i = 0; i < width; i++)
	{
		bool has_value = row[i].kind != TERM_UNBOUND && row[i].kind != TERM_BLANK;

		hash = hash_combine64(hash, has_value ? term_hash(&row[i]) : (uint64) row[i].kind);
	}
	return hash;
}

bool
paging_note_first_row(Paging *paging, const Term *row, int width)
{
	if (!paging_is_on(paging) || paging->offset_check == OFFSET_HONOURED)
		return true;
	paging->first_row = hash_row(row, width);
	if (paging->fullest_page == 0 || paging->first_row != paging->previous_first_row)
		return true;
	paging->offset_check = OFFSET_IN_CHECK;
	return false;
}

/*
 * A short page may be the endpoint's cap, which not all announce.  So the end is a page that is
 * empty, or shorter than an earlier one, or has a single row, which is nobody's secret cap.
 */
bool
paging_advance(Paging *paging, int64 rows, bool is_capped)
{
	if (paging->offset_check == OFFSET_IN_CHECK)
	{
		Assert(rows == 0);
		paging->offset_check = OFFSET_HONOURED;
		return true;
	}
	if (!paging_is_on(paging) || rows == 0 || rows == paging->remaining ||
		(!is_capped && (rows < paging->fullest_page || (rows == 1 && paging->page_size > 1))))
		return false;
	if (paging->is_trial)
	{
		paging->is_trial = false;
		return true;
	}
	paging->previous_first_row = paging->first_row;
	paging->fullest_page = rows;
	paging->offset += rows;
	if (paging->remaining != NO_LIMIT)
		paging->remaining -= rows;
	return true;
}
