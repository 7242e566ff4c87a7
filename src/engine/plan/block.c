/*
 * block.c
 *	  Builds blocks, as large as the scope of their variables allows.
 *
 * Joining a block with a pattern that binds none of its sensitive variables gives the same
 * solutions whether the join comes before its tails or after.  That one rule lets joins move past
 * FILTER, BIND, OPTIONAL and MINUS, and keeps them from doing so where it would change the answer.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/plan/block.h"
#include "engine/settings.h"

Logical *
block_empty(void)
{
	return logical_make(LOGICAL_BLOCK);
}

static void
add_bindings(Logical *block, const Logical *member)
{
	block->certain = bms_add_members(block->certain, member->certain);
	block->possible = bms_add_members(block->possible, member->possible);
}

static Logical *
add_member(Logical *block, Logical *member)
{
	block->inputs = lappend(block->inputs, member);
	add_bindings(block, member);
	logical_absorb(block, member);
	return block;
}

static Logical *
as_block(Logical *node)
{
	return node->kind == LOGICAL_BLOCK ? node : add_member(block_empty(), node);
}

static bool
can_open(const Logical *node, const Logical *other)
{
	return node->kind == LOGICAL_BLOCK &&
		   (node->tails == NIL ||
			(engine_enable_rewrites && !bms_overlap(node->sensitive, other->possible)));
}

Logical *
block_join(Logical *left, Logical *right)
{
	bool open_right = can_open(right, left);
	Logical *block = can_open(left, right) ? left : add_member(block_empty(), left);

	if (!open_right)
		return add_member(block, right);

	block->inputs = list_concat(block->inputs, right->inputs);
	block->tails = list_concat(block->tails, right->tails);
	add_bindings(block, right);
	block->mentions = bms_add_members(block->mentions, right->mentions);
	block->sensitive = bms_add_members(block->sensitive, right->sensitive);
	block->nested_sensitive = bms_add_members(block->nested_sensitive, right->nested_sensitive);
	return block;
}

static Logical *
add_tail(Logical *input, Tail *tail)
{
	Logical *block = as_block(input);
	Bitmapset *uncertain = bms_difference(tail->reads, block->certain);

	block->tails = lappend(block->tails, tail);
	block->sensitive = bms_join(block->sensitive, uncertain);
	block->mentions = bms_add_members(block->mentions, tail->reads);
	block->possible = bms_add_members(block->possible, tail->binds);
	if (tail->pattern != NULL)
		logical_absorb(block, tail->pattern);
	return block;
}

static Tail *
make_tail(TailKind kind, const Bitmapset *reads)
{
	Tail *tail = palloc0(sizeof(Tail));

	tail->kind = kind;
	tail->reads = bms_copy(reads);
	return tail;
}

static double
guess_selectivity(const Formula *condition)
{
	if (formula_is_builtin(condition, FN_EQUAL) || formula_is_builtin(condition, FN_SAME_TERM))
		return 0.1;
	if (formula_is_builtin(condition, FN_NOT_EQUAL) || formula_is_builtin(condition, FN_BOUND) ||
		formula_is_builtin(condition, FN_IS_IRI) || formula_is_builtin(condition, FN_IS_LITERAL))
		return 0.95;
	return condition->exists != NIL ? 0.5 : 0.33;
}

static Tail *
tail_filter(Formula *condition)
{
	Tail *tail = make_tail(TAIL_FILTER, condition->mentions);

	tail->formula = condition;
	tail->selectivity = guess_selectivity(condition);
	return tail;
}

Tail *
tail_extend(VarId var, Formula *formula)
{
	Tail *tail = make_tail(TAIL_EXTEND, formula->mentions);

	tail->formula = formula;
	tail->var = var;
	tail->reads = bms_add_member(tail->reads, var);
	tail->binds = bms_make_singleton(var);
	return tail;
}

Logical *
block_filter(Logical *input, Formula *condition)
{
	return add_tail(input, tail_filter(condition));
}

Logical *
block_extend(Logical *input, VarId var, Formula *formula)
{
	Logical *block = add_tail(input, tail_extend(var, formula));

	if (formula_is_certain(formula, block->certain))
		block->certain = bms_add_member(block->certain, var);
	return block;
}

Logical *
block_optional(Logical *left, Logical *right, List *conditions)
{
	Tail *tail = make_tail(TAIL_OPTIONAL, right->possible);
	ListCell *cell;

	foreach(cell, conditions)
	{
		Formula *condition = lfirst(cell);

		if (engine_enable_rewrites && !condition->is_volatile &&
			bms_is_subset(condition->mentions, right->certain))
			right = block_filter(right, condition);
		else
		{
			tail->conditions = lappend(tail->conditions, tail_filter(condition));
			tail->reads = bms_add_members(tail->reads, condition->mentions);
		}
	}
	tail->pattern = right;
	tail->binds = bms_copy(right->possible);
	return add_tail(left, tail);
}

Logical *
block_minus(Logical *left, Logical *right, VarId graph_var)
{
	Bitmapset *shared = bms_intersect(left->possible, right->possible);
	bool always_shares;
	Tail *tail;
	ListCell *cell;

	check_stack_depth();
	if (graph_var != NO_VAR)
		shared = bms_del_member(shared, graph_var);
	if (bms_is_empty(shared))
		return left;

	/* A branch may well have a key to be found by, where the whole union has none. */
	always_shares = bms_overlap(shared, bms_intersect(left->certain, right->certain));
	if (!always_shares && right->kind == LOGICAL_UNION)
	{
		foreach(cell, right->inputs)
			left = block_minus(left, lfirst(cell), graph_var);
		return left;
	}

	tail = make_tail(TAIL_MINUS, right->possible);
	tail->pattern = right;
	tail->overlap = always_shares ? NULL : shared;
	return add_tail(left, tail);
}

bool
block_members_bind(const Logical *block, const Bitmapset *vars)
{
	Bitmapset *missing = bms_copy(vars);
	ListCell *cell;

	foreach(cell, block->inputs)
		missing = bms_del_members(missing, ((Logical *) lfirst(cell))->certain);
	return bms_is_empty(missing);
}

List *
block_connected_members(const Logical *block, const Bitmapset *vars)
{
	Bitmapset *reached = bms_copy(vars);
	List *members = NIL;
	int before;
	ListCell *cell;

	do
	{
		CHECK_FOR_INTERRUPTS();
		before = list_length(members);
		members = NIL;
		foreach(cell, block->inputs)
		{
			Logical *member = lfirst(cell);

			if (!bms_overlap(member->mentions, reached))
				continue;
			members = lappend(members, member);
			reached = bms_add_members(reached, member->mentions);
		}
	} while (list_length(members) > before);
	return members;
}
