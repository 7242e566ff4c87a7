/*
 * translate.c
 *	  From the algebra to logical nodes.
 *
 * Under GRAPH ?g, every node is made to bind the graph's variable, so that joining nodes also
 * keeps them within one graph, and all graphs are matched at once.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "engine/plan/block.h"
#include "engine/plan/translate.h"

static VarId *
new_renaming(const VarTable *vars)
{
	VarId *renamed = palloc(vars_count(vars) * sizeof(VarId));

	for (int i = 0; i < vars_count(vars); i++)
		renamed[i] = NO_VAR;
	return renamed;
}

static IdSet *
graph_ids(Execution *exec, const List *iris)
{
	TermId *ids = palloc(list_length(iris) * sizeof(TermId));
	ListCell *cell;

	foreach(cell, iris)
		ids[foreach_current_index(cell)] = termspace_term_id(exec->terms, lfirst(cell));
	return id_set_make(ids, list_length(iris));
}

void
translator_init(Translator *translator, Execution *exec, const SparqlQuery *query)
{
	*translator = (Translator){.exec = exec, .vars = query->vars};
	translator->renamed = new_renaming(query->vars);
	translator->graph.slot = (Slot){NO_VAR, DEFAULT_GRAPH_ID};
	if (query->dataset != NULL)
	{
		const IdSet *merged = graph_ids(exec, query->dataset->default_graphs);

		if (merged->count == 1)
			translator->graph.slot.id = merged->ids[0];
		else
			translator->graph = (GraphScope){{NO_VAR, UNBOUND_ID}, merged};
		translator->named_graphs = graph_ids(exec, query->dataset->named_graphs);
	}
}

static VarId
translate_var(Translator *translator, VarId var)
{
	if (translator->renamed[var] == NO_VAR)
		translator->renamed[var] = execution_add_var(
			translator->exec,
			vars_is_hidden(translator->vars, var) ? NULL : vars_name(translator->vars, var));
	return translator->renamed[var];
}

List *
translate_vars(Translator *translator, const List *vars)
{
	List *translated = NIL;
	ListCell *cell;

	foreach(cell, vars)
		translated = lappend_int(translated, translate_var(translator, lfirst_int(cell)));
	return translated;
}

Slot
translate_atom(Translator *translator, const Atom *atom)
{
	if (atom->var != NO_VAR)
		return (Slot){translate_var(translator, atom->var)};
	return (Slot){NO_VAR, termspace_term_id(translator->exec->terms, &atom->term)};
}

static Slot
hidden_slot(Translator *translator)
{
	return (Slot){execution_add_var(translator->exec, NULL)};
}

static Formula *
translate_expr(Translator *translator, const SparqlExpr *expr)
{
	List *args = NIL;
	Logical *pattern;
	ListCell *cell;

	check_stack_depth();
	switch (expr->kind)
	{
		case EXPR_CONSTANT:
			return formula_constant(translator->exec, &expr->term);
		case EXPR_VARIABLE:
			return formula_variable(translate_var(translator, expr->var));
		case EXPR_EXISTS:
			pattern = translate_pattern(translator, expr->pattern);
			return formula_exists(translator->exec, pattern, bms_copy(pattern->mentions));
		case EXPR_BUILTIN:
		case EXPR_EXTENSION:
			break;
	}
	foreach(cell, expr->args)
		args = lappend(args, translate_expr(translator, lfirst(cell)));
	return formula_call(translator->exec, expr, args);
}

static List *
translate_conjuncts(Translator *translator, SparqlExpr *expr)
{
	List *conjuncts = expr != NULL ? expr_conjuncts(expr) : NIL;
	List *formulas = NIL;
	ListCell *cell;

	foreach(cell, conjuncts)
		formulas = lappend(formulas, translate_expr(translator, lfirst(cell)));
	return formulas;
}

/* For a leaf that does not read the active graph. */
static Logical *
in_every_graph(const Translator *translator, Logical *leaf)
{
	if (translator->graph.slot.var == NO_VAR)
		return leaf;
	return block_join(leaf, logical_graphs(translator->graph));
}

/* For a modifier that would mix up the graphs if it saw them all at once. */
static Logical *
in_each_graph(const Translator *translator, Logical *modifier)
{
	if (translator->graph.slot.var == NO_VAR)
		return modifier;
	return logical_each_graph(modifier, translator->graph);
}

static List *
with_graph_var(const Translator *translator, List *vars)
{
	if (translator->graph.slot.var == NO_VAR)
		return vars;
	return list_append_unique_int(vars, translator->graph.slot.var);
}

static Logical *
join_onto(Logical *so_far, Logical *next)
{
	return so_far == NULL ? next : block_join(so_far, next);
}

