/*
 * explain.c
 *	  Plans as text.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "algebra/print.h"
#include "engine/explain.h"
#include "engine/operator.h"

typedef struct Explainer
{
	Execution *exec;
	StringInfoData line;
	List *lines;
} Explainer;

static const char *const mode_names[] = {
	[JOIN_MODE_INNER] = "Each",		 [JOIN_MODE_LEFT] = "Optional",	   [JOIN_MODE_SEMI] = "Exists",
	[JOIN_MODE_ANTI] = "Not Exists", [JOIN_MODE_MARK] = "Test Exists",
};

static void
add_text(Explainer *state, const char *text)
{
	appendStringInfoString(&state->line, text);
}

static void
add_var(Explainer *state, VarId var)
{
	const char *name = list_nth(state->exec->var_names, var);

	if (name != NULL)
		appendStringInfo(&state->line, " ?%s", name);
	else
		appendStringInfo(&state->line, " ?_%d", var);
}

static void
add_vars(Explainer *state, const char *label, const Bitmapset *vars)
{
	if (!bms_is_empty(vars))
		add_text(state, label);
	for (VarId var = -1; (var = bms_next_member(vars, var)) >= 0;)
		add_var(state, var);
}

static void
add_slot(Explainer *state, Slot slot)
{
	Term term;

	if (slot.var != NO_VAR)
	{
		add_var(state, slot.var);
		return;
	}
	termspace_decode(state->exec->terms, &slot.id, 1, &term);
	add_text(state, " ");
	if (term.kind == TERM_UNBOUND)
		add_text(state, "error");
	else
		term_append_ntriples(&state->line, &term);
}

static void
add_formula(Explainer *state, const Formula *formula)
{
	if (formula->source == NULL && formula->kind == FORMULA_EXTENSION)
	{
		add_text(state, " the key of");
		formula = formula->args[0];
	}
	if (formula->source == NULL)
	{
		add_slot(state, (Slot){formula->var, formula->id});
		return;
	}
	add_text(state, " ");
	print_expr(&state->line, state->exec->query_vars, formula->source);
}

static void
describe_leaf(Explainer *state, const Step *step)
{
	const Logical *node = step->node;

	if (step->mode != JOIN_MODE_INNER)
		appendStringInfo(&state->line, "%s ", mode_names[step->mode]);
	if (step->kind == STEP_PATH)
		add_text(state, "Path");
	else
		add_text(state, bms_overlap(node->possible, step->input->possible) ? "Lookup" : "Scan");
	add_slot(state, node->slots[QUAD_SUBJECT]);
	if (step->kind == STEP_PATH)
	{
		add_text(state, " ");
		print_path(&state->line, node->path);
	}
	else
		add_slot(state, node->slots[QUAD_PREDICATE]);
	add_slot(state, node->slots[QUAD_OBJECT]);

	if (graph_is_merge(&node->graph))
		appendStringInfo(&state->line, " in the merge of %d graphs", node->graph.among->count);
	else if (node->graph.slot.id != DEFAULT_GRAPH_ID)
	{
		add_text(state, " in");
		add_slot(state, node->graph.slot);
	}
	if (node->spans != NIL)
		add_text(state, ", by range");
	if (step->closure != NULL)
		appendStringInfo(&state->line, ", using closure \"%s\"", step->closure->name);
}

static void
describe_group(Explainer *state, const Logical *node)
{
	ListCell *cell;

	add_text(state, node->vars != NIL ? "Group by" : "Aggregate");
	foreach(cell, node->vars)
		add_var(state, lfirst_int(cell));
	foreach(cell, node->aggregates)
	{
		add_text(state, foreach_current_index(cell) == 0 ? ": " : ", ");
		print_aggregate(&state->line, state->exec->query_vars,
						((AggregateCall *) lfirst(cell))->source);
	}
}

static void
describe_order(Explainer *state, const Step *step)
{
	ListCell *cell;

	add_text(state, "Sort by");
	foreach(cell, step->node->keys)
	{
		const SortKey *key = lfirst(cell);

		add_var(state, key->var);
		add_text(state, key->descending ? " descending" : "");
	}
	if (step->limit != NO_LIMIT)
		appendStringInfo(&state->line, ", keeping the first " INT64_FORMAT, step->limit);
}

static void
describe_slice(Explainer *state, const Logical *node)
{
	add_text(state, "Slice");
	if (node->offset > 0)
		appendStringInfo(&state->line, " offset " INT64_FORMAT, node->offset);
	if (node->limit != NO_LIMIT)
		appendStringInfo(&state->line, " limit " INT64_FORMAT, node->limit);
}

/* Returns false for a step that is not worth a line. */
static bool
describe_step(Explainer *state, const Step *step)
{
	switch (step->kind)
	{
		case STEP_START:
		case STEP_SEED:
		case STEP_PARAMETERS:
			return false;
		case STEP_VALUES:
			add_text(state, step->node->from_text_index ? "Search text index for" : "Values");
			add_vars(state, "", step->node->possible);
			break;
		case STEP_LOOKUP:
		case STEP_PATH:
			describe_leaf(state, step);
			break;
		case STEP_GRAPHS:
			add_vars(state, "Graphs", step->node->possible);
			break;
		case STEP_SERVICE:
			add_text(state, step->node->service->silent ? "Service Silent " : "Service ");
			print_atom(&state->line, state->exec->query_vars, &step->node->service->name);
			break;
		case STEP_FILTER:
			add_text(state, "Filter");
			add_formula(state, step->formula);
			break;
		case STEP_EXTEND:
			add_text(state, "Bind");
			add_var(state, step->var);
			add_text(state, " to");
			add_formula(state, step->formula);
			break;
		case STEP_HASH_JOIN:
			add_text(state, "Hash Join");
			add_vars(state, " on", bms_intersect(step->node->possible, step->input->possible));
			break;
		case STEP_UNION:
			add_text(state, "Union");
			break;
		case STEP_APPLY:
			add_text(state, mode_names[step->mode]);
			break;
		case STEP_CORRELATED:
			add_text(state, mode_names[step->mode]);
			add_vars(state, " for each", step->parameters->vars);
			break;
		case STEP_GROUP:
			describe_group(state, step->node);
			break;
		case STEP_ORDER:
			describe_order(state, step);
			break;
		case STEP_DISTINCT:
			add_text(state, "Distinct");
			add_vars(state, "", step->node->possible);
			break;
		case STEP_SLICE:
			describe_slice(state, step->node);
			break;
	}
	return true;
}

