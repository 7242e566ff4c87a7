/*
 * bindings.c
 *	  Putting values in the place of variables.
 *
 * Where a variable does more than stand for a term (it is projected, grouped by, or what the sides
 * of a MINUS share), taking it away is made up for.
 */
#include "postgres.h"

#include "algebra/bindings.h"
#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"

#define WIKIBASE_LABEL_SERVICE STR("http://wikiba.se/ontology#label")

typedef struct Substitution
{
	Mutator mutator;
	VarTable *vars;
	const Term *values;
	Bitmapset *bound;
	Bitmapset *kept; /* bound, but left as variables in a template */
} Substitution;

static bool
is_bound(const Substitution *substitution, VarId var)
{
	return var != NO_VAR && bms_is_member(var, substitution->bound);
}

static void
substitute_atom(const Substitution *substitution, Atom *atom)
{
	if (is_bound(substitution, atom->var))
		*atom = atom_term(substitution->values[atom->var]);
}

static bool
is_iri_or_variable(const Atom *atom)
{
	return atom_is_variable(atom) || atom->term.kind == TERM_IRI;
}

static SparqlExpr *
substitute_expr(Mutator *mutator, const SparqlExpr *expr)
{
	Substitution *substitution = (Substitution *) mutator;

	if (expr->kind == EXPR_VARIABLE && is_bound(substitution, expr->var))
		return expr_constant(substitution->values[expr->var]);
	if (expr_is_call(expr, FN_BOUND) &&
		is_bound(substitution, ((SparqlExpr *) linitial(expr->args))->var))
		return expr_boolean(true);
	return mutate_expr_children(mutator, expr);
}

static List *
without_bound(const Substitution *substitution, const List *vars)
{
	List *rest = NIL;
	ListCell *cell;

	foreach(cell, vars)
		if (!is_bound(substitution, lfirst_int(cell)))
			rest = lappend_int(rest, lfirst_int(cell));
	return rest;
}

static Pattern *
substitute_triples(const Substitution *substitution, Pattern *bgp)
{
	ListCell *cell;

	foreach(cell, bgp->triples)
	{
		TriplePattern *triple = lfirst(cell);

		substitute_atom(substitution, &triple->subject);
		substitute_atom(substitution, &triple->predicate);
		substitute_atom(substitution, &triple->object);
		if (!is_iri_or_variable(&triple->predicate))
			return pattern_nothing();
	}
	return bgp;
}

/* Keeps the rows that agree with the values, and the other columns. */
static Pattern *
substitute_values(const Substitution *substitution, Pattern *values)
{
	List *vars = without_bound(substitution, values->vars);
	List *rows = NIL;
	ListCell *cell;

	if (list_length(vars) == list_length(values->vars))
		return values;
	foreach(cell, values->rows)
	{
		const Term *row = lfirst(cell);
		Term *rest = palloc(list_length(vars) * sizeof(Term));
		int width = 0;
		bool agrees = true;

		for (int i = 0; i < list_length(values->vars); i++)
		{
			VarId var = list_nth_int(values->vars, i);

			if (!is_bound(substitution, var))
				rest[width++] = row[i];
			else if (row[i].kind != TERM_UNBOUND)
				agrees &= term_equal(&row[i], &substitution->values[var]);
		}
		if (agrees)
			rows = lappend(rows, rest);
	}
	if (rows == NIL)
		return pattern_nothing();
	return vars == NIL && list_length(rows) == 1 ? pattern_bgp(NIL) : pattern_values(vars, rows);
}

/* MINUS removes nothing unless its sides share a variable, so they get another. */
static Pattern *
keep_sides_overlapping(Substitution *substitution, const Pattern *original, Pattern *minus)
{
	Bitmapset *shared =
		bms_int_members(scope_possible(pattern_right_input(original)), substitution->bound);
	VarId var;

	if (bms_is_empty(shared) || !bms_overlap(shared, scope_possible(pattern_input(original))) ||
		bms_overlap(scope_certain(pattern_input(minus)), scope_certain(pattern_right_input(minus))))
		return minus;
	var = vars_add_hidden(substitution->vars);
	return pattern_minus(pattern_extend(pattern_input(minus), var, expr_integer(1)),
						 pattern_extend(pattern_right_input(minus), var, expr_integer(1)));
}

