/*
 * rewrite.c
 *	  Turns what filters say into narrower lookups.
 *
 * A filter stays where it is, so each rewrite need only avoid losing rows that the filter
 * would pass.  They all concern variables that the block's members certainly bind, whose values
 * no tail can change.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/scope.h"
#include "engine/plan/block.h"
#include "engine/plan/equality.h"
#include "engine/plan/rewrite.h"
#include "engine/plan/span.h"
#include "search/text_index.h"

static void
narrow_objects(Logical *block, Tail *filter)
{
	VarId var;
	List *excluded = spans_excluded_by(filter->formula, &var);
	ListCell *cell;

	if (excluded == NIL)
		return;
	foreach(cell, block->inputs)
	{
		Logical *quad = lfirst(cell);

		if (quad->kind == LOGICAL_QUAD && quad->slots[QUAD_OBJECT].var == var &&
			quad->slots[QUAD_SUBJECT].var != NO_VAR)
		{
			quad->spans = spans_subtract(quad->spans, excluded);
			filter->selectivity = 1;
		}
	}
}

static bool
some_quad_binds(const Logical *block, VarId var)
{
	ListCell *cell;

	foreach(cell, block->inputs)
	{
		const Logical *member = lfirst(cell);

		if (member->kind == LOGICAL_QUAD && bms_is_member(var, member->certain))
			return true;
	}
	return false;
}

/* The index is exact for stored terms, so this is the one rewrite that drops its filter. */
static void
search_text_index(Execution *exec, Logical *block, Tail *filter)
{
	const TextMatches *matches;
	Logical *values;
	VarId var;

	if (filter->formula->kind != FORMULA_EXTENSION ||
		!bms_get_singleton_member(filter->reads, &var) || !some_quad_binds(block, var))
		return;
	matches = text_index_search(exec->store, filter->formula->source);
	if (matches == NULL)
		return;
	values = logical_values(list_make1_int(var), matches->ids, matches->count);
	values->from_text_index = true;
	block->inputs = lappend(block->inputs, values);
	block->tails = list_delete_ptr(block->tails, filter);
}

/* Repeats a filter inside the branches, groups and subqueries that bind all that it reads. */
static void
copy_filter_into(Logical *node, Formula *condition)
{
	ListCell *cell;

	if (!bms_is_subset(condition->mentions, node->certain))
		return;
	switch (node->kind)
	{
		case LOGICAL_BLOCK:
			block_filter(node, condition);
			return;
		case LOGICAL_GROUP:
			if (!bms_is_subset(condition->mentions, scope_from_list(node->vars)))
				return;
			/* FALLTHROUGH */
		case LOGICAL_UNION:
		case LOGICAL_ORDER:
		case LOGICAL_DISTINCT:
			foreach(cell, node->inputs)
				lfirst(cell) = block_filter(lfirst(cell), condition);
			return;
		default:
			return;
	}
}

static bool
has_order(const Logical *node)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, node->inputs)
		if (has_order(lfirst(cell)))
			return true;
	return node->kind == LOGICAL_ORDER;
}

/* A subquery that groups need make no group that the block's VALUES would drop. */
static void
copy_values_into(Logical *node, const Logical *values)
{
	ListCell *cell;

	/* A join would disturb an order that GROUP_CONCAT shows. */
	if ((node->kind != LOGICAL_GROUP && node->kind != LOGICAL_DISTINCT) || has_order(node))
		return;
	foreach(cell, values->vars)
	{
		VarId var = lfirst_int(cell);
		Size size = values->nrows * sizeof(TermId);
		TermId *ids;

		if (!bms_is_member(var, values->certain) || !bms_is_member(var, node->certain) ||
			!list_member_int(node->vars, var))
			continue;
		ids = memcpy(palloc(size),
					 values->cells + (Size) foreach_current_index(cell) * values->nrows, size);
		linitial(node->inputs) =
			block_join(logical_input(node), logical_value_set(var, ids, values->nrows));
	}
}

