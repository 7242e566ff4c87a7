/*
 * equality.c
 *	  Turns filters that test equality into joins.
 *
 * A join compares terms, while "=" compares values.  So a rewrite either makes sure that the two
 * agree for the terms in question, or joins on a key that equal values share.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/plan/block.h"
#include "engine/plan/equality.h"
#include "engine/plan/estimate.h"
#include "engine/plan/join_key.h"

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
	block->inputs = lappend(block->inputs, logical_value_set(var, ids, list_length(constants)));
	filter->selectivity = 1;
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

/* A tail gives the replaced variable its value back. */
static bool
merge_variables(Logical *block, Formula *kept, const Formula *replaced)
{
	if (kept->kind != FORMULA_VARIABLE || replaced->kind != FORMULA_VARIABLE ||
		!block_members_bind(block, kept->mentions) || !only_in_triples(block, replaced->var))
		return false;
	substitute_in_quads(block, replaced->var, (Slot){kept->var});
	block->tails = lcons(tail_extend(replaced->var, kept), block->tails);
	return true;
}

static bool
is_equality(const Tail *filter)
{
	return filter->kind == TAIL_FILTER && formula_is_movable(filter->formula) &&
		   (formula_is_builtin(filter->formula, FN_SAME_TERM) ||
			formula_is_builtin(filter->formula, FN_EQUAL));
}

void
equality_join_members(Execution *exec, Logical *block, Tail *filter)
{
	const Formula *test = filter->formula;
	Formula *left;
	Formula *right;

	if (!is_equality(filter))
		return;
	left = test->args[test->args[0]->kind == FORMULA_VARIABLE];
	right = test->args[test->args[0]->kind != FORMULA_VARIABLE];
	if (bms_is_empty(left->mentions) || bms_is_empty(right->mentions) ||
		bms_overlap(left->mentions, right->mentions) ||
		!block_members_bind(block, test->mentions) || !tests_identity(exec, block, test))
		return;
	if (merge_variables(block, right, left) || merge_variables(block, left, right) ||
		join_key_members(exec, block, left, right, false))
		filter->selectivity = 1;
}

/* For a variable that a BIND before the tail at "position" gives its value, what it is bound to. */
static Formula *
definition(const Logical *block, int position, Formula *formula)
{
	while (--position >= 0 && formula->kind == FORMULA_VARIABLE)
	{
		const Tail *tail = list_nth(block->tails, position);

		if (tail->kind == TAIL_EXTEND && tail->var == formula->var &&
			formula_is_movable(tail->formula))
			formula = tail->formula;
	}
	return formula;
}

void
equality_join_values(Execution *exec, Logical *block)
{
	ListCell *cell;

	foreach(cell, block->tails)
	{
		Tail *filter = lfirst(cell);
		int position = foreach_current_index(cell);

		CHECK_FOR_INTERRUPTS();
		if (is_equality(filter) &&
			join_key_members(exec, block, definition(block, position, filter->formula->args[0]),
							 definition(block, position, filter->formula->args[1]), true))
			filter->selectivity = 1;
	}
}

/* Like merge_variables(), for a kept variable that only the outer block binds. */
static bool
merge_with_outer(Logical *inner, const Logical *outer, Formula *kept, const Formula *replaced)
{
	if (!block_members_bind(outer, kept->mentions) ||
		block_connected_members(inner, kept->mentions) != NIL ||
		!only_in_triples(inner, replaced->var))
		return false;
	substitute_in_quads(inner, replaced->var, (Slot){kept->var});
	inner->tails = lcons(tail_extend(replaced->var, kept), inner->tails);
	inner->certain = bms_union(inner->certain, kept->mentions);
	inner->possible = bms_union(inner->possible, kept->mentions);
	inner->mentions = bms_union(inner->mentions, kept->mentions);
	return true;
}

static bool
join_by_key(const Nesting *nesting, Formula *const *sides, bool by_value)
{
	return join_key_nested(nesting, sides[0], sides[1], by_value) ||
		   join_key_nested(nesting, sides[1], sides[0], by_value);
}

static bool
join_by_term(const Nesting *nesting, const Tail *filter)
{
	Formula *const *sides = filter->formula->args;
	Logical both = {LOGICAL_BLOCK};

	/* An OPTIONAL's own tails must go on seeing the outer variable as unbound. */
	bool may_merge = sides[0]->kind == FORMULA_VARIABLE && sides[1]->kind == FORMULA_VARIABLE &&
					 (nesting->tail->kind != TAIL_OPTIONAL ||
					  !bms_overlap(filter->reads, nesting->inner->sensitive));

	both.inputs = list_concat_copy(nesting->outer->inputs, nesting->inner->inputs);
	if (!tests_identity(nesting->exec, &both, filter->formula))
		return false;
	if (may_merge && (merge_with_outer(nesting->inner, nesting->outer, sides[0], sides[1]) ||
					  merge_with_outer(nesting->inner, nesting->outer, sides[1], sides[0])))
		return true;
	return join_by_key(nesting, sides, false);
}

/* Joins by term come first, since one by value would stand in their way. */
static bool
join_inner_block(const Nesting *nesting, const List *filters)
{
	bool joined = false;
	ListCell *cell;

	for (int by_value = false; by_value <= true; by_value++)
	{
		foreach(cell, filters)
		{
			Tail *filter = lfirst(cell);

			if (is_equality(filter) &&
				(by_value ? join_by_key(nesting, filter->formula->args, true) :
							join_by_term(nesting, filter)))
			{
				filter->selectivity = 1;
				joined = true;
			}
		}
	}
	return joined;
}

void
equality_join_nested(Execution *exec, Logical *block, Tail *tail)
{
	Nesting nesting = {exec, block, tail, tail->pattern};
	ListCell *cell;

	if (tail->conditions != NIL)
	{
		if (nesting.inner->kind != LOGICAL_BLOCK)
			nesting.inner = block_join(block_empty(), nesting.inner);
		if (join_inner_block(&nesting, tail->conditions))
			tail->pattern = nesting.inner;
	}
	if (tail->formula == NULL)
		return;
	foreach(cell, tail->formula->exists)
	{
		nesting.inner = ((Formula *) lfirst(cell))->pattern;
		join_inner_block(&nesting, list_copy(nesting.inner->tails));
	}
}
