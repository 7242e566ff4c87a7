/*
 * planner.c
 *	  Chooses how each pattern joins the pipeline before it.
 *
 * Either the pipeline's solutions are passed sideways into the pattern, whose leaves then look up
 * only what can match; or the pattern runs by itself, into a hash table.  The second is always
 * right.  The first is right if the pipeline binds none of the pattern's sensitive variables.
 */
#include "postgres.h"

#include <limits.h>

#include "miscadmin.h"

#include "engine/plan/planner.h"
#include "engine/plan/rewrite.h"
#include "engine/settings.h"

/* A join that costs less than this is not worth planning a second way. */
#define TRIVIAL_COST 2000.0

/*
 * Each nested pattern is also planned by itself, for its estimate.  Planning all that is inside it
 * afresh each time would take the square of the depth, so such plans soon reuse the inner ones.
 */
#define TRIAL_SIDEWAYS_LEVELS 6

Step *
plan_query(Execution *exec, Logical *root)
{
	Planner planner = {exec, NULL, INT_MAX};

	if (engine_enable_rewrites)
		rewrite_logical(exec, root);
	return plan_alone(&planner, root);
}

static Step *
bind_parameters(const Planner *planner, Step *input)
{
	Step *step;

	if (planner->parameters == NULL)
		return input;
	step = step_make(STEP_PARAMETERS, input);
	step->parameters = planner->parameters;
	step_bind(step, planner->parameters->certain, planner->parameters->vars);
	return step;
}

static Step *
plan_start(Planner *planner)
{
	return bind_parameters(planner, step_make(STEP_START, NULL));
}

Step *
plan_seed(Planner *planner, Step *outer)
{
	Step *seed = step_make(STEP_SEED, outer);

	seed->input = NULL;
	seed->outer = outer;
	seed->cost = 0;
	step_add_column(seed, execution_add_var(planner->exec, NULL));
	return seed;
}

static Relation *
relation_of_plan(const Logical *node, const Step *plan)
{
	Relation *relation = palloc0(sizeof(Relation));

	relation->rows = plan->rows;
	relation->cost = plan->cost;
	if (node->kind < LOGICAL_VALUES)
		relation->seek_cost = SEEK_COST * Max(list_length(node->inputs), 1);
	relation->vars = palloc(bms_num_members(node->possible) * sizeof(VarSpread));
	for (VarId var = -1; (var = bms_next_member(node->possible, var)) >= 0;)
	{
		Spread spread = step_spread(plan, var);

		spread.distinct = Max(Min(spread.distinct, plan->rows), 1);
		spread.domain = Max(spread.domain, spread.distinct);
		relation->vars[relation->nvars++] = (VarSpread){var, spread};
	}
	return relation;
}

static Step *
plan_trial(const Planner *planner, Logical *node)
{
	Planner trial = {planner->exec, planner->parameters, TRIAL_SIDEWAYS_LEVELS};

	return plan_alone(&trial, node);
}

const Relation *
plan_estimate(Planner *planner, Logical *node)
{
	if (node->estimate == NULL)
		node->estimate = node->inputs == NIL && node->kind != LOGICAL_BLOCK ?
							 estimate_leaf(planner->exec, node) :
							 relation_of_plan(node, plan_trial(planner, node));
	return node->estimate;
}

static Step *
join_step(Planner *planner, StepKind kind, Step *input, Logical *node)
{
	Step *step = step_make(kind, input);

	step->node = node;
	step_bind(step, node->certain, node->possible);
	step_estimate_join(step, node, plan_estimate(planner, node));
	return step;
}

static Step *
plan_values(const Logical *values)
{
	Step *step = step_make(STEP_VALUES, NULL);

	step->node = values;
	step->rows = step->cost = values->nrows;
	step_bind(step, values->certain, values->possible);
	return step;
}

Step *
plan_hash_join(Planner *planner, Step *input, Logical *node)
{
	Step *step = join_step(planner, STEP_HASH_JOIN, input, node);
	Step *table;

	if (node->kind == LOGICAL_VALUES)
		table = plan_values(node);
	else
	{
		table = plan_alone(planner, node);
		step->parameters = planner->parameters;
	}
	step->branches = list_make1(table);
	step->cost =
		input->cost + table->cost + (table->rows + input->rows) * HASH_COST + step->rows * ROW_COST;
	return step;
}

Step *
plan_lookup(Planner *planner, Step *input, Logical *quad, JoinMode mode)
{
	Step *step = join_step(planner, STEP_LOOKUP, input, quad);

	step->mode = mode;
	if (mode == JOIN_MODE_INNER)
		return step;
	step->certain = input->certain;
	if (mode == JOIN_MODE_LEFT)
		step->rows = Max(step->rows, input->rows);
	else
	{
		step->possible = input->possible;
		step->rows = input->rows / 2;
	}
	return step;
}

static Step *
plan_graphs(Planner *planner, Step *input, GraphScope graph)
{
	return join_step(planner, STEP_GRAPHS, input, logical_graphs(graph));
}

static Step *
plan_path(Planner *planner, Step *input, Logical *path)
{
	Step *step;

	if (path->graph.slot.var != NO_VAR)
		input = plan_graphs(planner, input, path->graph);
	step = join_step(planner, STEP_PATH, input, path);
	step->closure = path_closure(planner->exec, path);
	return step;
}

