/*
 * formula.c
 *	  Builds formulas, and folds the constant ones.
 */
#include "postgres.h"

#include <math.h>

#include "engine/expr/formula.h"
#include "engine/expr/interpret.h"

/* A shorter IN list is quicker to compare by ids, item by item. */
#define MIN_SORTED_LIST 64

static Formula *
make_formula(FormulaKind kind)
{
	Formula *formula = palloc0(sizeof(Formula));

	formula->kind = kind;
	formula->var = NO_VAR;
	return formula;
}

Formula *
formula_constant(Execution *exec, const Term *term)
{
	Formula *formula = make_formula(FORMULA_CONSTANT);

	formula->id = termspace_term_id(exec->terms, term);
	value_from_term(term, &formula->value);
	return formula;
}

Formula *
formula_variable(VarId var)
{
	Formula *formula = make_formula(FORMULA_VARIABLE);

	formula->var = var;
	formula->mentions = formula->columns = bms_make_singleton(var);
	return formula;
}

Formula *
formula_exists(Execution *exec, struct Logical *pattern, Bitmapset *mentions)
{
	Formula *formula = make_formula(FORMULA_EXISTS);

	formula->pattern = pattern;
	formula->var = execution_add_var(exec, NULL);
	formula->mentions = mentions;
	formula->columns = bms_make_singleton(formula->var);
	formula->exists = list_make1(formula);
	return formula;
}

/* Other extension functions may be SQL, which must not run for a query that finds no rows. */
static bool
can_fold(const Formula *call)
{
	if (call->is_volatile ||
		(call->kind == FORMULA_EXTENSION && !str_starts_with(call->source->term.text, STR(XSD_NS))))
		return false;
	for (int i = 0; i < call->nargs; i++)
		if (call->args[i]->kind != FORMULA_CONSTANT)
			return false;
	return true;
}

static Formula *
fold(Execution *exec, const Formula *call)
{
	Term term = {TERM_UNBOUND};
	Value value;

	if (interpret_constant(exec, call, &value))
		term = term_copy(value_term(&value));
	return formula_constant(exec, &term);
}

static int
compare_items(const void *a, const void *b)
{
	return value_order(&(*(Formula *const *) a)->value, &(*(Formula *const *) b)->value);
}

/* Is there a total order in which any one value has at most one run of equals? */
static bool
items_sort_together(const Formula *first, const Formula *item)
{
	const Value *value = &item->value;

	if (item->kind != FORMULA_CONSTANT)
		return false;
	if (value_is_exact(value))
		return value_is_exact(&first->value);
	return value->kind == first->value.kind &&
		   (value->kind == VALUE_IRI || value->kind == VALUE_STRING ||
			value->kind == VALUE_DATE_TIME || (value->kind == VALUE_DOUBLE && !isnan(value->real)));
}

static void
sort_long_list(Formula *in)
{
	if (in->nargs < MIN_SORTED_LIST)
		return;
	for (int i = 1; i < in->nargs; i++)
		if (!items_sort_together(in->args[1], in->args[i]))
			return;
	qsort(in->args + 1, in->nargs - 1, sizeof(Formula *), compare_items);
	in->has_sorted_list = true;
}

Formula *
formula_call(Execution *exec, const SparqlExpr *source, List *args)
{
	Formula *formula =
		make_formula(source->kind == EXPR_BUILTIN ? FORMULA_BUILTIN : FORMULA_EXTENSION);
	ListCell *cell;

	formula->source = source;
	formula->builtin = source->builtin;
	formula->args = palloc(list_length(args) * sizeof(Formula *));
	if (source->kind == EXPR_EXTENSION || source->builtin >= FN_NOT)
	{
		formula->call = function_prepare(source, &exec->functions);
		formula->is_volatile = formula->call->is_volatile;
	}
	foreach(cell, args)
	{
		Formula *arg = lfirst(cell);

		formula->args[formula->nargs++] = arg;
		formula->mentions = bms_add_members(formula->mentions, arg->mentions);
		formula->columns = bms_add_members(formula->columns, arg->columns);
		formula->exists = list_concat(formula->exists, arg->exists);
		formula->is_volatile |= arg->is_volatile;
	}
	if (formula_is_builtin(formula, FN_IN) || formula_is_builtin(formula, FN_NOT_IN))
		sort_long_list(formula);
	return can_fold(formula) ? fold(exec, formula) : formula;
}

static bool
equality_key_body(FunctionCall *call, Value *args, Value *result)
{
	return value_equality_key(&args[0], result);
}

Formula *
formula_equality_key(Formula *argument)
{
	Formula *formula = make_formula(FORMULA_EXTENSION);

	formula->call = palloc(sizeof(FunctionCall));
	*formula->call = (FunctionCall){.body = equality_key_body, .nargs = 1};
	formula->nargs = 1;
	formula->args = palloc(sizeof(Formula *));
	formula->args[0] = argument;
	formula->mentions = argument->mentions;
	formula->columns = argument->columns;
	return formula;
}
