/*
 * number.c
 *	  Arithmetic and numeric casts.
 *
 * Where SQL would stop with an error, SPARQL would only drop the row, so a divisor must be a
 * constant.  Overflow is let pass: SPARQL's integers are wider, and give the true result.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"

#include "fdw/pushdown/translation.h"

/* With no more digits than this in the divisor, a decimal quotient truncates rightly. */
#define MAX_DIVISOR_DIGITS 12

static bool
is_number(NativeType type)
{
	return type_is_exact(type) || type_is_float(type);
}

static bool
is_named(const Call *call, const char *name)
{
	return strcmp(call->name, name) == 0;
}

static bool
is_usable_divisor(const Operand *operand)
{
	const SparqlExpr *value = operand->value;
	Value divisor;
	bool is_nonzero;

	if (value->kind != EXPR_CONSTANT || value->term.kind != TERM_LITERAL ||
		value->term.text.len > MAX_DIVISOR_DIGITS)
		return false;
	value_from_term(&value->term, &divisor);
	return value_effective_boolean(&divisor, &is_nonzero) && is_nonzero;
}

/* Oxigraph fails to multiply zero by a fraction.  With a zero factor, "a + b" tells NULL apart. */
static SparqlExpr *
decimal_product(SparqlExpr *a, SparqlExpr *b)
{
	SparqlExpr *zero = expr_integer(0);
	SparqlExpr *product = expr_call2(FN_MULTIPLY, a, b);

	if (b->kind == EXPR_CONSTANT && b->term.datatype == DT_INTEGER)
		return product;
	return sparql_if(sparql_either(expr_call2(FN_EQUAL, a, zero), expr_call2(FN_EQUAL, b, zero)),
					 expr_call2(FN_MULTIPLY, expr_call1(FN_FLOOR, expr_call2(FN_ADD, a, b)), zero),
					 product);
}

static SparqlExpr *
binary_value(Translation *translation, const Call *call, NativeType type, const Operand *a,
			 const Operand *b)
{
	SparqlExpr *quotient;

	/* Virtuoso fails to sort by an operation on one variable and itself. */
	if (equal(linitial(call->args), lsecond(call->args)) && !translation_has_errors(translation))
		return NULL;

	if (is_named(call, "+"))
		return expr_call2(FN_ADD, a->value, b->value);
	if (is_named(call, "-"))
		return expr_call2(FN_SUBTRACT, a->value, b->value);
	if (is_named(call, "*"))
		return type == NATIVE_NUMERIC && !translation->is_local &&
					   translation_has_errors(translation) ?
				   decimal_product(a->value, b->value) :
				   expr_call2(FN_MULTIPLY, a->value, b->value);

	/* The number of digits in a numeric quotient is PostgreSQL's own choice. */
	if (type == NATIVE_NUMERIC || !is_usable_divisor(b))
		return NULL;

	quotient = expr_call2(FN_DIVIDE, a->value, b->value);
	if (type_is_integer(type))
		quotient = sparql_cast(DT_INTEGER, quotient);
	if (is_named(call, "/"))
		return quotient;
	if (is_named(call, "%") || is_named(call, "mod"))
		return expr_call2(FN_SUBTRACT, a->value, expr_call2(FN_MULTIPLY, quotient, b->value));
	return NULL;
}

static SparqlExpr *
cast_value(NativeType type, const Operand *a)
{
	if (type == NATIVE_FLOAT8)
		return sparql_cast(DT_DOUBLE, a->value);
	return type_is_exact(type) && type_is_integer(a->type) && a->type < type ? a->value : NULL;
}

static SparqlExpr *
unary_value(const Call *call, NativeType type, const Operand *a)
{
	if (is_named(call, "-"))
		return expr_call2(FN_MULTIPLY, a->value, expr_integer(-1));
	if (is_named(call, "abs") || is_named(call, "@"))
		return expr_call1(FN_ABS, a->value);
	if (is_named(call, "floor"))
		return expr_call1(FN_FLOOR, a->value);
	if (is_named(call, "ceil") || is_named(call, "ceiling"))
		return expr_call1(FN_CEIL, a->value);
	if (is_named(call, "round") && type == NATIVE_NUMERIC)
		return column_round(a->value, 0);
	if (is_named(call, "int4") || is_named(call, "int8") || is_named(call, "numeric") ||
		is_named(call, "float8"))
		return cast_value(type, a);
	return NULL;
}

static SparqlExpr *
rounded_value(const Operand *a, Expr *digits)
{
	Const *constant = translation_as_constant(digits);

	return constant != NULL ? column_round(a->value, DatumGetInt32(constant->constvalue)) : NULL;
}

Operand *
number_call(Translation *translation, const Call *call)
{
	NativeType type = datum_native_type(call->type);
	Operand *operands[2] = {NULL, NULL};
	Operand *result;
	SparqlExpr *value;
	ListCell *cell;

	/* Single precision is rounded at steps that SPARQL does not know. */
	if (!is_number(type) || type == NATIVE_FLOAT4 || call->args == NIL ||
		list_length(call->args) > 2)
		return NULL;
	foreach(cell, call->args)
	{
		if (!is_number(datum_native_type(exprType(lfirst(cell)))))
			return NULL;
	}
	foreach(cell, call->args)
	{
		if ((operands[foreach_current_index(cell)] = operand_value(translation, lfirst(cell))) ==
			NULL)
			return NULL;
	}

	if (type == NATIVE_FLOAT8 && translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))
		return NULL;

	if (operands[1] == NULL)
		value = unary_value(call, type, operands[0]);
	else if (is_named(call, "round"))
		value = rounded_value(operands[0], lsecond(call->args));
	else
		value = binary_value(translation, call, type, operands[0], operands[1]);
	if (value == NULL)
		return NULL;

	result = operand_derive(call->type, value, operands[0], operands[1]);
	if (operands[1] == NULL)
		result->nan = operands[0]->nan;
	return result;
}
