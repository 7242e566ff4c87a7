/*
 * plan_block.c
 *	  Plans a block: its members in the best order, and its filters as early as they can run.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/plan/join_order.h"
#include "engine/plan/planner.h"
#include "engine/settings.h"

static Step *
plan_apply(Step *input, Step *branch, JoinMode mode)
{
	Step *step = step_make(STEP_APPLY, input);

	step->mode = mode;
	step->branches = list_make1(branch);
	step->cost += branch->cost + input->rows * ROW_COST;
	if (mode == JOIN_MODE_LEFT)
	{
		step->possible = branch->possible;
		step->rows = Max(branch->rows, input->rows);
	}
	else if (mode != JOIN_MODE_MARK)
		step->rows /= 2;
	return step;
}

/* Any join but an inner one. */
static Step *
plan_outer_join(Planner *planner, Step *input, Logical *pattern, List *conditions, JoinMode mode)
{
	if (pattern->kind == LOGICAL_QUAD && conditions == NIL && mode != JOIN_MODE_MARK &&
		engine_enable_index_join)
		return plan_lookup(planner, input, pattern, mode);
	return plan_apply(input, plan_join(planner, plan_seed(planner, input), pattern, conditions),
					  mode);
}

/*
 * EXISTS puts the row's values in place of the pattern's variables.  That is a join if the pattern
 * is sensitive to none of them, and is what passing rows sideways does if only its own tails are.
 * Otherwise the pattern has to run for each row.
 */
static Step *
plan_exists(Planner *planner, Step *input, const Formula *exists, JoinMode mode)
{
	Logical *pattern = exists->pattern;
	Step *step;

	if (!engine_enable_rewrites || !bms_overlap(pattern->mentions, input->possible) ||
		bms_overlap(pattern->nested_sensitive, input->possible))
		step = plan_correlated(planner, input, pattern, mode);
	else if (bms_overlap(pattern->sensitive, input->possible))
		step = plan_apply(input, plan_sideways(planner, plan_seed(planner, input), pattern, NIL),
						  mode);
	else
		step = plan_outer_join(planner, input, pattern, NIL, mode);
	if (mode == JOIN_MODE_MARK)
		step_add_column(step, exists->var);
	return step;
}

Step *
plan_marks(Planner *planner, Step *input, const Formula *formula)
{
	ListCell *cell;

	foreach(cell, formula->exists)
		input = plan_exists(planner, input, lfirst(cell), JOIN_MODE_MARK);
	return input;
}

static Step *
formula_step(Planner *planner, StepKind kind, Step *input, const Formula *formula)
{
	Step *step = step_make(kind, plan_marks(planner, input, formula));

	step->formula = formula;
	step->cost += step->rows * FORMULA_COST;
	return step;
}

static Step *
plan_filter(Planner *planner, Step *input, const Tail *filter)
{
	const Formula *formula = filter->formula;
	Step *step;

	if (formula->kind == FORMULA_EXISTS)
		return plan_exists(planner, input, formula, JOIN_MODE_SEMI);
	if (formula_is_builtin(formula, FN_NOT) && formula->args[0]->kind == FORMULA_EXISTS)
		return plan_exists(planner, input, formula->args[0], JOIN_MODE_ANTI);
	step = formula_step(planner, STEP_FILTER, input, formula);
	step->rows = clamp_rows(step->rows * filter->selectivity);
	return step;
}

Step *
plan_extend(Planner *planner, Step *input, VarId var, const Formula *formula)
{
	Step *step = formula_step(planner, STEP_EXTEND, input, formula);

	step_add_column(step, var);
	if (formula_is_certain(formula, input->certain))
		step->certain = bms_add_member(bms_copy(step->certain), var);
	return step;
}

static Step *
plan_minus(Planner *planner, Step *input, const Tail *minus)
{
	Step *join;

	if (minus->overlap == NULL)
		return plan_outer_join(planner, input, minus->pattern, NIL, JOIN_MODE_ANTI);
	join = plan_hash_join(planner, plan_seed(planner, input), minus->pattern);
	join->overlap = minus->overlap;
	return plan_apply(input, join, JOIN_MODE_ANTI);
}

static Step *
plan_tail(Planner *planner, Step *input, const Tail *tail)
{
	CHECK_FOR_INTERRUPTS();
	switch (tail->kind)
	{
		case TAIL_FILTER:
			return plan_filter(planner, input, tail);
		case TAIL_EXTEND:
			return plan_extend(planner, input, tail->var, tail->formula);
		case TAIL_OPTIONAL:
			return plan_outer_join(planner, input, tail->pattern, tail->conditions, JOIN_MODE_LEFT);
		case TAIL_MINUS:
			break;
	}
	return plan_minus(planner, input, tail);
}

