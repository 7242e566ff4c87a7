/*
 * cast.c
 *	  The XSD constructor functions, which follow XPath's casting table.
 */
#include "postgres.h"

#include <math.h>

#include "functions/bodies.h"
#include "term/binary.h"

/* XPath writes a float or double of this size as a decimal. */
#define PLAIN_REAL_LOW 1e-6
#define PLAIN_REAL_HIGH 1e6

static inline Datatype
target_of(const FunctionCall *call)
{
	return *(Datatype *) call->cache;
}

/* The result has no lexical form yet, so it will get the canonical one. */
static inline bool
from_lexical(Str text, Datatype target, Value *result)
{
	Term term = term_literal(str_trim(text), target);

	value_from_term(&term, result);
	result->term.text = (Str){0};
	return result->kind < VALUE_ILL_TYPED;
}

static Str
real_as_string(double real, bool single)
{
	ExactNumber exact;

	if (real == 0)
		return signbit(real) ? STR("-0") : STR("0");
	if (fabs(real) >= (single ? (float) PLAIN_REAL_LOW : PLAIN_REAL_LOW) &&
		fabs(real) < PLAIN_REAL_HIGH && real_to_exact(real, single, &exact))
		return exact_format(&exact, false);
	return real_format(real, single);
}

static bool
cast_to_string(FunctionCall *call, Value *args, Value *result)
{
	Value canonical;

	if (args[0].kind == VALUE_BLANK)
		return false;
	if (value_is_exact(&args[0]))
		return return_string(exact_format(&args[0].exact, false), result);
	if (value_is_numeric(&args[0]))
		return return_string(real_as_string(args[0].real, args[0].kind == VALUE_FLOAT), result);
	if (args[0].kind < VALUE_BOOLEAN || args[0].kind > VALUE_DURATION)
		return return_string(args[0].term.text, result);
	canonical = args[0];
	canonical.term.text = (Str){0};
	return return_string(value_term(&canonical)->text, result);
}

static bool
cast_to_boolean(FunctionCall *call, Value *args, Value *result)
{
	bool truth;

	if (args[0].kind == VALUE_STRING)
		return from_lexical(args[0].term.text, DT_BOOLEAN, result);
	return (args[0].kind == VALUE_BOOLEAN || value_is_numeric(&args[0])) &&
		   value_effective_boolean(&args[0], &truth) && return_boolean(truth, result);
}

static bool
cast_to_real(FunctionCall *call, Value *args, Value *result)
{
	bool single = target_of(call) == DT_FLOAT;
	double real;

	if (value_is_numeric(&args[0]))
		real = single ? value_to_float(&args[0]) : value_to_double(&args[0]);
	else if (args[0].kind == VALUE_BOOLEAN)
		real = args[0].boolean;
	else if (args[0].kind != VALUE_STRING ||
			 !real_parse(str_trim(args[0].term.text), single, &real))
		return false;

	if (single)
		value_from_float((float) real, result);
	else
		value_from_double(real, result);
	return true;
}

static bool
to_exact(const Value *value, ExactNumber *exact)
{
	if (value_is_exact(value))
		*exact = value->exact;
	else if (value->kind == VALUE_BOOLEAN)
		*exact = (ExactNumber){value->boolean};
	else if (!value_is_numeric(value))
		return false;
	else if (!isfinite(value->real) || value->real != trunc(value->real))
		return real_to_exact(value->real, value->kind == VALUE_FLOAT, exact);
	else if (fabs(value->real) < (double) PG_INT64_MAX)
		*exact = (ExactNumber){(int64) value->real};
	else
		*exact = (ExactNumber){.big = numeric_from_cstring(psprintf("%.0f", value->real))};
	return true;
}

static bool
cast_to_exact(FunctionCall *call, Value *args, Value *result)
{
	Datatype target = target_of(call);
	ExactNumber exact;

	if (args[0].kind == VALUE_STRING)
		return from_lexical(args[0].term.text, target, result);
	if (!to_exact(&args[0], &exact))
		return false;
	if (target == DT_DECIMAL)
		value_from_exact(VALUE_DECIMAL, exact, result);
	else
		value_from_exact(VALUE_INTEGER, exact_round(&exact, ROUND_TOWARD_ZERO), result);

	/* Reading it back checks the range of a subtype. */
	return result->term.datatype == target ||
		   from_lexical(value_term(result)->text, target, result);
}

