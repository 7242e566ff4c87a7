/*
 * number.c
 *	  Exact arithmetic: in machine integers while the digits fit, and in numeric beyond.
 */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "term/number.h"

#define QUOTIENT_SCALE 18

/* A quotient below about 10^-6 gets more places, so that it keeps its significant digits. */
#define TINY_MAGNITUDE (-6)

static inline bool
fits_int64(int128 digits)
{
	return digits >= PG_INT64_MIN && digits <= PG_INT64_MAX;
}

/* The digits at a scale that is at least the number's own. */
static inline int128
digits_at(const ExactNumber *exact, int scale)
{
	return (int128) exact->digits * powers_of_ten[scale - exact->scale];
}

Numeric
numeric_from_cstring(const char *text)
{
	return DatumGetNumeric(
		DirectFunctionCall3(numeric_in, CStringGetDatum(text), InvalidOid, Int32GetDatum(-1)));
}

static Numeric
numeric_shift(Numeric number, int places)
{
	return numeric_mul_opt_error(number, numeric_from_cstring(psprintf("1e%d", places)), NULL);
}

static Numeric
numeric_apply(PGFunction function, Numeric number)
{
	return DatumGetNumeric(DirectFunctionCall1(function, NumericGetDatum(number)));
}

static Numeric
numeric_from_scaled(int128 digits, int scale)
{
	char buffer[sizeof("-170141183460469231731687303715884105728e-36")];
	char *p = buffer + sizeof(buffer) - sizeof("e-36");
	uint128 rest = digits < 0 ? -(uint128) digits : (uint128) digits;

	p[0] = 'e';
	pg_ltoa(-scale, p + 1);
	do
		*--p = (char) ('0' + rest % 10);
	while ((rest /= 10) > 0);
	if (digits < 0)
		*--p = '-';
	return numeric_from_cstring(p);
}

Numeric
exact_to_numeric(const ExactNumber *exact)
{
	if (exact->big != NULL)
		return exact->big;
	if (exact->scale == 0)
		return int64_to_numeric(exact->digits);
	return int64_div_fast_to_numeric(exact->digits, exact->scale);
}

ExactNumber
exact_from_scaled(int128 digits, int scale)
{
	while (unlikely(!fits_int64(digits) || scale > EXACT_MAX_SCALE))
	{
		if (scale == 0 || digits % 10 != 0)
			return (ExactNumber){.big = numeric_from_scaled(digits, scale)};
		digits /= 10;
		scale--;
	}
	return (ExactNumber){(int64) digits, scale};
}

static bool
big_to_scaled(Numeric big, int scale, int64 *result)
{
	char *text = numeric_normalize(scale == 0 ? big : numeric_shift(big, scale));
	char *end;

	errno = 0;
	*result = strtoi64(text, &end, 10);
	return errno == 0 && *end == '\0';
}

bool
exact_to_scaled(const ExactNumber *exact, int scale, int64 *result)
{
	int64 divisor;

	if (exact->big != NULL)
		return big_to_scaled(exact->big, scale, result);
	if (exact->scale <= scale)
	{
		int128 digits = digits_at(exact, scale);

		*result = (int64) digits;
		return fits_int64(digits);
	}
	divisor = powers_of_ten[exact->scale - scale];
	*result = exact->digits / divisor;
	return exact->digits % divisor == 0;
}

int
exact_sign(const ExactNumber *exact)
{
	return exact_compare(exact, &(ExactNumber){0});
}

int
exact_compare(const ExactNumber *a, const ExactNumber *b)
{
	int order;

	if (likely(a->big == NULL && b->big == NULL))
	{
		int scale = Max(a->scale, b->scale);
		int128 difference = digits_at(a, scale) - digits_at(b, scale);

		return (difference > 0) - (difference < 0);
	}
	order = DatumGetInt32(DirectFunctionCall2(numeric_cmp, NumericGetDatum(exact_to_numeric(a)),
											  NumericGetDatum(exact_to_numeric(b))));
	return (order > 0) - (order < 0);
}

double
real_round(double real, Rounding rounding)
{
	switch (rounding)
	{
		case ROUND_DOWN:
			return floor(real);
		case ROUND_UP:
			return ceil(real);
		case ROUND_TOWARD_ZERO:
			return trunc(real);
		case ROUND_HALF_UP:
			break;
	}

	/* Adding a half first would itself round. */
	return real - floor(real) >= 0.5 ? ceil(real) : floor(real);
}