static Logical *
translate_triples(Translator *translator, const List *triples)
{
	Logical *joined = NULL;
	ListCell *cell;

	foreach(cell, triples)
	{
		const TriplePattern *triple = lfirst(cell);
		Slot subject = translate_atom(translator, &triple->subject);
		Slot predicate = translate_atom(translator, &triple->predicate);
		Slot object = translate_atom(translator, &triple->object);

		CHECK_FOR_INTERRUPTS();
		joined = join_onto(joined, logical_quad(subject, predicate, object, translator->graph));
	}
	return joined != NULL ? joined : in_every_graph(translator, block_empty());
}

static Logical *
translate_negated_links(Translator *translator, Slot subject, const List *links, Slot object)
{
	Slot predicate = hidden_slot(translator);
	Logical *quad = logical_quad(subject, predicate, object, translator->graph);
	List *args = list_make1(formula_variable(predicate.var));
	List *shown = list_make1(expr_string(STR("predicate"))); /* by EXPLAIN */
	ListCell *cell;

	foreach(cell, links)
	{
		shown = lappend(shown, expr_constant(((PropertyPath *) lfirst(cell))->iri));
		args = lappend(args, translate_expr(translator, llast(shown)));
	}
	return block_filter(quad, formula_call(translator->exec, expr_call(FN_NOT_IN, shown), args));
}

/* Only repetition needs an operator of its own: the rest is joins and unions. */
static Logical *
translate_path(Translator *translator, Slot from, const PropertyPath *path, Slot to)
{
	Logical *joined = NULL;
	List *branches = NIL;
	ListCell *cell;

	check_stack_depth();
	switch (path->kind)
	{
		case PATH_LINK:
			return logical_quad(
				from, (Slot){NO_VAR, termspace_term_id(translator->exec->terms, &path->iri)}, to,
				translator->graph);
		case PATH_INVERSE:
			return translate_path(translator, to, linitial(path->parts), from);
		case PATH_NEGATED:
			return translate_negated_links(translator, from, path->parts, to);
		case PATH_SEQUENCE:
			foreach(cell, path->parts)
			{
				Slot next = lnext(path->parts, cell) != NULL ? hidden_slot(translator) : to;

				joined = join_onto(joined, translate_path(translator, from, lfirst(cell), next));
				from = next;
			}
			return joined;
		case PATH_ALTERNATIVE:
			foreach(cell, path->parts)
				branches = lappend(branches, translate_path(translator, from, lfirst(cell), to));
			return logical_union(branches);
		default:
			return logical_path(from, path, to, translator->graph);
	}
}

static Logical *
translate_values(Translator *translator, const Pattern *pattern)
{
	int width = list_length(pattern->vars);
	int nrows = list_length(pattern->rows);
	TermId *cells = palloc((Size) width * nrows * sizeof(TermId));

	for (int row = 0; row < nrows; row++)
	{
		const Term *terms = list_nth(pattern->rows, row);

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < width; i++)
			cells[(Size) i * nrows + row] = termspace_term_id(translator->exec->terms, &terms[i]);
	}
	return logical_values(translate_vars(translator, pattern->vars), cells, nrows);
}

static Logical *
translate_service(Translator *translator, const Pattern *pattern)
{
	Bitmapset *in_scope = scope_possible(pattern_input(pattern));
	VarId endpoint = pattern->name.var;
	List *vars = NIL;

	for (VarId var = -1; (var = bms_next_member(in_scope, var)) >= 0;)
		vars = lappend_int(lappend_int(vars, var), translate_var(translator, var));
	return logical_service(pattern, vars,
						   endpoint != NO_VAR ? translate_var(translator, endpoint) : NO_VAR);
}

static bool
dataset_has_graph(const Translator *translator, TermId graph)
{
	if (translator->named_graphs != NULL)
		return id_set_contains(translator->named_graphs, graph);
	return store_has_graph(translator->exec->store, graph);
}

static Logical *
translate_graph(Translator *translator, const Pattern *pattern)
{
	Translator inside = *translator;
	Slot name = translate_atom(translator, &pattern->name);

	if (name.var == NO_VAR)
	{
		inside.graph = (GraphScope){name};
		if (!dataset_has_graph(translator, name.id))
			return logical_values(NIL, NULL, 0);
		return translate_pattern(&inside, pattern_input(pattern));
	}

	inside.graph = (GraphScope){name, translator->named_graphs};
	if (!bms_is_member(pattern->name.var, scope_pattern_mentions(pattern_input(pattern))))
		return translate_pattern(&inside, pattern_input(pattern));

	/* Inside, the variable is an ordinary one that starts out unbound. */
	inside.graph.slot = hidden_slot(translator);
	return block_extend(translate_pattern(&inside, pattern_input(pattern)), name.var,
						formula_variable(inside.graph.slot.var));
}

