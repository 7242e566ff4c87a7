/*
 * operand.c
 *	  SQL expressions as SPARQL values.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"

/* An operand is repeated where SPARQL lacks an operator, so nesting multiplies its size. */
#define MAX_OPERAND_NODES 5000

Operand *
operand_make(NativeType type, SparqlExpr *value, SparqlExpr *present)
{
	Operand *operand = palloc0(sizeof(Operand));

	operand->type = type;
	operand->value = value;
	operand->present = present;
	return operand;
}

/* The result of a strict function of "a" and perhaps "b". */
Operand *
operand_derive(Oid type, SparqlExpr *value, const Operand *a, const Operand *b)
{
	Operand *operand = operand_make(datum_native_type(type), value, a->present);

	if (b != NULL)
		operand->present = sparql_both(a->present, b->present);
	if (a->nan != NULL || (b != NULL && b->nan != NULL))
		operand->nan = expr_call2(FN_NOT_EQUAL, value, value);
	return operand;
}

bool
operand_read_call(Expr *expr, Call *call)
{
	if (IsA(expr, FuncExpr))
	{
		FuncExpr *function = (FuncExpr *) expr;
		bool is_builtin = function->funcid < FirstGenbkiObjectId;

		*call = (Call){function->funcid, is_builtin ? get_func_name(function->funcid) : "",
					   function->args, function->funcresulttype, function->inputcollid};
		return true;
	}
	if (IsA(expr, OpExpr))
	{
		OpExpr *op = (OpExpr *) expr;
		bool is_builtin = op->opno < FirstGenbkiObjectId;

		*call = (Call){get_opcode(op->opno), is_builtin ? get_opname(op->opno) : "", op->args,
					   op->opresulttype, op->inputcollid};
		return true;
	}
	return false;
}

static bool
type_has_values(Translation *translation, NativeType type)
{
	if (type_is_float(type))
		return !translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES);
	return type == NATIVE_TEXT || type == NATIVE_BOOLEAN || type_is_exact(type) ||
		   type_is_moment(type) || (type == NATIVE_TIME && translation->is_local);
}

static Operand *
outside_operand(Translation *translation, Expr *expr)
{
	NativeType type = datum_native_type(exprType((Node *) expr));
	SparqlExpr *value;
	Operand *operand;

	if (!type_has_values(translation, type))
		return NULL;
	if (IsA(expr, Const) && ((Const *) expr)->constisnull)
		return operand_make(type, translation_null(translation), expr_boolean(false));

	value = translation_encode(translation, expr, ENCODE_VALUE, NULL);
	if (value == NULL)
		return NULL;

	operand = operand_make(type, value, translation_is_not_null(translation, expr));
	if (translation_as_constant(expr) == NULL && (type == NATIVE_NUMERIC || type_is_float(type)))
		operand->nan = expr_call2(FN_NOT_EQUAL, value, value);
	return operand;
}

/* "then" where the test is true, else "otherwise".  The test is never an error. */
static Operand *
choose(SparqlExpr *test, const Operand *then, const Operand *otherwise)
{
	Operand *operand =
		operand_make(then->type, sparql_if(test, then->value, otherwise->value), NULL);

	if (then->present != NULL || otherwise->present != NULL)
		operand->present = sparql_if(test, then->present ? then->present : expr_boolean(true),
									 otherwise->present ? otherwise->present : expr_boolean(true));
	if (then->nan != NULL || otherwise->nan != NULL)
		operand->nan = expr_call2(FN_NOT_EQUAL, operand->value, operand->value);
	if (then->identity != NULL || otherwise->identity != NULL)
		operand->identity = sparql_if(test, then->identity ? then->identity : then->value,
									  otherwise->identity ? otherwise->identity : otherwise->value);
	return operand;
}

static bool
count_node(Walker *walker, const SparqlExpr *expr)
{
	return ++*(int *) walker->arg <= MAX_OPERAND_NODES;
}

static bool
is_too_large(const Operand *operand)
{
	int nodes = 0;
	Walker walker = {.expr = count_node, .arg = &nodes};

	walk_expr(&walker, operand->value);
	return nodes > MAX_OPERAND_NODES;
}

/* An argument of CASE or COALESCE, whose result has no shape. */
static Operand *
branch_operand(Translation *translation, Expr *expr)
{
	Operand *operand = operand_value(translation, expr);

	return operand != NULL && operand->type != NATIVE_RDFTERM ? operand : NULL;
}

static Operand *
coalesce_operand(Translation *translation, CoalesceExpr *coalesce)
{
	Operand *result = NULL;

	for (int i = list_length(coalesce->args) - 1; i >= 0; i--)
	{
		Operand *operand = branch_operand(translation, list_nth(coalesce->args, i));
		SparqlExpr *present;

		if (operand == NULL)
			return NULL;
		if (result == NULL || operand->present == NULL)
		{
			result = operand;
			continue;
		}

		present = result->present ? sparql_either(operand->present, result->present) : NULL;
		result = choose(operand->present, operand, result);
		result->present = present;
	}
	return result;
}

