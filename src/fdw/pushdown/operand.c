/*
 * operand.c
 *	  SQL expressions as SPARQL values.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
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

/* For an operand whose value is anything at all where it is NULL. */
Operand *
operand_error_if_null(Translation *translation, Operand *operand)
{
	if (!translation_has_errors(translation))
		return operand;

	operand->value = sparql_if(operand->present, operand->value, translation_null(translation));
	if (operand->nan != NULL)
		operand->nan = sparql_both(operand->present, operand->nan);
	if (operand->identity != NULL)
		operand->identity =
			sparql_if(operand->present, operand->identity, translation_null(translation));
	return operand;
}

/* Where a computed boolean is a number and a constant one is not, the two must never meet. */
bool
operand_is_mere_test(Translation *translation, const Operand *operand)
{
	return operand->type == NATIVE_BOOLEAN &&
		   translation_has_quirk(translation, QUIRK_NUMERIC_BOOLEANS);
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
	if (type == NATIVE_FLOAT4)
		return !translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES);
	return type == NATIVE_TEXT || type == NATIVE_BOOLEAN || type_is_exact(type) ||
		   type == NATIVE_FLOAT8 || type_is_moment(type) ||
		   (type == NATIVE_TIME && translation->is_local);
}

Const *
operand_parse_constant(Oid type, Oid collation, const char *text)
{
	Oid input;
	Oid parameter;
	int16 length;
	bool by_value;

	getTypeInputInfo(getBaseType(type), &input, &parameter);
	get_typlenbyval(type, &length, &by_value);
	return makeConst(type, -1, collation, length,
					 OidInputFunctionCall(input, unconstify(char *, text), parameter, -1), false,
					 by_value);
}

/* The value, or if that is NULL, any other of its type. */
static Expr *
never_null(Expr *expr)
{
	CoalesceExpr *coalesce = makeNode(CoalesceExpr);
	Oid type = exprType((Node *) expr);
	const char *any = type_is_moment(datum_native_type(type)) ? "epoch" : "0";

	coalesce->coalescetype = type;
	coalesce->coalescecollid = exprCollation((Node *) expr);
	coalesce->args = list_make2(expr, operand_parse_constant(type, coalesce->coalescecollid, any));
	coalesce->location = -1;
	return (Expr *) eval_const_expressions(NULL, (Node *) coalesce);
}

/* For a time that turns out to be infinite, the value is one that is merely far off. */
Operand *
operand_of_outside_value(Translation *translation, Expr *expr)
{
	NativeType type = datum_native_type(exprType((Node *) expr));
	bool is_known = translation_as_constant(expr) != NULL;
	SparqlExpr *value;
	Operand *operand;

	/* A time may turn out to be 24:00, which to XML Schema is 00:00. */
	if (!type_has_values(translation, type) || (type == NATIVE_TIME && !is_known))
		return NULL;
	if (IsA(expr, Const) && ((Const *) expr)->constisnull && translation_has_errors(translation))
		return operand_make(type, translation_null(translation), expr_boolean(false));

	value = translation_encode(
		translation, is_known || translation_has_errors(translation) ? expr : never_null(expr),
		ENCODE_VALUE, NULL);
	if (value == NULL)
		return NULL;
	if (type_is_moment(type) && translation_has_quirk(translation, QUIRK_DATE_ORDER))
		value = virtuoso_seconds(value);

	operand = operand_make(type, value, translation_is_not_null(translation, expr));
	if (!is_known &&
		(type_is_float(type) ||
		 (type == NATIVE_NUMERIC && !translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))))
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
		operand->present = sparql_either(sparql_both(test, then->present),
										 sparql_both(sparql_not(test), otherwise->present));
	if (then->nan != NULL)
		operand->nan = sparql_both(test, then->nan);
	if (otherwise->nan != NULL)
		operand->nan = sparql_either(operand->nan, sparql_both(sparql_not(test), otherwise->nan));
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

	if (operand == NULL || operand->type == NATIVE_RDFTERM ||
		operand_is_mere_test(translation, operand))
		return NULL;
	return operand;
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
		result = choose(translation_or_false(translation, test), then, result);
	}
	return result;
}

static Operand *
null_if_operand(Translation *translation, NullIfExpr *expr)
{
	Operand *first = branch_operand(translation, linitial(expr->args));
	OpExpr equality = *expr;
	Operand *result;
	SparqlExpr *test;

	equality.xpr.type = T_OpExpr;
	test = condition_translate(translation, (Expr *) &equality, false);
	if (first == NULL || test == NULL)
		return NULL;

	test = translation_or_false(translation, test);
	result = operand_make(first->type, first->value, sparql_both(first->present, sparql_not(test)));
	result->nan = first->nan;
	result->identity = first->identity;
	return operand_error_if_null(translation, result);
}

/* A condition is known by when it is true and when it is false. */
static Operand *
condition_operand(Translation *translation, Expr *expr)
{
	SparqlExpr *is_true = condition_translate(translation, expr, false);
	SparqlExpr *is_false = is_true ? condition_translate(translation, expr, true) : NULL;

	if (is_false == NULL)
		return NULL;

	is_true = translation_or_false(translation, is_true);
	is_false = translation_or_false(translation, is_false);
	return operand_error_if_null(
		translation,
		operand_make(NATIVE_BOOLEAN, sparql_if(is_true, expr_boolean(true), expr_boolean(false)),
					 sparql_either(is_true, is_false)));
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
	if (infinity_is_possible(expr))
		return operand_make(datum_native_type(exprType((Node *) expr)), NULL,
							translation_is_not_null(translation, expr));
	if (translation_is_outside_value(expr))
		return operand_of_outside_value(translation, expr);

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
