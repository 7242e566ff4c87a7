/*
 * operators.c
 *	  SPARQL's operators, and its functions on numbers.
 */
#include "postgres.h"

#include <math.h>

#include "common/pg_prng.h"

#include "functions/bodies.h"

static bool
logical_not(FunctionCall *call, Value *args, Value *result)
{
	bool truth;

	return value_effective_boolean(&args[0], &truth) && return_boolean(!truth, result);
}

static bool
equality(FunctionCall *call, Value *args, Value *result)
{
	bool equal;

	return value_equal(&args[0], &args[1], &equal) &&
		   return_boolean(equal == (call->expr->builtin == FN_EQUAL), result);
}

static bool
ordering(FunctionCall *call, Value *args, Value *result)
{
	Builtin test = call->expr->builtin;

	switch (value_compare(&args[0], &args[1]))
	{
		case COMPARE_LESS:
			return return_boolean(test == FN_LESS || test == FN_LESS_OR_EQUAL, result);
		case COMPARE_EQUAL:
			return return_boolean(test == FN_LESS_OR_EQUAL || test == FN_GREATER_OR_EQUAL, result);
		case COMPARE_GREATER:
			return return_boolean(test == FN_GREATER || test == FN_GREATER_OR_EQUAL, result);
		case COMPARE_UNORDERED:
			return return_boolean(false, result);
		case COMPARE_ERROR:
			break;
	}
	return false;
}

static bool
arithmetic(FunctionCall *call, Value *args, Value *result)
{
	static const Arithmetic operations[BUILTIN_COUNT] = {[FN_ADD] = ARITHMETIC_ADD,
														 [FN_SUBTRACT] = ARITHMETIC_SUBTRACT,
														 [FN_MULTIPLY] = ARITHMETIC_MULTIPLY,
														 [FN_DIVIDE] = ARITHMETIC_DIVIDE};

	return value_arithmetic(operations[call->expr->builtin], &args[0], &args[1], result);
}

/* Multiplying gives a subtype of xsd:integer its base type, and zero its sign. */
static bool
apply_sign(const Value *operand, int sign, Value *result)
{
	Value factor;

	value_from_integer(sign, &factor);
	return value_arithmetic(ARITHMETIC_MULTIPLY, operand, &factor, result);
}

static bool
unary_sign(FunctionCall *call, Value *args, Value *result)
{
	return value_is_numeric(&args[0]) &&
		   apply_sign(&args[0], call->expr->builtin == FN_UNARY_MINUS ? -1 : 1, result);
}

static bool
absolute(FunctionCall *call, Value *args, Value *result)
{
	if (value_is_exact(&args[0]))
		return apply_sign(&args[0], exact_sign(&args[0].exact), result);
	return value_is_numeric(&args[0]) &&
		   apply_sign(&args[0], signbit(args[0].real) ? -1 : 1, result);
}

static bool
rounding(FunctionCall *call, Value *args, Value *result)
{
	Builtin builtin = call->expr->builtin;
	Rounding rule =
		builtin == FN_ROUND ? ROUND_HALF_UP : (builtin == FN_CEIL ? ROUND_UP : ROUND_DOWN);

	switch (args[0].kind)
	{
		case VALUE_INTEGER:
			value_from_exact(VALUE_INTEGER, args[0].exact, result);
			return true;
		case VALUE_DECIMAL:
			return return_bare_decimal(exact_round(&args[0].exact, rule), result);
		case VALUE_FLOAT:
			value_from_float((float) real_round(args[0].real, rule), result);
			return true;
		case VALUE_DOUBLE:
			value_from_double(real_round(args[0].real, rule), result);
			return true;
		default:
			return false;
	}
}

static bool
random_number(FunctionCall *call, Value *args, Value *result)
{
	value_from_double(pg_prng_double(&pg_global_prng_state), result);
	return true;
}

const FunctionBody operator_bodies[BUILTIN_COUNT] = {
	[FN_NOT] = logical_not,
	[FN_EQUAL] = equality,
	[FN_NOT_EQUAL] = equality,
	[FN_LESS] = ordering,
	[FN_LESS_OR_EQUAL] = ordering,
	[FN_GREATER] = ordering,
	[FN_GREATER_OR_EQUAL] = ordering,
	[FN_ADD] = arithmetic,
	[FN_SUBTRACT] = arithmetic,
	[FN_MULTIPLY] = arithmetic,
	[FN_DIVIDE] = arithmetic,
	[FN_UNARY_PLUS] = unary_sign,
	[FN_UNARY_MINUS] = unary_sign,
	[FN_ABS] = absolute,
	[FN_ROUND] = rounding,
	[FN_CEIL] = rounding,
	[FN_FLOOR] = rounding,
	[FN_RAND] = random_number,
};
