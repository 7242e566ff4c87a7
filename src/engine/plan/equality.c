/*
 * equality.c
 *	  Turns filters that test equality into joins.
 *
 * A join compares terms, while "=" compares values, so each rewrite first makes sure that the two
 * agree for the terms in question.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/plan/block.h"
#include "engine/plan/equality.h"
#include "engine/plan/estimate.h"

static void
substitute_in_quads(Logical *block, VarId var, Slot replacement)
{
	ListCell *cell;

	foreach(cell, block->inputs)
	{
		Logical *quad = lfirst(cell);
		Slot slots[3];

		if (quad->kind != LOGICAL_QUAD || !bms_is_member(var, quad->mentions))
			continue;
		for (int i = 0; i < lengthof(slots); i++)
			slots[i] = quad->slots[i].var == var ? replacement : quad->slots[i];
		lfirst(cell) = logical_quad(slots[QUAD_SUBJECT], slots[QUAD_PREDICATE], slots[QUAD_OBJECT],
									quad->graph);
	}
}

/* Is a term equal to nothing but itself? */
static bool
id_equals_only_itself(TermId id)
{
	return id_tag(id) >= ID_BLANK && id_tag(id) <= ID_LANG_STRING;
}

/* Collects the only terms with which *var can pass; false if the formula is not like that. */
static bool
collect_candidates(const Formula *formula, VarId *var, List **constants)
{
	bool same_term = formula_is_builtin(formula, FN_SAME_TERM);
	bool symmetric = same_term || formula_is_builtin(formula, FN_EQUAL);
	int tested;

	check_stack_depth();
	if (formula_is_builtin(formula, FN_OR))
	{
		for (int i = 0; i < formula->nargs; i++)
			if (!collect_candidates(formula->args[i], var, constants))
				return false;
		return true;
	}
	if (!symmetric && !formula_is_builtin(formula, FN_IN))
		return false;

	tested = symmetric && formula->args[0]->kind == FORMULA_CONSTANT ? 1 : 0;
	if (formula->args[tested]->kind != FORMULA_VARIABLE ||
		(*var != NO_VAR && *var != formula->args[tested]->var))
		return false;
	*var = formula->args[tested]->var;
	for (int i = 0; i < formula->nargs; i++)
	{
		Formula *other = formula->args[i];

		if (i == tested)
			continue;
		if (!formula_is_certain(other, NULL) || !(same_term || id_equals_only_itself(other->id)))
			return false;
		*constants = lappend(*constants, other);
	}
	return true;
}

static void
join_with_candidates(Logical *block, Tail *filter, VarId var, TermId *ids, int count)
{
	count = id_set_make(ids, count)->count;
	block->inputs = lappend(block->inputs, logical_values(list_make1_int(var), ids, count));
	filter->selectivity = 1;
}

void
equality_join_constants(Logical *block, Tail *filter)
{
	VarId var = NO_VAR;
	List *constants = NIL;
	TermId *ids;
	ListCell *cell;

	if (!collect_candidates(filter->formula, &var, &constants))
		return;
	ids = palloc(list_length(constants) * sizeof(TermId));
	foreach(cell, constants)
		ids[foreach_current_index(cell)] = ((Formula *) lfirst(cell))->id;
	join_with_candidates(block, filter, var, ids, list_length(constants));
}

void
equality_inline_values(Logical *block)
{
	ListCell *cell;

	foreach(cell, block->inputs)
	{
		const Logical *values = lfirst(cell);

		if (values->kind != LOGICAL_VALUES || values->nrows != 1)
			continue;
		for (int i = 0; i < list_length(values->vars); i++)
			if (values->cells[i] != UNBOUND_ID)
				substitute_in_quads(block, list_nth_int(values->vars, i),
									(Slot){NO_VAR, values->cells[i]});
	}
}

/* Do the block's quads show that the variable never has an id between these? */
static bool
never_between(Execution *exec, const Logical *block, VarId var, TermId low, TermId high)
{
	ListCell *cell;

	foreach(cell, block->inputs)
	{
		const Logical *quad = lfirst(cell);

		if (quad->kind != LOGICAL_QUAD || !bms_is_member(var, quad->certain))
			continue;
		if (quad->slots[QUAD_OBJECT].var != var || quad->slots[QUAD_SUBJECT].var == var ||
			(quad->slots[QUAD_PREDICATE].var == NO_VAR &&
			 estimate_objects(exec->store, quad, (IdSpan){low, high}) == 0))
			return true;
	}
	return false;
}