static void
copy_values_into_members(const Logical *block)
{
	ListCell *values;
	ListCell *member;

	foreach(values, block->inputs)
	{
		if (((Logical *) lfirst(values))->kind != LOGICAL_VALUES)
			continue;
		CHECK_FOR_INTERRUPTS();
		foreach(member, block->inputs)
			copy_values_into(lfirst(member), lfirst(values));
	}
}

static List *
filters_on_members(const Logical *block)
{
	Bitmapset *bound = NULL;
	List *filters = NIL;
	ListCell *cell;

	foreach(cell, block->inputs)
		bound = bms_add_members(bound, ((Logical *) lfirst(cell))->certain);
	foreach(cell, block->tails)
	{
		Tail *tail = lfirst(cell);

		if (tail->kind == TAIL_FILTER && formula_is_movable(tail->formula) &&
			!bms_is_empty(tail->reads) && bms_is_subset(tail->reads, bound))
			filters = lappend(filters, tail);
	}
	return filters;
}

static void
rewrite_block(Execution *exec, Logical *block)
{
	List *filters = filters_on_members(block);
	List *tails = list_copy(block->tails);
	ListCell *cell;
	ListCell *member;

	copy_values_into_members(block);
	foreach(cell, tails)
		equality_join_nested(exec, block, lfirst(cell));
	foreach(cell, filters)
	{
		CHECK_FOR_INTERRUPTS();
		search_text_index(exec, block, lfirst(cell));
		equality_join_members(exec, block, lfirst(cell));
	}
	equality_join_values(exec, block);

	/* The members no longer bind the variables that were merged away. */
	filters = filters_on_members(block);
	foreach(cell, filters)
	{
		foreach(member, block->inputs)
			copy_filter_into(lfirst(member), ((Tail *) lfirst(cell))->formula);
		equality_join_constants(block, lfirst(cell));
	}
	equality_inline_values(block);
	foreach(cell, filters)
		narrow_objects(block, lfirst(cell));
}

static void
rewrite_formula(Execution *exec, const Formula *formula)
{
	ListCell *cell;

	if (formula == NULL)
		return;
	foreach(cell, formula->exists)
		rewrite_logical(exec, ((Formula *) lfirst(cell))->pattern);
}

static void
rewrite_tails(Execution *exec, const List *tails)
{
	ListCell *cell;

	foreach(cell, tails)
	{
		const Tail *tail = lfirst(cell);

		rewrite_formula(exec, tail->formula);
		rewrite_tails(exec, tail->conditions);
		if (tail->pattern != NULL)
			rewrite_logical(exec, tail->pattern);
	}
}

/* Sorting after DISTINCT is the same and cheaper, if the keys are among its variables. */
static void
sort_after_distinct(Logical *distinct)
{
	Logical *order = logical_input(distinct);
	ListCell *cell;

	if (order->kind != LOGICAL_ORDER)
		return;
	foreach(cell, order->keys)
	{
		const Formula *key = ((SortKey *) lfirst(cell))->formula;

		if (key->is_volatile || !bms_is_subset(key->mentions, distinct->possible))
			return;
	}
	*distinct = *logical_order(logical_distinct(logical_input(order), distinct->vars), order->keys);
}

void
rewrite_logical(Execution *exec, Logical *node)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (node->kind == LOGICAL_BLOCK)
		rewrite_block(exec, node);
	else if (node->kind == LOGICAL_DISTINCT)
		sort_after_distinct(node);

	foreach(cell, node->inputs)
		rewrite_logical(exec, lfirst(cell));
	rewrite_tails(exec, node->tails);
	foreach(cell, node->aggregates)
		rewrite_formula(exec, ((AggregateCall *) lfirst(cell))->argument);
	foreach(cell, node->keys)
		rewrite_formula(exec, ((SortKey *) lfirst(cell))->formula);
}