static void
begin_line(Explainer *state, int depth)
{
	resetStringInfo(&state->line);
	appendStringInfoSpaces(&state->line, 2 * depth);
}

static void
end_line(Explainer *state, const Step *step)
{
	appendStringInfo(&state->line, "  (rows=%.0f", ceil(step->rows));
	if (step->op != NULL)
		appendStringInfo(&state->line, " actual=" INT64_FORMAT, step->op->rows_out);
	add_text(state, ")");
	state->lines = lappend(state->lines, pstrdup(state->line.data));
}

static void
explain_pipeline(Explainer *state, const Step *step, int depth)
{
	ListCell *cell;

	check_stack_depth();
	if (step->input != NULL)
		explain_pipeline(state, step->input, depth);
	begin_line(state, depth);
	if (describe_step(state, step))
		end_line(state, step);

	foreach(cell, step->branches)
	{
		if (step->kind == STEP_UNION)
		{
			begin_line(state, depth + 1);
			add_text(state, "Branch");
			end_line(state, lfirst(cell));
		}
		explain_pipeline(state, lfirst(cell), depth + (step->kind == STEP_UNION ? 2 : 1));
	}
}

List *
explain_plan(Execution *exec, const Step *plan)
{
	Explainer state = {exec};

	initStringInfo(&state.line);
	explain_pipeline(&state, plan, 0);
	if (state.lines == NIL)
	{
		add_text(&state, "Empty Pattern");
		end_line(&state, plan);
	}
	return state.lines;
}
