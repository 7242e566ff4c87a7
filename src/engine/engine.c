/*
 * engine.c
 *	  Takes a query through translation and planning to its operators.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "engine/engine.h"
#include "engine/exec/operators.h"
#include "engine/explain.h"
#include "engine/output.h"
#include "engine/plan/planner.h"
#include "engine/plan/translate.h"
#include "engine/service.h"

typedef struct PlannedQuery
{
	const SparqlQuery *query;
	Execution *exec;
	GraphScope default_graph;
	Step *plan;
	List *columns; /* the variables of the result */
	Slot *slots;   /* a template, or the resources to describe */
	int nslots;
	int nblanks;
	Bitmapset *reads; /* the variables that the result is made from */
} PlannedQuery;

static List *
result_atoms(const SparqlQuery *query)
{
	List *atoms = list_copy(query->described);
	ListCell *cell;

	foreach(cell, query->template)
	{
		TriplePattern *triple = lfirst(cell);

		atoms =
			lappend(lappend(lappend(atoms, &triple->subject), &triple->predicate), &triple->object);
	}
	return atoms;
}

static bool
is_template_blank(const PlannedQuery *planned, const Atom *atom)
{
	return planned->query->form == QUERY_CONSTRUCT && atom->var == NO_VAR &&
		   atom->term.kind == TERM_BLANK;
}

static void
translate_slots(PlannedQuery *planned, Translator *translator, const List *atoms)
{
	planned->nslots = list_length(atoms);
	planned->slots = palloc(planned->nslots * sizeof(Slot));
	for (int i = 0; i < planned->nslots; i++)
	{
		if (is_template_blank(planned, list_nth(atoms, i)))
			continue;
		planned->slots[i] = translate_atom(translator, list_nth(atoms, i));
		if (planned->slots[i].var != NO_VAR)
			planned->reads = bms_add_member(planned->reads, planned->slots[i].var);
	}
}

/* The result's three variables come after all others, and the blank nodes after those. */
static void
add_triple_columns(PlannedQuery *planned, const List *atoms)
{
	VarTable *labels = vars_create();

	for (int i = 0; i < 3; i++)
		planned->columns = lappend_int(planned->columns, execution_add_var(planned->exec, NULL));
	for (int i = 0; i < planned->nslots; i++)
	{
		const Atom *atom = list_nth(atoms, i);

		if (is_template_blank(planned, atom))
			planned->slots[i].var =
				llast_int(planned->columns) + 1 + vars_intern(labels, atom->term.text);
	}
	planned->nblanks = vars_count(labels);
}

/* Leaves the execution's memory context current. */
static void
plan_statement(PlannedQuery *planned, const SparqlQuery *query, const EngineOptions *options)
{
	Translator translator;
	Logical *root;
	List *atoms;

	*planned = (PlannedQuery){query, execution_create(query->vars, options->user)};
	MemoryContextSwitchTo(planned->exec->context);
	translator_init(&translator, planned->exec, query);
	planned->default_graph = translator.graph;
	root = translate_pattern(&translator,
							 service_rewrite(query->pattern, query->vars, planned->exec->user));

	if (query->form == QUERY_ASK)
		root = logical_slice(root, 0, 1);
	if (query->form == QUERY_SELECT)
		planned->columns = translate_vars(&translator, query_projection(query));
	planned->reads = scope_from_list(planned->columns);
	atoms = result_atoms(query);
	translate_slots(planned, &translator, atoms);

	planned->plan = plan_query(planned->exec, root);
	if (query->form == QUERY_CONSTRUCT || query->form == QUERY_DESCRIBE)
		add_triple_columns(planned, atoms);
}

static Operator *
build_statement(const PlannedQuery *planned)
{
	Execution *exec = planned->exec;
	QueryForm form = planned->query->form;
	Demand demand = {planned->reads, form == QUERY_DESCRIBE, form == QUERY_SELECT};
	Operator *root = build_operator(exec, planned->plan, demand);

	if (form == QUERY_DESCRIBE)
		return describe_create(exec, root, linitial_int(planned->columns), planned->slots,
							   planned->nslots, &planned->default_graph);
	if (form != QUERY_CONSTRUCT)
		return root;
	root = construct_create(exec, root, linitial_int(planned->columns), planned->slots,
							planned->nslots / 3, planned->nblanks);
	return distinct_create(exec, root, scope_from_list(planned->columns));
}

static const char **
column_names(const SparqlQuery *query)
{
	static const char *triple_names[] = {"subject", "predicate", "object"};
	const List *vars = query->form == QUERY_SELECT ? query_projection(query) : NIL;
	const char **names;

	if (query->form == QUERY_CONSTRUCT || query->form == QUERY_DESCRIBE)
		return triple_names;
	names = palloc(list_length(vars) * sizeof(char *));
	for (int i = 0; i < list_length(vars); i++)
		names[i] = vars_name(query->vars, list_nth_int(vars, i));
	return names;
}

Solutions *
engine_run(const SparqlQuery *query, const EngineOptions *options)
{
	MemoryContext caller = CurrentMemoryContext;
	PlannedQuery planned;
	Solutions *solutions;

	plan_statement(&planned, query, options);
	solutions = output_create(build_statement(&planned), planned.columns, column_names(query));
	MemoryContextSwitchTo(caller);
	return solutions;
}

List *
engine_explain(const SparqlQuery *query, const EngineOptions *options, bool run)
{
	MemoryContext caller = CurrentMemoryContext;
	PlannedQuery planned;
	List *lines;

	plan_statement(&planned, query, options);
	if (run)
	{
		Operator *root = build_statement(&planned);

		while (operator_next(root) != NULL)
			termspace_forget_transients(planned.exec->terms);
		operator_close_all(planned.exec);
	}
	MemoryContextSwitchTo(caller);
	lines = explain_plan(planned.exec, planned.plan);
	execution_end(planned.exec);
	return lines;
}

EngineEstimate
engine_estimate(const SparqlQuery *query, const EngineOptions *options)
{
	MemoryContext caller = CurrentMemoryContext;
	PlannedQuery planned;
	EngineEstimate estimate;

	plan_statement(&planned, query, options);
	estimate = (EngineEstimate){planned.plan->rows, planned.plan->cost};
	MemoryContextSwitchTo(caller);
	execution_end(planned.exec);
	return estimate;
}
