/*
 * step.c
 *	  Makes steps, and answers questions about them.
 */
#include "postgres.h"

#include "engine/plan/step.h"

Step *
step_make(StepKind kind, Step *input)
{
	Step *step = palloc0(sizeof(Step));

	step->kind = kind;
	step->input = input;
	step->var = step->sorted_by = NO_VAR;
	step->limit = NO_LIMIT;
	step->rows = 1;
	if (input != NULL)
	{
		step->certain = input->certain;
		step->possible = input->possible;
		step->rows = input->rows;
		step->cost = input->cost;
	}
	return step;
}

void
step_bind(Step *step, const Bitmapset *certain, const Bitmapset *possible)
{
	step->certain = bms_union(step->certain, certain);
	step->possible = bms_union(step->possible, possible);
}

void
step_add_column(Step *step, VarId var)
{
	step->var = var;
	step->possible = bms_add_member(bms_copy(step->possible), var);
}

void
step_estimate_join(Step *step, const Logical *node, const Relation *relation)
{
	Spread *spreads = palloc(relation->nvars * sizeof(Spread));
	JoinEstimate estimate;

	step->nspreads = relation->nvars;
	step->spreads = palloc(relation->nvars * sizeof(VarSpread));
	for (int i = 0; i < relation->nvars; i++)
		spreads[i] = step_spread(step->input, relation->vars[i].var);
	estimate = estimate_join(node, relation, step->input->rows, spreads);
	spreads_after_join(relation, spreads, spreads);
	for (int i = 0; i < relation->nvars; i++)
		step->spreads[i] = (VarSpread){relation->vars[i].var, spreads[i]};
	step->rows = estimate.rows;
	step->cost = step->input->cost + estimate.cost;
}

Spread
step_spread(const Step *step, VarId var)
{
	double rows = Max(step->rows, 1);

	if (!bms_is_member(var, step->possible))
		return (Spread){0, 0};
	while (step != NULL)
	{
		for (int i = 0; i < step->nspreads; i++)
			if (step->spreads[i].var == var)
				return step->spreads[i].spread;

		if (step->input != NULL && bms_is_member(var, step->input->possible))
			step = step->input;
		else
			step = step->branches != NIL ? linitial(step->branches) : step->outer;
	}
	return (Spread){rows, rows};
}

bool
step_is_start(const Step *step)
{
	return (step->kind == STEP_PARAMETERS ? step->input : step)->kind == STEP_START;
}

Step *
step_source(Step *step)
{
	while (step->input != NULL)
		step = step->input;
	return step;
}