/* Is it an IRI, a blank node or a string, if it is anything? */
static bool
formula_equals_only_itself(Execution *exec, const Logical *block, const Formula *formula)
{
	if (formula->kind == FORMULA_VARIABLE)
		return never_between(exec, block, formula->var, id_make(ID_TYPED, 0), MAX_TERM_ID);
	if (formula->kind != FORMULA_BUILTIN)
		return false;
	switch (formula->builtin)
	{
		case FN_STR:
		case FN_LANG:
		case FN_DATATYPE:
		case FN_IRI:
		case FN_SUBSTR:
		case FN_UCASE:
		case FN_LCASE:
		case FN_STRBEFORE:
		case FN_STRAFTER:
		case FN_ENCODE_FOR_URI:
		case FN_CONCAT:
		case FN_REPLACE:
			return true;
		default:
			return false;
	}
}

/* Are its only literals that compare by value inline ones with this tag? */
static bool
is_inline_as(Execution *exec, const Logical *block, const Formula *formula, IdTag tag)
{
	return formula->kind == FORMULA_VARIABLE &&
		   never_between(exec, block, formula->var, id_make(ID_TYPED, 0), id_make(tag, 0) - 1) &&
		   never_between(exec, block, formula->var, id_make(tag + 1, 0), MAX_TERM_ID);
}

static bool
tests_identity(Execution *exec, const Logical *block, const Formula *test)
{
	if (formula_is_builtin(test, FN_SAME_TERM) ||
		formula_equals_only_itself(exec, block, test->args[0]) ||
		formula_equals_only_itself(exec, block, test->args[1]))
		return true;
	for (IdTag tag = ID_BOOLEAN; tag <= ID_DATE_TIME_UTC; tag++)
		if (is_inline_as(exec, block, test->args[0], tag) &&
			is_inline_as(exec, block, test->args[1], tag))
			return true;
	return false;
}

static bool
only_in_triples(const Logical *block, VarId var)
{
	bool found = false;
	ListCell *cell;

	foreach(cell, block->inputs)
	{
		const Logical *member = lfirst(cell);

		if (!bms_is_member(var, member->mentions))
			continue;
		if (member->kind != LOGICAL_QUAD || member->graph.slot.var == var)
			return false;
		found = true;
	}
	return found;
}

static bool
some_member_binds(const Logical *block, VarId var)
{
	ListCell *cell;

	foreach(cell, block->inputs)
		if (bms_is_member(var, ((Logical *) lfirst(cell))->certain))
			return true;
	return false;
}

/* A tail gives the replaced variable its value back. */
static bool
merge_variables(Logical *block, Formula *kept, const Formula *replaced)
{
	if (kept->kind != FORMULA_VARIABLE || replaced->kind != FORMULA_VARIABLE ||
		!some_member_binds(block, kept->var) || !only_in_triples(block, replaced->var))
		return false;
	substitute_in_quads(block, replaced->var, (Slot){kept->var});
	block->tails = lcons(tail_extend(replaced->var, kept), block->tails);
	return true;
}

/* The members that are joined, directly or not, with those that bind the variables. */
static List *
connected_members(const Logical *block, const Bitmapset *vars)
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

/* Members that only the filter connects would otherwise make a cross product. */
static bool
join_on_computed_key(Execution *exec, Logical *block, Formula *left, Formula *right)
{
	List *left_members = connected_members(block, left->mentions);
	List *right_members = connected_members(block, right->mentions);
	VarId key;
	ListCell *cell;

	foreach(cell, left_members)
		if (list_member_ptr(right_members, lfirst(cell)))
			return false;
	if (has_service(block))
		return false;

	key = right->kind == FORMULA_VARIABLE ? right->var : execution_add_var(exec, NULL);
	give_members_a_key(block, left_members, key, left);
	if (right->kind != FORMULA_VARIABLE)
		give_members_a_key(block, right_members, key, right);
	return true;
}

static bool
members_bind_all(const Logical *block, const Bitmapset *vars)
{
	for (VarId var = -1; (var = bms_next_member(vars, var)) >= 0;)
		if (!some_member_binds(block, var))
			return false;
	return true;
}

void
equality_join_members(Execution *exec, Logical *block, Tail *filter)
{
	const Formula *test = filter->formula;
	Formula *left;
	Formula *right;

	if (!formula_is_builtin(test, FN_SAME_TERM) && !formula_is_builtin(test, FN_EQUAL))
		return;
	left = test->args[test->args[0]->kind == FORMULA_VARIABLE];
	right = test->args[test->args[0]->kind != FORMULA_VARIABLE];
	if (bms_is_empty(left->mentions) || bms_is_empty(right->mentions) ||
		bms_overlap(left->mentions, right->mentions) || !members_bind_all(block, test->mentions) ||
		!tests_identity(exec, block, test))
		return;
	if (merge_variables(block, right, left) || merge_variables(block, left, right) ||
		join_on_computed_key(exec, block, left, right))
		filter->selectivity = 1;
}