/* With its last key gone, a grouping would make one group out of no solutions. */
static Pattern *
substitute_keys(Substitution *substitution, Pattern *group)
{
	bool had_keys = group->vars != NIL;
	VarId key;

	group->vars = without_bound(substitution, group->vars);
	if (!had_keys || group->vars != NIL)
		return group;
	key = vars_add_hidden(substitution->vars);
	return pattern_group(pattern_extend(pattern_input(group), key, expr_integer(1)),
						 list_make1_int(key), group->aggregates);
}

static Pattern *
value_as_pattern(const Substitution *substitution, VarId var)
{
	Term *row = palloc(sizeof(Term));

	*row = substitution->values[var];
	return pattern_values(list_make1_int(var), list_make1(row));
}

static Pattern *
substitute_service(const Substitution *substitution, Pattern *service)
{
	Atom label_service = atom_term(term_iri(WIKIBASE_LABEL_SERVICE));
	Pattern *pattern = service;

	substitute_atom(substitution, &service->name);
	if (!is_iri_or_variable(&service->name))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("SERVICE needs an IRI, not %s", term_to_cstring(&service->name.term)));

	/* Wikidata's label service finds ?item by its name, to fill ?itemLabel. */
	if (atom_equal(&service->name, &label_service))
		for (VarId var = -1; (var = bms_next_member(substitution->bound, var)) >= 0;)
			pattern = pattern_join(value_as_pattern(substitution, var), pattern);
	return pattern;
}

static Pattern *
substitute_pattern(Mutator *mutator, const Pattern *original)
{
	Substitution *substitution = (Substitution *) mutator;
	Pattern *pattern = mutate_pattern_children(mutator, original);

	switch (pattern->kind)
	{
		case PATTERN_BGP:
			return substitute_triples(substitution, pattern);
		case PATTERN_PATH:
			substitute_atom(substitution, &pattern->subject);
			substitute_atom(substitution, &pattern->object);
			return pattern;
		case PATTERN_VALUES:
			return substitute_values(substitution, pattern);
		case PATTERN_JOIN:
			return pattern_join_all(pattern->inputs);
		case PATTERN_MINUS:
			return keep_sides_overlapping(substitution, original, pattern);
		case PATTERN_EXTEND:
			if (is_bound(substitution, pattern->var))
				ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("cannot bind variable ?%s, because the request assigns it with AS",
							   vars_name(substitution->vars, pattern->var)));
			return pattern;
		case PATTERN_GRAPH:
			substitute_atom(substitution, &pattern->name);
			return pattern->name.term.kind == TERM_LITERAL ? pattern_nothing() : pattern;
		case PATTERN_SERVICE:
			return substitute_service(substitution, pattern);
		case PATTERN_GROUP:
			return substitute_keys(substitution, pattern);
		case PATTERN_ORDER:
			return pattern_without_constant_keys(pattern);
		case PATTERN_PROJECT:
			pattern->vars = without_bound(substitution, pattern->vars);
			return pattern;
		default:
			return pattern;
	}
}

/* Binds the variables among "wanted" again, in every solution and without disturbing an order. */
static Pattern *
restore_variables(const Substitution *substitution, Pattern *pattern, const Bitmapset *wanted)
{
	Bitmapset *restored = bms_intersect(wanted, substitution->bound);
	Bitmapset *scope;

	if (bms_is_empty(restored))
		return pattern;
	if (pattern->kind == PATTERN_ORDER)
		return pattern_order(restore_variables(substitution, pattern_input(pattern), wanted),
							 pattern->order);

	restored = bms_del_members(restored, scope_certain(pattern));
	scope = scope_possible(pattern);
	for (VarId var = -1; (var = bms_next_member(restored, var)) >= 0;)
	{
		if (bms_is_member(var, scope))
			pattern = pattern_join(pattern, value_as_pattern(substitution, var));
		else
			pattern = pattern_extend(pattern, var, expr_constant(substitution->values[var]));
	}
	return pattern;
}