static Step *
plan_service(Planner *planner, Step *input, Logical *service)
{
	Step *step = join_step(planner, STEP_SERVICE, input, service);

	step->repeated = planner->parameters != NULL || step_source(input)->kind == STEP_SEED;

	/* This cannot run, so whatever passes the endpoint in from further out must win. */
	if (service->endpoint_var != NO_VAR && !bms_is_member(service->endpoint_var, input->possible))
		step->cost += IMPOSSIBLE_COST;
	return step;
}

static Step *
plan_union(Planner *planner, Step *input, const Logical *node)
{
	Step *step = step_make(STEP_UNION, input);
	bool first = step_is_start(input);
	ListCell *cell;

	step->rows = 0;
	foreach(cell, node->inputs)
	{
		Step *branch = first ? plan_alone(planner, lfirst(cell)) :
							   plan_join(planner, plan_seed(planner, input), lfirst(cell), NIL);

		step->branches = lappend(step->branches, branch);
		step->rows += branch->rows;
		step->cost += branch->cost;
	}
	step_bind(step, node->certain, node->possible);
	return step;
}

Step *
plan_sideways(Planner *planner, Step *input, Logical *node, List *filters)
{
	Step *step;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case LOGICAL_BLOCK:
			return plan_block(planner, input, node, filters);
		case LOGICAL_QUAD:
			step = plan_lookup(planner, input, node, JOIN_MODE_INNER);
			break;
		case LOGICAL_PATH:
			step = plan_path(planner, input, node);
			break;
		case LOGICAL_GRAPHS:
			step = plan_graphs(planner, input, node->graph);
			break;
		case LOGICAL_SERVICE:
			step = plan_service(planner, input, node);
			break;
		case LOGICAL_UNION:
			step = plan_union(planner, input, node);
			break;
		default:
			step = plan_hash_join(planner, input, node);
	}
	return plan_tails(planner, step, filters);
}

Step *
plan_alone(Planner *planner, Logical *node)
{
	Step *plan;

	check_stack_depth();
	if (node->plan_alone != NULL && node->planned_under == planner->parameters)
		return node->plan_alone;

	if (node->kind == LOGICAL_VALUES && planner->parameters == NULL)
		plan = plan_values(node);
	else if (node->kind <= LOGICAL_VALUES)
		plan = plan_sideways(planner, plan_start(planner), node, NIL);
	else if (node->kind == LOGICAL_EACH_GRAPH)
		plan = plan_correlated(planner, plan_graphs(planner, plan_start(planner), node->graph),
							   logical_input(node), JOIN_MODE_INNER);
	else
		plan = plan_modifier(planner, node);

	/* Grouping loses the parameters. */
	if (node->kind == LOGICAL_GROUP || node->kind == LOGICAL_DISTINCT)
		plan = bind_parameters(planner, plan);

	node->plan_alone = plan;
	node->planned_under = planner->parameters;
	return plan;
}

/* Lookups and services choose for themselves, as they run, whether to fetch everything. */
static bool
hashing_might_win(const Logical *node, const Step *input, const Step *sideways)
{
	return engine_enable_hash_join && node->kind != LOGICAL_QUAD && node->kind != LOGICAL_SERVICE &&
		   node->kind != LOGICAL_GRAPHS && sideways->cost - input->cost > TRIVIAL_COST;
}

Step *
plan_join(Planner *planner, Step *input, Logical *node, List *filters)
{
	Step *sideways = NULL;
	Step *hashed;

	if (step_is_start(input))
		return plan_tails(planner, plan_alone(planner, node), filters);

	if (node->kind < LOGICAL_VALUES && !bms_overlap(node->sensitive, input->possible) &&
		(planner->sideways_levels > 0 || node->kind <= LOGICAL_SERVICE))
	{
		planner->sideways_levels--;
		sideways = plan_sideways(planner, input, node, filters);
		planner->sideways_levels++;
		if (engine_enable_index_join && !hashing_might_win(node, input, sideways))
			return sideways;
	}
	hashed = plan_tails(planner, plan_hash_join(planner, input, node), filters);
	if (sideways == NULL || (!engine_enable_index_join && hashed->cost < IMPOSSIBLE_COST))
		return hashed;
	return hashed->cost < sideways->cost ? hashed : sideways;
}

/* Reusing them keeps what was planned under them, so that nesting is not exponential. */
static Parameters *
parameters_for(Logical *node, const Step *input)
{
	Bitmapset *vars = bms_intersect(node->mentions, input->possible);
	Bitmapset *certain = bms_intersect(vars, input->certain);

	if (node->parameters == NULL || !bms_equal(node->parameters->vars, vars) ||
		!bms_equal(node->parameters->certain, certain))
	{
		node->parameters = palloc0(sizeof(Parameters));
		node->parameters->vars = vars;
		node->parameters->certain = certain;
	}
	return node->parameters;
}

Step *
plan_correlated(Planner *planner, Step *input, Logical *node, JoinMode mode)
{
	Planner inner = {planner->exec, parameters_for(node, input), planner->sideways_levels};
	Step *branch = plan_alone(&inner, node);
	Step *step = step_make(STEP_CORRELATED, input);

	step->mode = mode;
	step->parameters = inner.parameters;
	step->branches = list_make1(branch);
	step->cost += (bms_is_empty(inner.parameters->vars) ? 1 : input->rows) * branch->cost;
	if (mode == JOIN_MODE_INNER)
	{
		step->rows = clamp_rows(input->rows * branch->rows);
		step_bind(step, node->certain, node->possible);
	}
	else if (mode != JOIN_MODE_MARK)
		step->rows /= 2;
	return step;
}
