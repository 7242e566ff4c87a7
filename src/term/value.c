/*
 * value.c
 *	  From terms to the values they denote, and back.
 */
#include "postgres.h"

#include <math.h>

#include "term/value.h"

/* Stands for no bound, and for any number too long to be near one. */
#define UNBOUNDED ((int128) 1 << 100)

typedef struct IntegerRange
{
	int128 low;
	int128 high;
} IntegerRange;

static const IntegerRange integer_ranges[DATATYPE_COUNT] = {
	[DT_LONG] = {PG_INT64_MIN, PG_INT64_MAX},	 [DT_INT] = {PG_INT32_MIN, PG_INT32_MAX},
	[DT_SHORT] = {PG_INT16_MIN, PG_INT16_MAX},	 [DT_BYTE] = {PG_INT8_MIN, PG_INT8_MAX},
	[DT_NON_NEGATIVE_INTEGER] = {0, UNBOUNDED},	 [DT_POSITIVE_INTEGER] = {1, UNBOUNDED},
	[DT_NON_POSITIVE_INTEGER] = {-UNBOUNDED, 0}, [DT_NEGATIVE_INTEGER] = {-UNBOUNDED, -1},
	[DT_UNSIGNED_LONG] = {0, PG_UINT64_MAX},	 [DT_UNSIGNED_INT] = {0, PG_UINT32_MAX},
	[DT_UNSIGNED_SHORT] = {0, PG_UINT16_MAX},	 [DT_UNSIGNED_BYTE] = {0, PG_UINT8_MAX},
};

static bool
integer_is_in_range(const Numeral *numeral, Datatype subtype)
{
	int128 integer = 0;

	for (int i = numeral->text.len - numeral->precision; i < numeral->text.len; i++)
		integer = Min(integer * 10 + (numeral->text.data[i] - '0'), UNBOUNDED);
	if (numeral->negative)
		integer = -integer;
	return integer >= integer_ranges[subtype].low && integer <= integer_ranges[subtype].high;
}

static ValueKind
read_exact(Str text, Datatype datatype, ExactNumber *exact)
{
	Numeral numeral;

	if (!numeral_scan(text, &numeral) || numeral.has_exponent ||
		(datatype != DT_DECIMAL && numeral.has_point) ||
		(datatype >= DT_LONG && !integer_is_in_range(&numeral, datatype)))
		return VALUE_ILL_TYPED;
	if (!numeral_to_exact(&numeral, exact))
		return VALUE_OTHER;
	return datatype == DT_DECIMAL ? VALUE_DECIMAL : VALUE_INTEGER;
}

static ValueKind
read_boolean(Str text, bool *boolean)
{
	*boolean = str_equal(text, STR("true")) || str_equal(text, STR("1"));
	if (*boolean || str_equal(text, STR("false")) || str_equal(text, STR("0")))
		return VALUE_BOOLEAN;
	return VALUE_ILL_TYPED;
}

static inline ValueKind
kind_if_valid(LexicalStatus status, ValueKind kind)
{
	if (status == LEXICAL_VALID)
		return kind;
	return status == LEXICAL_INVALID ? VALUE_ILL_TYPED : VALUE_OTHER;
}

static inline ValueKind
read_literal(Str text, Datatype datatype, Value *value)
{
	switch (datatype)
	{
		case DT_STRING:
			return VALUE_STRING;
		case DT_LANG_STRING:
			return VALUE_LANG_STRING;
		case DT_OTHER:
		case DT_HEX_BINARY:
		case DT_BASE64_BINARY:
			return VALUE_OTHER;
		case DT_BOOLEAN:
			return read_boolean(text, &value->boolean);
		case DT_FLOAT:
			return real_parse(text, true, &value->real) ? VALUE_FLOAT : VALUE_ILL_TYPED;
		case DT_DOUBLE:
			return real_parse(text, false, &value->real) ? VALUE_DOUBLE : VALUE_ILL_TYPED;
		case DT_DATE_TIME:
		case DT_DATE_TIME_STAMP:
			return kind_if_valid(moment_parse(text, datatype, &value->moment), VALUE_DATE_TIME);
		case DT_DATE:
			return kind_if_valid(moment_parse(text, datatype, &value->moment), VALUE_DATE);
		case DT_TIME:
			return kind_if_valid(moment_parse(text, datatype, &value->moment), VALUE_TIME);
		case DT_DURATION:
		case DT_YEAR_MONTH_DURATION:
		case DT_DAY_TIME_DURATION:
			return kind_if_valid(duration_parse(text, datatype, &value->duration), VALUE_DURATION);
		default:
			return read_exact(text, datatype, &value->exact);
	}
}

void
value_from_term(const Term *term, Value *value)
{
	value->term = *term;
	if (term->kind == TERM_LITERAL)
		value->kind = read_literal(term->text, term->datatype, value);
	else if (term->kind == TERM_IRI)
		value->kind = VALUE_IRI;
	else
		value->kind = term->kind == TERM_BLANK ? VALUE_BLANK : VALUE_UNBOUND;
}

void
value_from_moment(ValueKind kind, Moment moment, Value *value)
{
	value_init(value, kind,
			   kind == VALUE_DATE_TIME ? DT_DATE_TIME : (kind == VALUE_DATE ? DT_DATE : DT_TIME));
	if (kind == VALUE_TIME)
		moment.seconds = moment_second_of_day(&moment);
	else if (kind == VALUE_DATE)
	{
		moment.seconds -= moment_second_of_day(&moment);
		moment.nanoseconds = 0;
	}
	value->moment = moment;
}

static Str
canonical_form(const Value *value)
{
	switch (value->kind)
	{
		case VALUE_BOOLEAN:
			return value->boolean ? STR("true") : STR("false");
		case VALUE_INTEGER:
		case VALUE_DECIMAL:
			return exact_format(&value->exact, value->kind == VALUE_DECIMAL);
		case VALUE_FLOAT:
		case VALUE_DOUBLE:
			return real_format(value->real, value->kind == VALUE_FLOAT);
		case VALUE_DURATION:
			return duration_format(&value->duration, value->term.datatype);
		default:
			return moment_format(&value->moment, value->term.datatype);
	}
}

const Term *
value_term(Value *value)
{
	if (!value_has_text(value))
		value->term.text = canonical_form(value);
	return &value->term;
}

bool
value_effective_boolean(const Value *value, bool *result)
{
	switch (value->kind)
	{
		case VALUE_BOOLEAN:
			*result = value->boolean;
			return true;
		case VALUE_STRING:
		case VALUE_LANG_STRING:
			*result = value->term.text.len > 0;
			return true;
		case VALUE_INTEGER:
		case VALUE_DECIMAL:
			*result = exact_sign(&value->exact) != 0;
			return true;
		case VALUE_FLOAT:
		case VALUE_DOUBLE:
			*result = value->real != 0 && !isnan(value->real);
			return true;
		case VALUE_ILL_TYPED:
			*result = false;
			return value->term.datatype == DT_BOOLEAN || datatype_is_numeric(value->term.datatype);
		default:
			return false;
	}
}