/* Like merge_variables(), for a kept variable that only the outer block binds. */
static bool
merge_with_outer(Logical *inner, const Logical *outer, Formula *kept, const Formula *replaced)
{
	if (!some_member_binds(outer, kept->var) || connected_members(inner, kept->mentions) != NIL ||
		!only_in_triples(inner, replaced->var))
		return false;
	substitute_in_quads(inner, replaced->var, (Slot){kept->var});
	inner->tails = lcons(tail_extend(replaced->var, kept), inner->tails);
	inner->certain = bms_union(inner->certain, kept->mentions);
	inner->possible = bms_union(inner->possible, kept->mentions);
	inner->mentions = bms_union(inner->mentions, kept->mentions);
	return true;
}

/* An OPTIONAL or EXISTS, and the block that it is a tail of. */
typedef struct Nesting
{
	Execution *exec;
	Logical *outer;
	Tail *tail;
	Logical *inner;
} Nesting;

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

/* Like join_on_computed_key().  The outer block computes its key just before the tail. */
static bool
key_with_outer(const Nesting *nesting, Formula *outside, Formula *inside)
{
	Logical *outer = nesting->outer;
	Logical *inner = nesting->inner;
	int position;
	Bitmapset *bound = bound_before(outer, nesting->tail, &position);
	List *members = connected_members(inner, inside->mentions);
	VarId key;
	ListCell *cell;

	if (members == NIL || !members_bind_all(inner, inside->mentions) || has_service(inner) ||
		!bms_overlap(outside->mentions, bound) || bms_overlap(outside->mentions, inner->possible))
		return false;
	foreach(cell, members)
		if (bms_overlap(((Logical *) lfirst(cell))->mentions, bound))
			return false;

	key = execution_add_var(nesting->exec, NULL);
	give_members_a_key(inner, members, key, inside);
	inner->possible = bms_add_member(bms_copy(inner->possible), key);
	inner->mentions = bms_add_member(bms_copy(inner->mentions), key);
	nesting->tail->reads = bms_add_member(nesting->tail->reads, key);
	outer->tails = list_insert_nth(outer->tails, position, tail_extend(key, outside));
	return true;
}

static bool
join_inner_block(const Nesting *nesting, Tail *filter, bool may_merge)
{
	const Formula *test = filter->formula;
	Logical both = {LOGICAL_BLOCK};
	Formula **sides;

	if (filter->kind != TAIL_FILTER || !formula_is_movable(test) ||
		(!formula_is_builtin(test, FN_SAME_TERM) && !formula_is_builtin(test, FN_EQUAL)))
		return false;
	both.inputs = list_concat_copy(nesting->outer->inputs, nesting->inner->inputs);
	if (!tests_identity(nesting->exec, &both, test))
		return false;

	sides = test->args;
	may_merge &= sides[0]->kind == FORMULA_VARIABLE && sides[1]->kind == FORMULA_VARIABLE;
	if (!(may_merge && (merge_with_outer(nesting->inner, nesting->outer, sides[0], sides[1]) ||
						merge_with_outer(nesting->inner, nesting->outer, sides[1], sides[0]))) &&
		!key_with_outer(nesting, sides[0], sides[1]) &&
		!key_with_outer(nesting, sides[1], sides[0]))
		return false;
	filter->selectivity = 1;
	return true;
}

static void
join_optional(Execution *exec, Logical *block, Tail *optional)
{
	ListCell *cell;

	foreach(cell, optional->conditions)
	{
		Nesting nesting = {exec, block, optional, optional->pattern};
		Tail *condition = lfirst(cell);

		if (nesting.inner->kind != LOGICAL_BLOCK)
			nesting.inner = block_join(block_empty(), nesting.inner);

		/* The pattern's own tails must go on seeing the outer variable as unbound. */
		if (join_inner_block(&nesting, condition,
							 !bms_overlap(condition->reads, nesting.inner->sensitive)))
			optional->pattern = nesting.inner;
	}
}

void
equality_join_nested(Execution *exec, Logical *block, Tail *tail)
{
	ListCell *cell;
	ListCell *filter;

	if (tail->kind == TAIL_OPTIONAL)
		join_optional(exec, block, tail);
	if (tail->formula == NULL)
		return;
	foreach(cell, tail->formula->exists)
	{
		Nesting nesting = {exec, block, tail, ((Formula *) lfirst(cell))->pattern};
		List *tails = list_copy(nesting.inner->tails);

		foreach(filter, tails)
			join_inner_block(&nesting, lfirst(filter), true);
	}
}