Step *
plan_tails(Planner *planner, Step *input, const List *tails)
{
	ListCell *cell;

	foreach(cell, tails)
		input = plan_tail(planner, input, lfirst(cell));
	return input;
}

/* A BIND gains from running early only if that lets a filter do so. */
static bool
feeds_filter(const Tail *extend, const List *tails)
{
	ListCell *cell;

	foreach(cell, tails)
	{
		const Tail *tail = lfirst(cell);

		if (tail->kind == TAIL_FILTER && bms_is_member(extend->var, tail->reads))
			return true;
	}
	return false;
}

/*
 * Runs, and takes off the list, the filters and BINDs whose variables have their final values.
 * "unjoined" are the variables that the remaining members may bind.
 */
static Step *
plan_ready_tails(Planner *planner, Step *input, List **tails, const Bitmapset *unjoined)
{
	Bitmapset *unsettled;
	Bitmapset *awaited = NULL; /* read by a tail that stays behind */
	ListCell *cell;

	if (*tails == NIL || !engine_enable_rewrites)
		return input;
	unsettled = bms_difference(unjoined, input->certain);
	foreach(cell, *tails)
	{
		const Tail *tail = lfirst(cell);
		bool ready = tail->formula != NULL && !tail->formula->is_volatile &&
					 !bms_overlap(tail->reads, unsettled);

		if (ready && tail->kind == TAIL_EXTEND)
			ready = !bms_is_member(tail->var, awaited) && feeds_filter(tail, *tails);
		if (ready)
		{
			input = plan_tail(planner, input, tail);
			*tails = foreach_delete_current(*tails, cell);
			continue;
		}
		unsettled = bms_join(unsettled, bms_difference(tail->binds, input->certain));
		awaited = bms_add_members(awaited, tail->reads);
	}
	return input;
}

/* A scan that comes out sorted by the next lookups' key lets them read in sequence too. */
static VarId
best_sort_variable(const List *members)
{
	const Logical *first = linitial(members);
	VarId best = NO_VAR;
	double best_rows = 0;

	for (int i = 0; i < lengthof(first->slots); i++)
	{
		VarId var = first->slots[i].var;
		double rows = 0;
		ListCell *cell;

		for_each_from(cell, members, 1)
		{
			const Logical *later = lfirst(cell);

			if (var != NO_VAR && bms_is_member(var, later->possible) && later->estimate != NULL)
				rows += later->estimate->rows;
		}
		if (rows > best_rows)
		{
			best = var;
			best_rows = rows;
		}
	}
	return best;
}

static List *
order_members(Planner *planner, const Step *input, List *members, const List *tails)
{
	List *local = NIL;
	List *services = NIL;
	ListCell *cell;

	if (list_length(members) < 2)
		return members;
	if (engine_enable_join_order)
	{
		foreach(cell, members)
			plan_estimate(planner, lfirst(cell));
		return join_order(planner->exec->store, input, members, tails);
	}

	/* Even as written, SERVICE ?var has to wait for its endpoint. */
	foreach(cell, members)
	{
		if (((Logical *) lfirst(cell))->kind == LOGICAL_SERVICE)
			services = lappend(services, lfirst(cell));
		else
			local = lappend(local, lfirst(cell));
	}
	return list_concat(local, services);
}

Step *
plan_block(Planner *planner, Step *input, const Logical *block, List *filters)
{
	List *tails = list_concat_copy(block->tails, filters);
	List *members = order_members(planner, input, block->inputs, tails);
	int nmembers = list_length(members);
	Bitmapset **unjoined = palloc0((nmembers + 1) * sizeof(Bitmapset *));
	Step *step = input;

	for (int i = nmembers - 1; i >= 0 && tails != NIL; i--)
		unjoined[i] = bms_union(unjoined[i + 1], ((Logical *) list_nth(members, i))->possible);

	for (int i = 0; i < nmembers; i++)
	{
		if (!step_is_start(step))
			step = plan_ready_tails(planner, step, &tails, unjoined[i]);
		step = plan_join(planner, step, list_nth(members, i), NIL);
		if (i == 0 && step->kind == STEP_LOOKUP && step->node == linitial(members))
			step->sorted_by = best_sort_variable(members);
	}
	while (tails != NIL)
	{
		/* A BIND or OPTIONAL runs in its turn, and may be what a later filter waits for. */
		if (((Tail *) linitial(tails))->kind != TAIL_EXTEND)
			step = plan_ready_tails(planner, step, &tails, NULL);
		if (tails != NIL)
		{
			step = plan_tail(planner, step, linitial(tails));
			tails = list_delete_first(tails);
		}
	}
	return step;
}
