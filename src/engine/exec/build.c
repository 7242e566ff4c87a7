/*
 * build.c
 *	  Makes the operators for a plan, telling each which columns are still wanted.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/scope.h"
#include "engine/exec/operators.h"
#include "engine/service.h"

Bitmapset *
modifier_reads(const Logical *node)
{
	Bitmapset *reads = scope_from_list(node->vars);
	ListCell *cell;

	foreach(cell, node->aggregates)
	{
		const AggregateCall *call = lfirst(cell);

		reads =
			bms_add_members(reads, call->argument ? call->argument->columns : call->star_columns);
	}
	foreach(cell, node->keys)
		reads = bms_add_member(reads, ((SortKey *) lfirst(cell))->var);
	return reads;
}

static Demand
also_wanting(Demand demand, const Bitmapset *vars)
{
	demand.vars = bms_union(demand.vars, vars);
	demand.for_output = false;
	return demand;
}

static Demand
branch_demand(const OperatorSpec *spec, Step *branch)
{
	const Step *step = spec->step;
	Demand demand = spec->demand;

	switch (step->kind)
	{
		case STEP_HASH_JOIN:
			return (Demand){
				bms_intersect(step->node->possible, bms_union(demand.vars, step->input->possible)),
				demand.as_set};
		case STEP_CORRELATED:
			return (Demand){step->mode == JOIN_MODE_INNER ? demand.vars : NULL,
							step->mode != JOIN_MODE_INNER};
		case STEP_APPLY:
			spec->matches->row_var = step_source(branch)->var;
			if (step->mode == JOIN_MODE_LEFT)
				return also_wanting((Demand){demand.vars, demand.as_set},
									bms_make_singleton(spec->matches->row_var));
			return (Demand){bms_make_singleton(spec->matches->row_var), true, false, spec->matches};
		default:
			return also_wanting(demand, NULL);
	}
}

static Bitmapset *
wanted_by_seeds(const Step *step)
{
	Bitmapset *vars = NULL;
	ListCell *cell;

	foreach(cell, step->branches)
	{
		const Operator *source = step_source(lfirst(cell))->op;

		for (int i = 0; i < source->ncarried; i++)
			vars = bms_add_member(vars, source->carried[i]);
	}
	return vars;
}

/* The branches have been built by now. */
static Demand
input_demand(const Step *step, Demand demand)
{
	Demand input;

	switch (step->kind)
	{
		case STEP_PARAMETERS:
			return also_wanting(demand, NULL);
		case STEP_FILTER:
		case STEP_EXTEND:
			input = also_wanting(demand, step->formula->columns);
			input.as_set &= !step->formula->is_volatile;
			if (step->kind == STEP_EXTEND && bms_is_member(step->var, step->input->possible))
				return also_wanting(input, bms_make_singleton(step->var));
			input.for_output = demand.for_output && step->kind == STEP_EXTEND;
			return input;
		case STEP_UNION:
		case STEP_APPLY:
			return also_wanting(demand, wanted_by_seeds(step));
		case STEP_CORRELATED:
			return also_wanting(demand, step->parameters->vars);
		case STEP_GROUP:
			return (Demand){modifier_reads(step->node)};
		case STEP_DISTINCT:
			return (Demand){modifier_reads(step->node), true};
		case STEP_ORDER:
			return (Demand){bms_union(demand.vars, modifier_reads(step->node))};
		case STEP_SLICE:
			return (Demand){demand.vars};
		case STEP_HASH_JOIN:
			return also_wanting(demand, step->node->possible);
		default:
			return also_wanting(demand, step->node->mentions);
	}
}

static Operator *
build_service(const OperatorSpec *spec)
{
	const Step *step = spec->step;
	const List *vars = step->node->service_vars;
	ServiceSpec *service = palloc0(sizeof(ServiceSpec));

	service->pattern = step->node->service;
	service->vars = spec->exec->query_vars;
	service->endpoint_var = step->node->endpoint_var;
	service->for_output = spec->demand.for_output;
	service->repeated = step->repeated;
	for (int i = 0; i < list_length(vars); i += 2)
	{
		ServiceVar *column = palloc(sizeof(ServiceVar));

		column->remote = list_nth_int(vars, i);
		column->var = list_nth_int(vars, i + 1);
		column->in_input = bms_is_member(column->var, step->input->possible);
		column->needed = bms_is_member(column->var, spec->demand.vars);
		service->columns = lappend(service->columns, column);
	}
	return service_create(spec->exec, spec->input, spec->carried, service);
}

static Operator *
build_distinct(const OperatorSpec *spec)
{
	return distinct_create(spec->exec, spec->input, spec->step->possible);
}

static Operator *(*const constructors[])(const OperatorSpec *spec) = {
	[STEP_START] = start_create,		 [STEP_SEED] = seed_create,
	[STEP_VALUES] = values_create,		 [STEP_PARAMETERS] = parameters_create,
	[STEP_LOOKUP] = lookup_create,		 [STEP_PATH] = path_create,
	[STEP_GRAPHS] = graphs_create,		 [STEP_SERVICE] = build_service,
	[STEP_FILTER] = filter_create,		 [STEP_EXTEND] = extend_create,
	[STEP_HASH_JOIN] = hash_join_create, [STEP_UNION] = union_create,
	[STEP_APPLY] = apply_create,		 [STEP_CORRELATED] = correlated_create,
	[STEP_GROUP] = group_create,		 [STEP_ORDER] = order_create,
	[STEP_DISTINCT] = build_distinct,	 [STEP_SLICE] = slice_create,
};

Operator *
build_operator(Execution *exec, Step *step, Demand demand)
{
	OperatorSpec spec = {.exec = exec, .step = step, .demand = demand};
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	spec.demand.vars = bms_intersect(demand.vars, step->possible);
	if (step->kind == STEP_APPLY)
		spec.matches = palloc(sizeof(Matches));
	foreach(cell, step->branches)
		spec.branches = lappend(
			spec.branches, build_operator(exec, lfirst(cell), branch_demand(&spec, lfirst(cell))));
	if (step->input != NULL)
	{
		spec.input = build_operator(exec, step->input, input_demand(step, spec.demand));
		spec.carried = bms_intersect(spec.demand.vars, step->input->possible);
	}
	else if (step->kind == STEP_SEED)
		spec.carried = bms_intersect(spec.demand.vars, step->outer->possible);
	step->op = constructors[step->kind](&spec);
	return service_guard(step, spec.demand.vars);
}