static Logical *
translate_group(Translator *translator, const Pattern *pattern, Logical *input)
{
	List *calls = NIL;
	ListCell *cell;

	foreach(cell, pattern->aggregates)
	{
		const SparqlAggregate *aggregate = lfirst(cell);
		AggregateCall *call = palloc0(sizeof(AggregateCall));

		call->source = aggregate;
		call->result = translate_var(translator, aggregate->result);
		if (aggregate->argument != NULL)
			call->argument = translate_expr(translator, aggregate->argument);
		else if (aggregate->distinct)
			call->star_columns = scope_from_list(translate_vars(
				translator, scope_visible(translator->vars, pattern_input(pattern))));
		calls = lappend(calls, call);
	}

	/* Without keys there is a group even for a graph in which nothing matches. */
	if (pattern->vars == NIL)
		return in_each_graph(translator, logical_group(input, NIL, calls));
	return logical_group(
		input, with_graph_var(translator, translate_vars(translator, pattern->vars)), calls);
}

static List *
translate_order(Translator *translator, const List *order)
{
	List *keys = NIL;
	ListCell *cell;

	foreach(cell, order)
	{
		const OrderKey *source = lfirst(cell);
		SortKey *key = palloc(sizeof(SortKey));

		key->formula = translate_expr(translator, source->expr);
		key->var = key->formula->kind == FORMULA_VARIABLE ? key->formula->var :
															hidden_slot(translator).var;
		key->descending = source->descending;
		keys = lappend(keys, key);
	}
	return keys;
}

static Logical *
translate_projection(Translator *translator, const Pattern *pattern)
{
	Translator inside = *translator;
	Logical *node;
	ListCell *cell;

	inside.renamed = new_renaming(translator->vars);
	foreach(cell, pattern->vars)
		inside.renamed[lfirst_int(cell)] = translate_var(translator, lfirst_int(cell));
	node = translate_pattern(&inside, pattern_input(pattern));
	pfree(inside.renamed);
	return node;
}

/* The operators that start from the translation of their first input. */
static Logical *
translate_on_input(Translator *translator, const Pattern *pattern, Logical *input)
{
	List *items;
	Logical *right;
	ListCell *cell;

	switch (pattern->kind)
	{
		case PATTERN_JOIN:
			for_each_from(cell, pattern->inputs, 1)
				input = block_join(input, translate_pattern(translator, lfirst(cell)));
			return input;
		case PATTERN_UNION:
			items = list_make1(input);
			for_each_from(cell, pattern->inputs, 1)
				items = lappend(items, translate_pattern(translator, lfirst(cell)));
			return logical_union(items);
		case PATTERN_LEFT_JOIN:
			right = translate_pattern(translator, pattern_right_input(pattern));
			return block_optional(input, right, translate_conjuncts(translator, pattern->expr));
		case PATTERN_MINUS:
			right = translate_pattern(translator, pattern_right_input(pattern));
			return block_minus(input, right, translator->graph.slot.var);
		case PATTERN_FILTER:
			items = translate_conjuncts(translator, pattern->expr);
			foreach(cell, items)
				input = block_filter(input, lfirst(cell));
			return input;
		case PATTERN_EXTEND:
			return block_extend(input, translate_var(translator, pattern->var),
								translate_expr(translator, pattern->expr));
		case PATTERN_GROUP:
			return translate_group(translator, pattern, input);
		case PATTERN_ORDER:
			return logical_order(input, translate_order(translator, pattern->order));
		case PATTERN_DISTINCT:
			items = translate_vars(translator, scope_to_list(scope_possible(pattern)));
			return logical_distinct(input, with_graph_var(translator, items));
		case PATTERN_SLICE:
			return in_each_graph(translator, logical_slice(input, pattern->offset, pattern->limit));
		default:
			Assert(pattern->kind == PATTERN_REDUCED);
			return input;
	}
}

Logical *
translate_pattern(Translator *translator, const Pattern *pattern)
{
	Slot subject;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (pattern->kind)
	{
		case PATTERN_BGP:
			return translate_triples(translator, pattern->triples);
		case PATTERN_PATH:
			subject = translate_atom(translator, &pattern->subject);
			return translate_path(translator, subject, pattern->path,
								  translate_atom(translator, &pattern->object));
		case PATTERN_VALUES:
			return in_every_graph(translator, translate_values(translator, pattern));
		case PATTERN_SERVICE:
			return in_every_graph(translator, translate_service(translator, pattern));
		case PATTERN_GRAPH:
			return in_every_graph(translator, translate_graph(translator, pattern));
		case PATTERN_PROJECT:
			return translate_projection(translator, pattern);
		default:
			return translate_on_input(translator, pattern,
									  translate_pattern(translator, pattern_input(pattern)));
	}
}