/* The outermost projection keeps its variables. */
static Pattern *
substitute_select(Substitution *substitution, const Pattern *pattern)
{
	Pattern *input;

	if (pattern->kind != PATTERN_PROJECT)
		input = substitute_select(substitution, pattern_input(pattern));
	else
		input = restore_variables(substitution,
								  mutate_pattern(&substitution->mutator, pattern_input(pattern)),
								  scope_from_list(pattern->vars));
	return pattern_with_inputs(pattern, list_make1(input));
}

/* In a template, a blank node would stand for a new one, and a literal may be out of place. */
static Atom
template_atom(Substitution *substitution, Atom atom, bool takes_literal)
{
	TermKind kind;

	if (!is_bound(substitution, atom.var))
		return atom;
	kind = substitution->values[atom.var].kind;
	if (kind == TERM_IRI || (kind == TERM_LITERAL && takes_literal))
		return atom_term(substitution->values[atom.var]);
	substitution->kept = bms_add_member(substitution->kept, atom.var);
	return atom;
}

static TriplePattern *
template_triple(Substitution *substitution, const TriplePattern *triple)
{
	return triple_make(template_atom(substitution, triple->subject, false),
					   template_atom(substitution, triple->predicate, false),
					   template_atom(substitution, triple->object, true));
}

/* After the templates that the pattern feeds. */
static Pattern *
substitute_where(Substitution *substitution, const Pattern *where)
{
	Pattern *pattern = mutate_pattern(&substitution->mutator, where);

	pattern = restore_variables(substitution, pattern, substitution->kept);
	substitution->kept = NULL;
	return pattern;
}

static Substitution
substitution_start(const VarTable *vars, const Term *values)
{
	Substitution substitution = {
		.mutator = {.pattern = substitute_pattern, .expr = substitute_expr},
		.vars = vars_copy(vars),
		.values = values,
	};

	for (VarId var = 0; var < vars_count(vars); var++)
		if (values[var].kind != TERM_UNBOUND)
			substitution.bound = bms_add_member(substitution.bound, var);
	return substitution;
}

SparqlQuery *
bindings_apply_to_query(const SparqlQuery *query, const Term *values)
{
	Substitution substitution = substitution_start(query->vars, values);
	SparqlQuery *copy = query_make(query->form, substitution.vars, NULL);
	ListCell *cell;

	copy->dataset = query->dataset;
	copy->prefixes = query->prefixes;
	foreach(cell, query->template)
		copy->template = lappend(copy->template, template_triple(&substitution, lfirst(cell)));
	foreach(cell, query->described)
	{
		Atom *atom = palloc(sizeof(Atom));

		*atom = template_atom(&substitution, *(Atom *) lfirst(cell), false);
		copy->described = lappend(copy->described, atom);
	}
	if (query->form == QUERY_SELECT)
		copy->pattern = substitute_select(&substitution, query->pattern);
	else
		copy->pattern = substitute_where(&substitution, query->pattern);
	return copy;
}

static List *
template_quads(Substitution *substitution, const List *quads)
{
	List *copy = NIL;
	ListCell *cell;

	foreach(cell, quads)
	{
		const QuadPattern *quad = lfirst(cell);
		const TriplePattern *triple = template_triple(substitution, &quad->triple);

		copy = lappend(copy, quad_pattern_make(triple->subject, triple->predicate, triple->object,
											   template_atom(substitution, quad->graph, false)));
	}
	return copy;
}

SparqlUpdate *
bindings_apply_to_update(const SparqlUpdate *update, const Term *values)
{
	Substitution substitution = substitution_start(update->vars, values);
	SparqlUpdate *copy = update_make(substitution.vars, list_copy(update->operations));
	ListCell *cell;

	copy->prefixes = update->prefixes;
	foreach(cell, copy->operations)
	{
		const UpdateOperation *original = lfirst(cell);
		UpdateOperation *operation;

		if (original->kind != UPDATE_MODIFY)
			continue;
		lfirst(cell) = operation = update_operation_make(UPDATE_MODIFY);
		*operation = *original;
		operation->delete_quads = template_quads(&substitution, original->delete_quads);
		operation->insert_quads = template_quads(&substitution, original->insert_quads);
		operation->where = substitute_where(&substitution, original->where);
	}
	return copy;
}
