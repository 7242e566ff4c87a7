/*
 * join_key.c
 *	  Joins patterns that only a filter connects, on a key that each side computes.
 *
 * A key that cannot be computed stays unbound and joins with every row, so the filter has the last
 * word in any case.
 */
#include "postgres.h"

#include "engine/plan/block.h"
#include "engine/plan/estimate.h"
#include "engine/plan/join_key.h"

/* Comparing a row with so few others is quicker than computing its key. */
#define FEW_ROWS 4

static bool
has_few_rows(Execution *exec, const List *members)
{
	ListCell *cell;

	foreach(cell, members)
	{
		const Logical *member = lfirst(cell);

		if (!(member->kind == LOGICAL_GROUP && member->vars == NIL) &&
			!(member->kind == LOGICAL_VALUES && member->nrows <= FEW_ROWS) &&
			!(member->kind == LOGICAL_QUAD &&
			  estimate_matches(exec->store, member->slots, &member->graph) <= FEW_ROWS))
			return false;
	}
	return true;
}

/* Where the members leave a variable unbound it gives no key, but a call might give a wrong one. */
static bool
members_can_compute(const Logical *block, const Formula *formula)
{
	return formula->kind == FORMULA_VARIABLE ||
		   (!bms_is_empty(formula->mentions) && block_members_bind(block, formula->mentions));
}

static Formula *
key_formula(Formula *formula, bool by_value)
{
	return by_value ? formula_equality_key(formula) : formula;
}

static void
give_members_a_key(Logical *block, const List *members, VarId key, Formula *formula)
{
	Logical *joined = block_empty();
	ListCell *cell;

	foreach(cell, members)
		joined = block_join(joined, lfirst(cell));
	block->inputs =
		lappend(list_difference_ptr(block->inputs, members), block_extend(joined, key, formula));
}

static bool
has_service(const Logical *block)
{
	ListCell *cell;

	foreach(cell, block->inputs)
		if (((Logical *) lfirst(cell))->kind == LOGICAL_SERVICE)
			return true;
	return false;
}

bool
join_key_members(Execution *exec, Logical *block, Formula *left, Formula *right, bool by_value)
{
	List *left_members;
	List *right_members;
	VarId key;

	if (!members_can_compute(block, left) || !members_can_compute(block, right) ||
		has_service(block))
		return false;
	left_members = block_connected_members(block, left->mentions);
	right_members = block_connected_members(block, right->mentions);
	if (left_members == NIL || right_members == NIL ||
		list_member_ptr(right_members, linitial(left_members)))
		return false;
	if (has_few_rows(exec, right_members))
		return false;

	/* The patterns that bind a variable can look its values up. */
	if (!by_value && right->kind == FORMULA_VARIABLE && block_members_bind(block, right->mentions))
	{
		give_members_a_key(block, left_members, right->var, left);
		return true;
	}
	if (has_few_rows(exec, left_members))
		return false;
	key = execution_add_var(exec, NULL);
	give_members_a_key(block, left_members, key, key_formula(left, by_value));
	give_members_a_key(block, right_members, key, key_formula(right, by_value));
	return true;
}

/* The variables that may be bound when the tail runs, and its place among the block's. */
static Bitmapset *
bound_before(const Logical *block, const Tail *tail, int *position)
{
	Bitmapset *bound = NULL;
	ListCell *cell;

	foreach(cell, block->inputs)
		bound = bms_add_members(bound, ((Logical *) lfirst(cell))->possible);
	for (*position = 0; list_nth(block->tails, *position) != tail; ++*position)
		bound = bms_add_members(bound, ((Tail *) list_nth(block->tails, *position))->binds);
	return bound;
}

bool
join_key_nested(const Nesting *nesting, Formula *outside, Formula *inside, bool by_value)
{
	Logical *outer = nesting->outer;
	Logical *inner = nesting->inner;
	int position;
	Bitmapset *bound = bound_before(outer, nesting->tail, &position);
	List *members = block_connected_members(inner, inside->mentions);
	VarId key;
	ListCell *cell;

	if (members == NIL || !members_can_compute(inner, inside) || has_service(inner) ||
		!bms_overlap(outside->mentions, bound) || bms_overlap(outside->mentions, inner->possible))
		return false;
	foreach(cell, members)
		if (bms_overlap(((Logical *) lfirst(cell))->mentions, bound))
			return false;
	if (has_few_rows(nesting->exec, members) || has_few_rows(nesting->exec, outer->inputs))
		return false;

	key = execution_add_var(nesting->exec, NULL);
	give_members_a_key(inner, members, key, key_formula(inside, by_value));
	inner->possible = bms_add_member(bms_copy(inner->possible), key);
	inner->mentions = bms_add_member(bms_copy(inner->mentions), key);
	nesting->tail->reads = bms_add_member(nesting->tail->reads, key);
	outer->tails =
		list_insert_nth(outer->tails, position, tail_extend(key, key_formula(outside, by_value)));
	return true;
}
