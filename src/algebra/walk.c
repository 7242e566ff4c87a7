/*
 * walk.c
 *	  Visiting and copying algebra trees.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/walk.h"

static void
walk_var(Walker *walker, VarId var)
{
	if (var != NO_VAR && walker->var != NULL)
		walker->var(walker, var);
}

void
walk_triple(Walker *walker, const TriplePattern *triple)
{
	walk_var(walker, triple->subject.var);
	walk_var(walker, triple->predicate.var);
	walk_var(walker, triple->object.var);
}

void
walk_expr(Walker *walker, const SparqlExpr *expr)
{
	ListCell *cell;

	check_stack_depth();
	if (expr == NULL || (walker->expr != NULL && !walker->expr(walker, expr)))
		return;
	if (expr->kind == EXPR_VARIABLE)
		walk_var(walker, expr->var);
	else if (expr->kind == EXPR_EXISTS)
		walk_pattern(walker, expr->pattern);
	foreach(cell, expr->args)
		walk_expr(walker, lfirst(cell));
}

void
walk_pattern(Walker *walker, const Pattern *pattern)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (walker->pattern != NULL && !walker->pattern(walker, pattern))
		return;

	if (pattern->kind == PATTERN_PATH)
	{
		walk_var(walker, pattern->subject.var);
		walk_var(walker, pattern->object.var);
	}
	else if (pattern->kind == PATTERN_EXTEND)
		walk_var(walker, pattern->var);
	else if (pattern->kind == PATTERN_GRAPH || pattern->kind == PATTERN_SERVICE)
		walk_var(walker, pattern->name.var);

	foreach(cell, pattern->triples)
		walk_triple(walker, lfirst(cell));
	foreach(cell, pattern->vars)
		walk_var(walker, lfirst_int(cell));
	foreach(cell, pattern->aggregates)
	{
		const SparqlAggregate *aggregate = lfirst(cell);

		walk_var(walker, aggregate->result);
		walk_expr(walker, aggregate->argument);
	}
	foreach(cell, pattern->order)
		walk_expr(walker, ((OrderKey *) lfirst(cell))->expr);
	walk_expr(walker, pattern->expr);
	foreach(cell, pattern->inputs)
		walk_pattern(walker, lfirst(cell));
}

void
walk_query(Walker *walker, const SparqlQuery *query)
{
	ListCell *cell;

	foreach(cell, query->template)
		walk_triple(walker, lfirst(cell));
	foreach(cell, query->described)
		walk_var(walker, ((Atom *) lfirst(cell))->var);
	walk_pattern(walker, query->pattern);
}

static VarId
mutate_var(Mutator *mutator, VarId var)
{
	return var != NO_VAR && mutator->var != NULL ? mutator->var(mutator, var) : var;
}

static Atom
mutate_atom(Mutator *mutator, Atom atom)
{
	atom.var = mutate_var(mutator, atom.var);
	return atom;
}

SparqlExpr *
mutate_expr(Mutator *mutator, const SparqlExpr *expr)
{
	if (expr == NULL)
		return NULL;
	return mutator->expr ? mutator->expr(mutator, expr) : mutate_expr_children(mutator, expr);
}

SparqlExpr *
mutate_expr_children(Mutator *mutator, const SparqlExpr *expr)
{
	SparqlExpr *copy = palloc(sizeof(SparqlExpr));
	ListCell *cell;

	check_stack_depth();
	*copy = *expr;
	if (expr->kind == EXPR_VARIABLE)
		copy->var = mutate_var(mutator, expr->var);
	else if (expr->kind == EXPR_EXISTS)
		copy->pattern = mutate_pattern(mutator, expr->pattern);
	copy->args = list_copy(expr->args);
	foreach(cell, copy->args)
		lfirst(cell) = mutate_expr(mutator, lfirst(cell));
	return copy;
}

Pattern *
mutate_pattern(Mutator *mutator, const Pattern *pattern)
{
	if (mutator->pattern != NULL)
		return mutator->pattern(mutator, pattern);
	return mutate_pattern_children(mutator, pattern);
}

Pattern *
mutate_pattern_children(Mutator *mutator, const Pattern *pattern)
{
	Pattern *copy = pattern_with_inputs(pattern, list_copy(pattern->inputs));
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (pattern->kind == PATTERN_PATH)
	{
		copy->subject = mutate_atom(mutator, pattern->subject);
		copy->object = mutate_atom(mutator, pattern->object);
	}
	else if (pattern->kind == PATTERN_EXTEND)
		copy->var = mutate_var(mutator, pattern->var);
	else if (pattern->kind == PATTERN_GRAPH || pattern->kind == PATTERN_SERVICE)
		copy->name = mutate_atom(mutator, pattern->name);

	copy->triples = list_copy(pattern->triples);
	foreach(cell, copy->triples)
	{
		const TriplePattern *triple = lfirst(cell);
		Atom subject = mutate_atom(mutator, triple->subject);
		Atom predicate = mutate_atom(mutator, triple->predicate);

		lfirst(cell) = triple_make(subject, predicate, mutate_atom(mutator, triple->object));
	}
	copy->vars = list_copy(pattern->vars);
	foreach(cell, copy->vars)
		lfirst_int(cell) = mutate_var(mutator, lfirst_int(cell));
	copy->aggregates = list_copy(pattern->aggregates);
	foreach(cell, copy->aggregates)
	{
		SparqlAggregate *aggregate = palloc(sizeof(SparqlAggregate));

		*aggregate = *(SparqlAggregate *) lfirst(cell);
		aggregate->result = mutate_var(mutator, aggregate->result);
		aggregate->argument = mutate_expr(mutator, aggregate->argument);
		lfirst(cell) = aggregate;
	}
	copy->order = list_copy(pattern->order);
	foreach(cell, copy->order)
	{
		const OrderKey *key = lfirst(cell);

		lfirst(cell) = order_key_make(mutate_expr(mutator, key->expr), key->descending);
	}
	copy->expr = mutate_expr(mutator, pattern->expr);
	foreach(cell, copy->inputs)
		lfirst(cell) = mutate_pattern(mutator, lfirst(cell));
	return copy;
}

static VarId
look_up_var(Mutator *mutator, VarId var)
{
	return ((const VarId *) mutator->arg)[var];
}

Pattern *
pattern_map_vars(const Pattern *pattern, const VarId *map)
{
	Mutator mutator = {.var = look_up_var, .arg = unconstify(VarId *, map)};

	return mutate_pattern(&mutator, pattern);
}

SparqlExpr *
expr_map_vars(const SparqlExpr *expr, const VarId *map)
{
	Mutator mutator = {.var = look_up_var, .arg = unconstify(VarId *, map)};

	return mutate_expr(&mutator, expr);
}

static bool
note_kind(Walker *walker, const Pattern *pattern)
{
	*(uint32 *) walker->arg |= 1U << pattern->kind;
	return true;
}

bool
pattern_contains(const Pattern *pattern, PatternKind kind)
{
	uint32 kinds = 0;
	Walker walker = {.pattern = note_kind, .arg = &kinds};

	walk_pattern(&walker, pattern);
	return (kinds & 1U << kind) != 0;
}

static bool
note_volatile(Walker *walker, const SparqlExpr *expr)
{
	bool *found = walker->arg;

	if (expr->kind == EXPR_BUILTIN)
		*found |= builtin_is_volatile(expr->builtin);
	else if (expr->kind == EXPR_EXTENSION)
		*found |= !str_starts_with(expr->term.text, STR(XSD_NS)) &&
				  !str_starts_with(expr->term.text, STR(FDW_NS));
	return !*found;
}

bool
expr_is_volatile(const SparqlExpr *expr)
{
	bool found = false;
	Walker walker = {.expr = note_volatile, .arg = &found};

	walk_expr(&walker, expr);
	return found;
}

bool
expr_equal(const SparqlExpr *a, const SparqlExpr *b)
{
	ListCell *left;
	ListCell *right;

	check_stack_depth();
	if (a == NULL || b == NULL)
		return a == b;
	if (a->kind != b->kind || list_length(a->args) != list_length(b->args))
		return false;
	if (a->kind == EXPR_VARIABLE)
		return a->var == b->var;
	if (a->kind == EXPR_EXISTS)
		return a->pattern == b->pattern;
	if ((a->kind == EXPR_BUILTIN && a->builtin != b->builtin) || !term_equal(&a->term, &b->term))
		return false;
	forboth(left, a->args, right, b->args)
		if (!expr_equal(lfirst(left), lfirst(right)))
			return false;
	return true;
}