static Node *
replace_case_test(Node *node, void *argument)
{
	if (node == NULL)
		return NULL;
	if (IsA(node, CaseTestExpr))
		return argument;

	/* These give their own meaning to a CaseTestExpr below them. */
	if (IsA(node, CaseExpr) || IsA(node, ArrayCoerceExpr))
		return node;
	return expression_tree_mutator(node, replace_case_test, argument);
}

static Operand *
case_operand(Translation *translation, CaseExpr *expr)
{
	Operand *result = branch_operand(translation, expr->defresult);

	for (int i = list_length(expr->args) - 1; i >= 0 && result != NULL; i--)
	{
		CaseWhen *when = list_nth_node(CaseWhen, expr->args, i);
		Node *condition =
			expr->arg ? replace_case_test((Node *) when->expr, expr->arg) : (Node *) when->expr;
		SparqlExpr *test = condition_translate(translation, (Expr *) condition, false);
		Operand *then = branch_operand(translation, when->result);

		if (test == NULL || then == NULL)
			return NULL;
		result = choose(sparql_or_false(test), then, result);
	}
	return result;
}

static Operand *
null_if_operand(Translation *translation, NullIfExpr *expr)
{
	Operand *first = branch_operand(translation, linitial(expr->args));
	OpExpr equality = *expr;
	SparqlExpr *test;

	equality.xpr.type = T_OpExpr;
	test = condition_translate(translation, (Expr *) &equality, false);
	if (first == NULL || test == NULL)
		return NULL;
	return choose(sparql_or_false(test),
				  operand_make(first->type, translation_null(translation), expr_boolean(false)),
				  first);
}

/* A condition is known by when it is true and when it is false. */
static Operand *
condition_operand(Translation *translation, Expr *expr)
{
	SparqlExpr *is_true = condition_translate(translation, expr, false);
	SparqlExpr *is_false = is_true ? condition_translate(translation, expr, true) : NULL;
	SparqlExpr *value;

	if (is_false == NULL)
		return NULL;

	is_true = sparql_or_false(is_true);
	is_false = sparql_or_false(is_false);
	value = sparql_if(is_true, expr_boolean(true),
					  sparql_if(is_false, expr_boolean(false), translation_null(translation)));
	return operand_make(NATIVE_BOOLEAN, value, sparql_either(is_true, is_false));
}

static Operand *
call_operand(Translation *translation, const Call *call)
{
	Operand *operand = number_call(translation, call);

	if (operand == NULL)
		operand = text_call(translation, call);
	if (operand == NULL)
		operand = moment_call(translation, call);
	if (operand == NULL)
		operand = accessor_call(translation, call);
	return operand;
}

static Operand *
translate_node(Translation *translation, Expr *expr)
{
	Call call;

	switch (nodeTag(expr))
	{
		case T_Var:
			if (translation->grouped != NIL || translation_as_column(translation, expr) == NULL)
				return NULL;
			return column_operand(translation, (Var *) expr);
		case T_RelabelType:
			if (datum_native_type(exprType((Node *) expr)) !=
				datum_native_type(exprType((Node *) ((RelabelType *) expr)->arg)))
				return NULL;
			return operand_translate(translation, ((RelabelType *) expr)->arg);
		case T_CoalesceExpr:
			return coalesce_operand(translation, (CoalesceExpr *) expr);
		case T_CaseExpr:
			return case_operand(translation, (CaseExpr *) expr);
		case T_NullIfExpr:
			return null_if_operand(translation, (NullIfExpr *) expr);
		case T_BoolExpr:
		case T_NullTest:
		case T_BooleanTest:
		case T_DistinctExpr:
		case T_ScalarArrayOpExpr:
			return condition_operand(translation, expr);
		default:
			if (!operand_read_call(expr, &call))
				return NULL;
			if (call.type == BOOLOID)
				return condition_operand(translation, expr);
			return call_operand(translation, &call);
	}
}

Operand *
operand_translate(Translation *translation, Expr *expr)
{
	const Grouped *grouped = grouping_find(translation, expr);
	Operand *operand;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();

	if (grouped != NULL)
		return grouped->operand;
	if (translation_is_outside_value(expr))
		return outside_operand(translation, expr);

	operand = translate_node(translation, expr);
	return operand != NULL && operand->value != NULL && is_too_large(operand) ? NULL : operand;
}

/* An operand to compute with. */
Operand *
operand_value(Translation *translation, Expr *expr)
{
	Operand *operand = operand_translate(translation, expr);

	return operand != NULL && operand->value != NULL && !operand->approximate ? operand : NULL;
}
