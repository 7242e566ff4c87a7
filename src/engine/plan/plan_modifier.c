/*
 * plan_modifier.c
 *	  Plans GROUP BY, ORDER BY, DISTINCT, OFFSET and LIMIT.
 */
#include "postgres.h"

#include "engine/plan/planner.h"

/* For a step that leaves one row for each combination of the node's variables. */
static void
collapse_rows(Step *step, const Logical *node)
{
	double groups = 1;
	ListCell *cell;

	foreach(cell, node->vars)
		groups = clamp_rows(groups * Max(step_spread(step->input, lfirst_int(cell)).distinct, 1));
	step->cost += step->rows * HASH_COST;
	step->rows = node->vars == NIL ? 1 : Min(groups, step->rows);
	step->certain = node->certain;
	step->possible = node->possible;
}

static Step *
plan_group(Planner *planner, Step *input, const Logical *node)
{
	Step *step;
	ListCell *cell;

	foreach(cell, node->aggregates)
	{
		const AggregateCall *call = lfirst(cell);

		if (call->argument != NULL)
			input = plan_marks(planner, input, call->argument);
	}
	step = step_make(STEP_GROUP, input);
	collapse_rows(step, node);
	return step;
}

static Step *
plan_order(Planner *planner, Step *input, const Logical *node)
{
	Step *step;
	ListCell *cell;

	foreach(cell, node->keys)
	{
		const SortKey *key = lfirst(cell);

		if (key->formula->kind != FORMULA_VARIABLE)
			input = plan_extend(planner, input, key->var, key->formula);
	}
	step = step_make(STEP_ORDER, input);
	step->cost += step->rows * SORT_COST;
	return step;
}

static Step *
plan_slice(Step *input, const Logical *node)
{
	Step *step = step_make(STEP_SLICE, input);

	step->rows = clamp_rows(input->rows - (double) node->offset);
	if (node->limit == NO_LIMIT)
		return step;
	step->rows = Min(step->rows, (double) node->limit);

	if (input->kind == STEP_ORDER)
		input->limit = node->offset + node->limit;
	return step;
}

Step *
plan_modifier(Planner *planner, const Logical *node)
{
	Step *input = plan_alone(planner, logical_input(node));
	Step *step;

	switch (node->kind)
	{
		case LOGICAL_GROUP:
			step = plan_group(planner, input, node);
			break;
		case LOGICAL_ORDER:
			step = plan_order(planner, input, node);
			break;
		case LOGICAL_DISTINCT:
			step = step_make(STEP_DISTINCT, input);
			collapse_rows(step, node);
			break;
		default:
			step = plan_slice(input, node);
	}
	step->node = node;
	return step;
}
