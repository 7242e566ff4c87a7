/*
 * scope.c
 *	  Which variables a pattern binds, and which a tree mentions.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/scope.h"
#include "algebra/walk.h"

static Bitmapset *
add_atom(Bitmapset *set, const Atom *atom)
{
	return atom_is_variable(atom) ? bms_add_member(set, atom->var) : set;
}

static Bitmapset *
add_list(Bitmapset *set, const List *vars)
{
	ListCell *cell;

	foreach(cell, vars)
		set = bms_add_member(set, lfirst_int(cell));
	return set;
}

static Bitmapset *
add_possible(Bitmapset *set, const Pattern *pattern)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (pattern->kind)
	{
		case PATTERN_BGP:
			foreach(cell, pattern->triples)
			{
				const TriplePattern *triple = lfirst(cell);

				set = add_atom(set, &triple->subject);
				set = add_atom(set, &triple->predicate);
				set = add_atom(set, &triple->object);
			}
			return set;
		case PATTERN_PATH:
			return add_atom(add_atom(set, &pattern->subject), &pattern->object);
		case PATTERN_GROUP:
			foreach(cell, pattern->aggregates)
				set = bms_add_member(set, ((SparqlAggregate *) lfirst(cell))->result);
			return add_list(set, pattern->vars);
		case PATTERN_VALUES:
		case PATTERN_PROJECT:
			return add_list(set, pattern->vars);
		case PATTERN_MINUS:
			return add_possible(set, pattern_input(pattern));
		case PATTERN_EXTEND:
			set = bms_add_member(set, pattern->var);
			break;
		case PATTERN_GRAPH:
			set = add_atom(set, &pattern->name);
			break;
		default:
			break;
	}
	foreach(cell, pattern->inputs)
		set = add_possible(set, lfirst(cell));
	return set;
}

Bitmapset *
scope_possible(const Pattern *pattern)
{
	return add_possible(NULL, pattern);
}

static Bitmapset *
certain_in_values(const Pattern *values)
{
	Bitmapset *set = scope_from_list(values->vars);
	ListCell *cell;

	foreach(cell, values->rows)
	{
		const Term *row = lfirst(cell);

		for (int i = 0; i < list_length(values->vars); i++)
			if (row[i].kind == TERM_UNBOUND)
				set = bms_del_member(set, list_nth_int(values->vars, i));
	}
	return set;
}

Bitmapset *
scope_certain(const Pattern *pattern)
{
	Bitmapset *set;
	ListCell *cell;

	check_stack_depth();
	if (pattern->kind == PATTERN_VALUES)
		return certain_in_values(pattern);
	if (pattern->inputs == NIL)
		return scope_possible(pattern);
	if (pattern->kind == PATTERN_SERVICE && pattern->silent)
		return NULL;

	set = scope_certain(pattern_input(pattern));
	switch (pattern->kind)
	{
		case PATTERN_JOIN:
			for_each_from(cell, pattern->inputs, 1)
				set = bms_join(set, scope_certain(lfirst(cell)));
			return set;
		case PATTERN_UNION:
			for_each_from(cell, pattern->inputs, 1)
				set = bms_int_members(set, scope_certain(lfirst(cell)));
			return set;
		case PATTERN_EXTEND:
			/* Any other expression may be an error. */
			if (pattern->expr->kind == EXPR_CONSTANT ||
				(pattern->expr->kind == EXPR_VARIABLE && bms_is_member(pattern->expr->var, set)))
				set = bms_add_member(set, pattern->var);
			return set;
		case PATTERN_GRAPH:
			return add_atom(set, &pattern->name);
		case PATTERN_GROUP:
			set = bms_int_members(set, scope_from_list(pattern->vars));
			foreach(cell, pattern->aggregates)
			{
				const SparqlAggregate *aggregate = lfirst(cell);

				if (aggregate->kind == AGGREGATE_COUNT)
					set = bms_add_member(set, aggregate->result);
			}
			return set;
		case PATTERN_PROJECT:
			return bms_int_members(set, scope_from_list(pattern->vars));
		default:
			return set;
	}
}

static void
note_mention(Walker *walker, VarId var)
{
	walker->arg = bms_add_member(walker->arg, var);
}

Bitmapset *
scope_pattern_mentions(const Pattern *pattern)
{
	Walker walker = {.var = note_mention};

	walk_pattern(&walker, pattern);
	return walker.arg;
}

Bitmapset *
scope_expr_mentions(const SparqlExpr *expr)
{
	Walker walker = {.var = note_mention};

	walk_expr(&walker, expr);
	return walker.arg;
}

static bool
skip_pattern(Walker *walker, const Pattern *pattern)
{
	return false;
}

Bitmapset *
scope_expr_operands(const SparqlExpr *expr)
{
	Walker walker = {.pattern = skip_pattern, .var = note_mention};

	walk_expr(&walker, expr);
	return walker.arg;
}

List *
scope_visible(const VarTable *vars, const Pattern *pattern)
{
	Bitmapset *set = scope_possible(pattern);
	List *visible = NIL;

	for (VarId var = -1; (var = bms_next_member(set, var)) >= 0;)
		if (!vars_is_hidden(vars, var))
			visible = lappend_int(visible, var);
	bms_free(set);
	return visible;
}

List *
scope_to_list(const Bitmapset *set)
{
	List *vars = NIL;

	for (VarId var = -1; (var = bms_next_member(set, var)) >= 0;)
		vars = lappend_int(vars, var);
	return vars;
}

Bitmapset *
scope_from_list(const List *vars)
{
	return add_list(NULL, vars);
}