static bool
cast_to_moment(FunctionCall *call, Value *args, Value *result)
{
	Datatype target = target_of(call);
	ValueKind kind =
		target == DT_DATE ? VALUE_DATE : (target == DT_TIME ? VALUE_TIME : VALUE_DATE_TIME);

	if (args[0].kind == VALUE_STRING)
		return from_lexical(args[0].term.text, target, result);
	if (args[0].kind != kind && args[0].kind != VALUE_DATE_TIME &&
		(args[0].kind != VALUE_DATE || kind != VALUE_DATE_TIME))
		return false;
	value_from_moment(kind, args[0].moment, result);
	result->term.datatype = target;
	return target != DT_DATE_TIME_STAMP || result->moment.has_zone;
}

static bool
cast_to_partial_date(FunctionCall *call, Value *args, Value *result)
{
	Str target = call->expr->term.text;
	DatePrecision precision = partial_date_precision(target);
	Term source = args[0].term;
	Moment moment;

	if (args[0].kind == VALUE_STRING)
		source = term_typed_literal(str_trim(source.text), target);
	if (args[0].kind == VALUE_DATE_TIME || args[0].kind == VALUE_DATE)
		moment = args[0].moment;
	else if (partial_date_parse(&source, &moment) != precision)
		return false;
	return return_term(term_typed_literal(partial_date_format(&moment, precision), target), result);
}

static bool
cast_to_duration(FunctionCall *call, Value *args, Value *result)
{
	Datatype target = target_of(call);
	const Duration *source = &args[0].duration;

	if (args[0].kind == VALUE_STRING)
		return from_lexical(args[0].term.text, target, result);
	value_init(result, VALUE_DURATION, target);
	return args[0].kind == VALUE_DURATION &&
		   duration_make(target == DT_DAY_TIME_DURATION ? 0 : source->months,
						 target == DT_YEAR_MONTH_DURATION ? 0 : duration_nanoseconds(source),
						 &result->duration);
}

static bool
cast_to_binary(FunctionCall *call, Value *args, Value *result)
{
	Term source = args[0].term;
	Str octets;

	if (args[0].kind == VALUE_STRING)
		source = term_literal(str_trim(source.text), target_of(call));
	return (source.datatype == DT_HEX_BINARY || source.datatype == DT_BASE64_BINARY) &&
		   binary_parse(&source, &octets) &&
		   return_term(binary_format(octets, target_of(call)), result);
}

static FunctionBody
cast_body(Datatype target)
{
	switch (target)
	{
		case DT_OTHER:
		case DT_LANG_STRING:
			return NULL;
		case DT_STRING:
			return cast_to_string;
		case DT_BOOLEAN:
			return cast_to_boolean;
		case DT_FLOAT:
		case DT_DOUBLE:
			return cast_to_real;
		case DT_DATE_TIME:
		case DT_DATE_TIME_STAMP:
		case DT_DATE:
		case DT_TIME:
			return cast_to_moment;
		case DT_DURATION:
		case DT_YEAR_MONTH_DURATION:
		case DT_DAY_TIME_DURATION:
			return cast_to_duration;
		case DT_HEX_BINARY:
		case DT_BASE64_BINARY:
			return cast_to_binary;
		default:
			return cast_to_exact;
	}
}

bool
cast_prepare(FunctionCall *call)
{
	Datatype target = datatype_from_iri(call->expr->term.text);

	call->body = partial_date_precision(call->expr->term.text) != PRECISION_NONE ?
					 cast_to_partial_date :
					 cast_body(target);
	if (call->body == NULL)
		return false;
	function_check_arity(call, 1, 1);
	*(Datatype *) function_cache(call, sizeof(Datatype)) = target;
	return true;
}
