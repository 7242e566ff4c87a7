/*
 * condition.c
 *	  SQL conditions as SPARQL filters.
 *
 * Negation is carried down to the single tests.  Above them it then makes no difference whether a
 * failure is "false" or an error, which spares a test many guards.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"

#include "fdw/pushdown/translation.h"

Test *
test_make(SparqlExpr *holds, SparqlExpr *present)
{
	Test *test = palloc(sizeof(Test));

	test->holds = holds;
	test->present = present;
	return test;
}

static SparqlExpr *
finish_test(Translation *translation, const Test *test, bool negated)
{
	SparqlExpr *condition;

	if (test == NULL)
		return NULL;

	condition = negated ? sparql_not(test->holds) : test->holds;
	if (test->present != NULL && (negated || !translation_has_errors(translation)))
		return sparql_both(test->present, condition);
	return condition;
}

static SparqlExpr *
connective(Translation *translation, BoolExpr *expr, bool negated)
{
	List *operands = NIL;
	ListCell *cell;

	if (expr->boolop == NOT_EXPR)
		return condition_translate(translation, linitial(expr->args), !negated);

	foreach(cell, expr->args)
	{
		SparqlExpr *operand = condition_translate(translation, lfirst(cell), negated);

		if (operand == NULL)
			return NULL;
		operands = lappend(operands, operand);
	}
	return (expr->boolop == AND_EXPR) != negated ? expr_and(operands) : expr_or(operands);
}

static SparqlExpr *
null_test(Translation *translation, Expr *argument, bool wants_null)
{
	Operand *operand = operand_translate(translation, argument);

	if (operand == NULL)
		return NULL;
	if (wants_null)
		return sparql_not(operand->present);
	return operand->present != NULL ? operand->present : expr_boolean(true);
}

static SparqlExpr *
boolean_test(Translation *translation, BooleanTest *test, bool negated)
{
	BoolTestType type = test->booltesttype;
	SparqlExpr *condition;

	if (type == IS_NOT_TRUE || type == IS_NOT_FALSE || type == IS_NOT_UNKNOWN)
		negated = !negated;
	if (type == IS_UNKNOWN || type == IS_NOT_UNKNOWN)
		return null_test(translation, test->arg, !negated);

	condition =
		condition_translate(translation, test->arg, type == IS_FALSE || type == IS_NOT_FALSE);
	return condition != NULL && negated ? sparql_not(translation_or_false(translation, condition)) :
										  condition;
}

static SparqlExpr *
comparison(Translation *translation, OpExpr *expr, int strategy, bool negated)
{
	/* SQL's orders are total, NaN included, so each comparison has an opposite. */
	static const int opposites[] = {
		[BTLessStrategyNumber] = BTGreaterEqualStrategyNumber,
		[BTLessEqualStrategyNumber] = BTGreaterStrategyNumber,
		[BTGreaterEqualStrategyNumber] = BTLessStrategyNumber,
		[BTGreaterStrategyNumber] = BTLessEqualStrategyNumber,
		[NOT_EQUAL_STRATEGY] = BTEqualStrategyNumber,
	};

	if (strategy == NOT_EQUAL_STRATEGY || (negated && strategy != BTEqualStrategyNumber))
	{
		strategy = opposites[strategy];
		negated = !negated;
	}
	return finish_test(translation,
					   compare_test(translation, strategy, linitial(expr->args),
									lsecond(expr->args), expr->inputcollid, negated),
					   negated);
}

static SparqlExpr *
distinct_test(Translation *translation, DistinctExpr *expr, bool negated)
{
	SparqlExpr *left_null = null_test(translation, linitial(expr->args), true);
	SparqlExpr *right_null = null_test(translation, lsecond(expr->args), true);
	SparqlExpr *same;

	if (left_null == NULL || right_null == NULL ||
		compare_strategy(expr->opno, expr->inputcollid) != BTEqualStrategyNumber)
		return NULL;

	same = comparison(translation, expr, BTEqualStrategyNumber, false);
	if (same == NULL)
		return NULL;
	same =
		sparql_either(sparql_both(left_null, right_null), translation_or_false(translation, same));
	return negated ? same : sparql_not(same);
}

static SparqlExpr *
list_test(Translation *translation, ScalarArrayOpExpr *expr, bool negated)
{
	Expr *array = lsecond(expr->args);
	Const *constant = translation_as_constant(array);

	/* "<> ALL" is the negation of "= ANY". */
	if (compare_strategy(expr->opno, expr->inputcollid) !=
			(expr->useOr ? BTEqualStrategyNumber : NOT_EQUAL_STRATEGY) ||
		!translation_is_outside_value(array))
		return NULL;
	negated = negated == expr->useOr;

	/* Whether it is false hangs on NULLs in the array, and is so even for NULL if that is empty. */
	if (negated)
	{
		ArrayType *elements = constant ? DatumGetArrayTypeP(constant->constvalue) : NULL;

		if (elements == NULL)
			return NULL;
		if (ARR_NDIM(elements) == 0 || array_contains_nulls(elements))
			return expr_boolean(ARR_NDIM(elements) == 0);
	}
	return finish_test(translation, compare_list_test(translation, linitial(expr->args), array),
					   negated);
}

static SparqlExpr *
operand_test(Translation *translation, const Operand *operand, bool negated)
{
	if (operand == NULL || operand->value == NULL)
		return NULL;
	return finish_test(translation, test_make(operand->value, operand->present), negated);
}

static SparqlExpr *
call_test(Translation *translation, Expr *expr, const Call *call, bool negated)
{
	Test *test;

	if (IsA(expr, OpExpr))
	{
		int strategy = compare_strategy(((OpExpr *) expr)->opno, call->collation);

		if (strategy != InvalidStrategy)
			return comparison(translation, (OpExpr *) expr, strategy, negated);
	}

	test = match_call(translation, call);
	return finish_test(translation, test != NULL ? test : accessor_test(translation, call),
					   negated);
}

SparqlExpr *
condition_translate(Translation *translation, Expr *expr, bool negated)
{
	Call call;

	check_stack_depth();

	if (grouping_find(translation, expr) != NULL || translation_is_outside_value(expr))
		return operand_test(translation, operand_translate(translation, expr), negated);

	switch (nodeTag(expr))
	{
		case T_BoolExpr:
			return connective(translation, (BoolExpr *) expr, negated);
		case T_NullTest:
			if (((NullTest *) expr)->argisrow)
				return NULL;
			return null_test(translation, ((NullTest *) expr)->arg,
							 (((NullTest *) expr)->nulltesttype == IS_NULL) != negated);
		case T_BooleanTest:
			return boolean_test(translation, (BooleanTest *) expr, negated);
		case T_DistinctExpr:
			return distinct_test(translation, (DistinctExpr *) expr, negated);
		case T_ScalarArrayOpExpr:
			return list_test(translation, (ScalarArrayOpExpr *) expr, negated);
		default:
			if (operand_read_call(expr, &call))
				return call_test(translation, expr, &call, negated);
			return operand_test(translation, operand_translate(translation, expr), negated);
	}
}
