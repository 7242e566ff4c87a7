/*
 * rewrite.c
 *	  Turns what filters say into narrower lookups.
 *
 * A filter always stays where it is, so each rewrite need only avoid losing rows that the filter
 * would pass.  They all concern variables that the block's members certainly bind, whose values
 * no tail can change.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/scope.h"
#include "engine/plan/block.h"
#include "engine/plan/estimate.h"
#include "engine/plan/rewrite.h"
#include "engine/plan/span.h"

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
equals_only_itself(TermId id)
{
	return id_tag(id) >= ID_BLANK && id_tag(id) <= ID_LANG_STRING;
}

/* Adds to "ids" the only terms with which *var can pass; false if the formula is not like that. */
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
		if (!formula_is_certain(other, NULL) || !(same_term || equals_only_itself(other->id)))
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

/* FILTER(?x = <a>) and FILTER(?x IN (<a>, <b>)) are joins with VALUES. */
static void
join_with_constants(Logical *block, Tail *filter)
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

/* With the terms in the patterns themselves, the estimates are exact. */
static void
inline_single_rows(Logical *block)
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

static bool
only_binds_terms_equal_to_themselves(Execution *exec, const Logical *block, VarId var)
{
	IdSpan by_value = {id_make(ID_TYPED, 0), MAX_TERM_ID};
	ListCell *cell;

	foreach(cell, block->inputs)
	{
		const Logical *quad = lfirst(cell);

		if (quad->kind != LOGICAL_QUAD || !bms_is_member(var, quad->certain))
			continue;
		if (quad->slots[QUAD_OBJECT].var != var || quad->slots[QUAD_SUBJECT].var == var ||
			(quad->slots[QUAD_PREDICATE].var == NO_VAR &&
			 estimate_objects(exec->store, quad, by_value) == 0))
			return true;
	}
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

/*
 * FILTER(?a = ?b) makes the two one variable, so that their patterns join.  Returns the tail that
 * gives the replaced one its value back, or NULL.
 */
static Tail *
merge_variables(Execution *exec, Logical *block, Tail *filter)
{
	const Formula *formula = filter->formula;
	bool same_term = formula_is_builtin(formula, FN_SAME_TERM);

	if (!(same_term || formula_is_builtin(formula, FN_EQUAL)) ||
		formula->args[0]->kind != FORMULA_VARIABLE || formula->args[1]->kind != FORMULA_VARIABLE ||
		formula->args[0]->var == formula->args[1]->var)
		return NULL;
	if (!same_term && !only_binds_terms_equal_to_themselves(exec, block, formula->args[0]->var) &&
		!only_binds_terms_equal_to_themselves(exec, block, formula->args[1]->var))
		return NULL;

	for (int i = 0; i < 2; i++)
	{
		Formula *kept = formula->args[i];
		VarId replaced = formula->args[1 - i]->var;

		if (some_member_binds(block, kept->var) && only_in_triples(block, replaced))
		{
			substitute_in_quads(block, replaced, (Slot){kept->var});
			filter->selectivity = 1;
			return tail_extend(replaced, kept);
		}
	}
	return NULL;
}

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
			quad->slots[QUAD_PREDICATE].var == NO_VAR && quad->slots[QUAD_SUBJECT].var != NO_VAR)
		{
			quad->spans = spans_subtract(quad->spans, excluded);
			filter->selectivity = 1;
		}
	}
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
	ListCell *cell;
	ListCell *member;

	foreach(cell, filters)
	{
		Tail *filter = lfirst(cell);
		Tail *restore = merge_variables(exec, block, filter);

		CHECK_FOR_INTERRUPTS();
		if (restore != NULL)
			block->tails = lcons(restore, block->tails);
	}

	/* The members no longer bind the variables that were merged away. */
	filters = filters_on_members(block);
	foreach(cell, filters)
	{
		foreach(member, block->inputs)
			copy_filter_into(lfirst(member), ((Tail *) lfirst(cell))->formula);
		join_with_constants(block, lfirst(cell));
	}
	inline_single_rows(block);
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