ExactNumber
exact_round(const ExactNumber *exact, Rounding rounding)
{
	ExactNumber number = *exact;
	int64 whole;
	int64 rest;

	if (rounding == ROUND_TOWARD_ZERO)
		rounding = exact_sign(exact) < 0 ? ROUND_UP : ROUND_DOWN;
	else if (rounding == ROUND_HALF_UP && (exact->big != NULL || exact->scale > 0))
		exact_arithmetic(ARITHMETIC_ADD, exact, &(ExactNumber){5, 1}, &number);

	if (number.big != NULL)
		return (ExactNumber){
			.big = numeric_apply(rounding == ROUND_UP ? numeric_ceil : numeric_floor, number.big)};

	whole = number.digits / powers_of_ten[number.scale];
	rest = number.digits % powers_of_ten[number.scale];
	return (ExactNumber){rounding == ROUND_UP ? whole + (rest > 0) : whole - (rest < 0)};
}

/* The digits before the point, or minus the zeros just after it; and the digits after it. */
static void
measure(Numeric number, int *magnitude, int *scale)
{
	Numeral numeral;

	numeral_scan(str_from_cstring(numeric_normalize(number)), &numeral);
	*magnitude = numeral.precision + (int) numeral.exponent;
	*scale = (int) -numeral.exponent;
}

/* NULL if the digits do not fit, those after the point too. */
static Numeric
divide_big(Numeric a, Numeric b)
{
	int a_magnitude;
	int b_magnitude;
	int a_scale;
	int b_scale;
	int scale = QUOTIENT_SCALE;
	Datum quotient;

	measure(a, &a_magnitude, &a_scale);
	measure(b, &b_magnitude, &b_scale);
	if (a_scale > QUOTIENT_SCALE)
		scale += a_scale;
	if (a_magnitude - b_magnitude < TINY_MAGNITUDE)
		scale = Max(scale, QUOTIENT_SCALE + b_magnitude - a_magnitude);
	scale = Min(scale, MAX_FRACTION_DIGITS);
	if (a_magnitude + scale + Max(1 - b_magnitude, 0) > MAX_INTEGER_DIGITS)
		return NULL;

	/* numeric's own division chooses a scale by other rules, and no more than 1000. */
	quotient = DirectFunctionCall2(numeric_div_trunc, NumericGetDatum(numeric_shift(a, scale)),
								   NumericGetDatum(b));
	return numeric_shift(DatumGetNumeric(quotient), -scale);
}

/* False if the general way is needed. */
static bool
divide_small(const ExactNumber *a, const ExactNumber *b, ExactNumber *result)
{
	int scale = Max(a->scale, b->scale);
	int128 dividend = digits_at(a, scale);
	int128 divisor = digits_at(b, scale);
	int128 quotient;

	if (!fits_int64(dividend))
		return false;
	if (dividend % divisor == 0)
	{
		*result = exact_from_scaled(dividend / divisor, 0);
		return true;
	}
	quotient = dividend * powers_of_ten[QUOTIENT_SCALE] / divisor;
	if (ABSOLUTE(quotient) < powers_of_ten[QUOTIENT_SCALE + TINY_MAGNITUDE])
		return false;
	*result = exact_from_scaled(quotient, QUOTIENT_SCALE);
	return true;
}

/* NULL for an overflow. */
static Numeric
arithmetic_big(Arithmetic operation, Numeric a, Numeric b)
{
	bool overflows = false;

	switch (operation)
	{
		case ARITHMETIC_ADD:
			return numeric_add_opt_error(a, b, &overflows);
		case ARITHMETIC_SUBTRACT:
			return numeric_sub_opt_error(a, b, &overflows);
		case ARITHMETIC_MULTIPLY:
			return numeric_mul_opt_error(a, b, &overflows);
		case ARITHMETIC_DIVIDE:
			return divide_big(a, b);
	}
	pg_unreachable();
}

bool
exact_arithmetic(Arithmetic operation, const ExactNumber *a, const ExactNumber *b,
				 ExactNumber *result)
{
	if (operation == ARITHMETIC_DIVIDE && exact_sign(b) == 0)
		return false;

	if (likely(a->big == NULL && b->big == NULL))
	{
		int scale = Max(a->scale, b->scale);

		switch (operation)
		{
			case ARITHMETIC_ADD:
				*result = exact_from_scaled(digits_at(a, scale) + digits_at(b, scale), scale);
				return true;
			case ARITHMETIC_SUBTRACT:
				*result = exact_from_scaled(digits_at(a, scale) - digits_at(b, scale), scale);
				return true;
			case ARITHMETIC_MULTIPLY:
				*result = exact_from_scaled((int128) a->digits * b->digits, a->scale + b->scale);
				return true;
			case ARITHMETIC_DIVIDE:
				if (divide_small(a, b, result))
					return true;
		}
	}
	*result =
		(ExactNumber){.big = arithmetic_big(operation, exact_to_numeric(a), exact_to_numeric(b))};
	if (result->big == NULL)
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("number is too large for SPARQL arithmetic"),
				errdetail("Integers and decimals are computed with at most %d digits.",
						  MAX_INTEGER_DIGITS));
	return true;
}
