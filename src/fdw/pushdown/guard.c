/*
 * guard.c
 *	  Finds computations on parameters that SQL would skip, and that may fail if they are not.
 *
 * A scan computes every outside value before it sends its request, so it would divide by zero in
 * "CASE WHEN $1 <> 0 THEN n > 10 / $1 END".
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "fdw/pushdown/translation.h"

static bool
has_parameter(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, Param) || expression_tree_walker(node, has_parameter, context));
}

/* A leakproof function raises no error that depends on its arguments. */
static bool
function_may_fail(Oid function, void *context)
{
	return !get_func_leakproof(function);
}

static bool
may_fail_on_parameter(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, CoerceToDomain) || IsA(node, ArrayCoerceExpr) ||
		check_functions_in_node(node, function_may_fail, NULL))
		return has_parameter(node, NULL);
	return expression_tree_walker(node, may_fail_on_parameter, context);
}

static bool guards_failure(Node *node, void *context);

static bool
case_guards_failure(CaseExpr *expr, bool is_guarded)
{
	ListCell *cell;

	if (guards_failure((Node *) expr->arg, &is_guarded))
		return true;
	foreach(cell, expr->args)
	{
		CaseWhen *when = lfirst(cell);

		if (guards_failure((Node *) when->expr, &is_guarded))
			return true;
		is_guarded = true;
		if (guards_failure((Node *) when->result, &is_guarded))
			return true;
	}
	return guards_failure((Node *) expr->defresult, &is_guarded);
}

/* In AND and OR, only an operand that is the same for all rows is sure to spare the later ones. */
static bool
operands_guard_failure(List *operands, bool is_guarded, bool each_guards)
{
	ListCell *cell;

	foreach(cell, operands)
	{
		if (guards_failure(lfirst(cell), &is_guarded))
			return true;
		is_guarded |= each_guards || translation_is_outside_value(lfirst(cell));
	}
	return false;
}

static bool
guards_failure(Node *node, void *context)
{
	bool is_guarded = *(bool *) context;

	check_stack_depth();
	if (!has_parameter(node, NULL))
		return false;
	if (translation_is_outside_value((Expr *) node))
		return is_guarded && may_fail_on_parameter(node, NULL);

	if (IsA(node, CaseExpr))
		return case_guards_failure((CaseExpr *) node, is_guarded);
	if (IsA(node, CoalesceExpr))
		return operands_guard_failure(((CoalesceExpr *) node)->args, is_guarded, true);
	if (IsA(node, BoolExpr))
		return operands_guard_failure(((BoolExpr *) node)->args, is_guarded, false);
	if (IsA(node, Aggref) && ((Aggref *) node)->aggfilter != NULL)
		return operands_guard_failure(
			list_make2(((Aggref *) node)->aggfilter, ((Aggref *) node)->args), is_guarded, true);
	return expression_tree_walker(node, guards_failure, context);
}

bool
guard_is_needed(Node *exprs, bool is_guarded)
{
	return guards_failure(exprs, &is_guarded);
}
