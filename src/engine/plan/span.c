/*
 * span.c
 *	  The ranges of ids that a comparison with a constant rules out.
 *
 * Only inline ids are ordered by value.  A literal in the dictionary, such as "05"^^xsd:int, may
 * pass any comparison, so those stay in.
 */
#include "postgres.h"

#include <math.h>

#include "engine/plan/span.h"

static IdSpan *
make_span(TermId low, TermId high)
{
	IdSpan *span = palloc(sizeof(IdSpan));

	*span = (IdSpan){low, high};
	return span;
}

/* The first id from the tag's start on that compares at least as "least" with the constant. */
static TermId
first_id_reaching(IdTag tag, const Formula *constant, Comparison least)
{
	TermId low = id_make(tag, 0);
	TermId high = low + ID_PAYLOAD_MASK + 1;

	if (id_tag(constant->id) == tag)
		return constant->id + (least == COMPARE_GREATER);
	while (low < high)
	{
		TermId middle = low + (high - low) / 2;
		Value value;

		id_inline_to_value(middle, &value);
		if (value_compare(&value, &constant->value) >= least)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

/* Of the ids with one tag, those that pass are a run from "least" to "most". */
static List *
exclude_in_tag(List *excluded, IdTag tag, const Formula *constant, Comparison least,
			   Comparison most)
{
	if (least != COMPARE_LESS)
		excluded = lappend(excluded,
						   make_span(id_make(tag, 0), first_id_reaching(tag, constant, least) - 1));
	if (most != COMPARE_GREATER)
		excluded = lappend(excluded, make_span(first_id_reaching(tag, constant, most + 1),
											   id_make(tag, ID_PAYLOAD_MASK)));
	return excluded;
}

List *
spans_excluded_by(const Formula *formula, VarId *var)
{
	Builtin builtin = formula->builtin;
	Comparison least;
	Comparison most;
	const Formula *constant;
	bool flipped;
	List *excluded;

	if (formula->kind != FORMULA_BUILTIN || builtin < FN_EQUAL || builtin > FN_GREATER_OR_EQUAL ||
		builtin == FN_NOT_EQUAL)
		return NIL;
	flipped = formula->args[0]->kind == FORMULA_CONSTANT;
	constant = formula->args[!flipped];
	if (constant->kind != FORMULA_CONSTANT || formula->args[flipped]->kind != FORMULA_VARIABLE)
		return NIL;
	*var = formula->args[flipped]->var;

	least = builtin == FN_LESS || builtin == FN_LESS_OR_EQUAL ? COMPARE_LESS :
			builtin == FN_GREATER							  ? COMPARE_GREATER :
																COMPARE_EQUAL;
	most = builtin == FN_GREATER || builtin == FN_GREATER_OR_EQUAL ? COMPARE_GREATER :
		   builtin == FN_LESS									   ? COMPARE_LESS :
																	 COMPARE_EQUAL;
	if (flipped)
	{
		Comparison mirrored = -least;

		least = -most;
		most = mirrored;
	}

	/* Nodes and strings compare with none of these constants. */
	excluded = list_make1(make_span(0, id_make(ID_TYPED, 0) - 1));
	if (value_is_numeric(&constant->value) && !isnan(value_to_double(&constant->value)))
	{
		excluded = lappend(excluded, make_span(id_make(ID_DATE, 0), MAX_TERM_ID));
		excluded = exclude_in_tag(excluded, ID_INTEGER, constant, least, most);
		return exclude_in_tag(excluded, ID_DECIMAL, constant, least, most);
	}
	if (id_is_inline(constant->id))
		return exclude_in_tag(excluded, id_tag(constant->id), constant, least, most);
	return NIL;
}

static List *
subtract_one(const List *spans, const IdSpan *gap)
{
	List *left = NIL;
	ListCell *cell;

	foreach(cell, spans)
	{
		const IdSpan *span = lfirst(cell);

		if (span->low < gap->low)
			left = lappend(left, make_span(span->low, Min(span->high, gap->low - 1)));
		if (span->high > gap->high)
			left = lappend(left, make_span(Max(span->low, gap->high + 1), span->high));
	}
	return left;
}

List *
spans_subtract(List *spans, const List *excluded)
{
	ListCell *cell;

	if (spans == NIL)
		spans = list_make1(make_span(0, MAX_TERM_ID));
	foreach(cell, excluded)
	{
		const IdSpan *gap = lfirst(cell);

		if (gap->low <= gap->high)
			spans = subtract_one(spans, gap);
	}
	return spans;
}
