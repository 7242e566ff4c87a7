/*
 * value_arithmetic.c
 *	  The four operators: on numbers with promotion, and on moments and durations as in XPath.
 */
#include "postgres.h"

#include <math.h>

#include "term/value.h"

static inline double
calculate(Arithmetic operation, double a, double b)
{
	switch (operation)
	{
		case ARITHMETIC_ADD:
			return a + b;
		case ARITHMETIC_SUBTRACT:
			return a - b;
		case ARITHMETIC_MULTIPLY:
			return a * b;
		case ARITHMETIC_DIVIDE:
			return a / b;
	}
	pg_unreachable();
}

static inline bool
on_numbers(Arithmetic operation, const Value *a, const Value *b, Value *result)
{
	ValueKind kind = Max(a->kind, b->kind);
	ExactNumber exact;

	if (kind == VALUE_DOUBLE)
		value_from_double(calculate(operation, value_to_double(a), value_to_double(b)), result);
	else if (kind == VALUE_FLOAT)
		value_from_float((float) calculate(operation, value_to_float(a), value_to_float(b)),
						 result);
	else if (exact_arithmetic(operation, &a->exact, &b->exact, &exact))
		value_from_exact(operation == ARITHMETIC_DIVIDE ? VALUE_DECIMAL : kind, exact, result);
	else
		return false;
	return true;
}

static bool
make_duration(Datatype datatype, int128 months, int128 nanoseconds, Value *result)
{
	value_init(result, VALUE_DURATION, datatype);
	return duration_make(months, nanoseconds, &result->duration);
}

static bool
shift_moment(const Value *start, int sign, const Duration *duration, Value *result)
{
	Moment moment = start->moment;
	Duration shift = {sign * duration->months, sign * duration->seconds,
					  sign * duration->nanoseconds};

	if ((start->kind == VALUE_TIME && shift.months != 0) || !moment_add(&moment, &shift))
		return false;
	value_from_moment(start->kind, moment, result);
	return true;
}

static bool
add_temporal(const Value *a, int sign, const Value *b, Value *result)
{
	if (value_is_moment(a) && b->kind == VALUE_DURATION)
		return shift_moment(a, sign, &b->duration, result);
	if (a->kind == VALUE_DURATION && value_is_moment(b) && sign > 0)
		return shift_moment(b, sign, &a->duration, result);
	if (value_is_moment(a) && a->kind == b->kind && sign < 0)
		return make_duration(DT_DAY_TIME_DURATION, 0,
							 moment_instant(&a->moment) - moment_instant(&b->moment), result);
	if (a->kind == VALUE_DURATION && b->kind == VALUE_DURATION)
		return make_duration(
			a->term.datatype == b->term.datatype ? a->term.datatype : DT_DURATION,
			a->duration.months + sign * b->duration.months,
			duration_nanoseconds(&a->duration) + sign * duration_nanoseconds(&b->duration), result);
	return false;
}

/* In months or in seconds, whichever its subtype has. */
static ExactNumber
duration_length(const Value *value)
{
	if (value->term.datatype == DT_YEAR_MONTH_DURATION)
		return (ExactNumber){value->duration.months};
	return exact_from_scaled(duration_nanoseconds(&value->duration), NANOS_SCALE);
}

static bool
duration_of_length(Datatype datatype, ExactNumber length, Value *result)
{
	bool in_months = datatype == DT_YEAR_MONTH_DURATION;
	ExactNumber whole = exact_round(&length, in_months ? ROUND_HALF_UP : ROUND_DOWN);
	int64 units;
	int64 nanoseconds;

	if (!exact_to_scaled(&whole, 0, &units))
		return false;
	if (in_months)
		return make_duration(datatype, units, 0, result);

	exact_arithmetic(ARITHMETIC_SUBTRACT, &length, &whole, &length);
	exact_arithmetic(ARITHMETIC_MULTIPLY, &length, &(ExactNumber){NANOS_PER_SECOND}, &length);
	length = exact_round(&length, ROUND_HALF_UP);
	return exact_to_scaled(&length, 0, &nanoseconds) &&
		   make_duration(datatype, 0, (int128) units * NANOS_PER_SECOND + nanoseconds, result);
}

static bool
scale_duration(Arithmetic operation, const Value *a, const Value *b, Value *result)
{
	ExactNumber length;
	ExactNumber operand;

	if (a->kind != VALUE_DURATION || a->term.datatype == DT_DURATION)
		return false;
	length = duration_length(a);

	if (value_is_exact(b))
		operand = b->exact;
	else if (b->kind == VALUE_DURATION && b->term.datatype == a->term.datatype &&
			 operation == ARITHMETIC_DIVIDE)
		operand = duration_length(b);
	else if (value_is_numeric(b) && isinf(b->real) && operation == ARITHMETIC_DIVIDE)
		return make_duration(a->term.datatype, 0, 0, result);
	else if (!value_is_numeric(b) || !real_to_exact(b->real, b->kind == VALUE_FLOAT, &operand))
		return false;

	if (!exact_arithmetic(operation, &length, &operand, &length))
		return false;
	if (b->kind != VALUE_DURATION)
		return duration_of_length(a->term.datatype, length, result);
	value_from_exact(VALUE_DECIMAL, length, result);
	return true;
}

bool
value_arithmetic(Arithmetic operation, const Value *a, const Value *b, Value *result)
{
	if (likely(value_is_numeric(a) && value_is_numeric(b)))
		return on_numbers(operation, a, b, result);
	if (operation == ARITHMETIC_ADD || operation == ARITHMETIC_SUBTRACT)
		return add_temporal(a, operation == ARITHMETIC_ADD ? 1 : -1, b, result);
	if (operation == ARITHMETIC_MULTIPLY && value_is_numeric(a))
		return scale_duration(operation, b, a, result);
	return scale_duration(operation, a, b, result);
}
