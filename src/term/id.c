/*
 * id.c
 *	  Values that live inside an id.
 *
 * Only a term in canonical form goes inline, so that the id gives back exactly that term.
 */
#include "postgres.h"

#include "common/int.h"

#include "term/chars.h"
#include "term/id.h"

/* No canonical form that fits is longer; a longer one is not worth parsing. */
#define MAX_INLINE_LENGTH ((int) sizeof("-10000-12-31T23:59:59.999999Z"))

IdTag
id_dictionary_tag(const Term *term)
{
	switch (term->kind)
	{
		case TERM_UNBOUND:
			return ID_NONE;
		case TERM_BLANK:
			return ID_BLANK;
		case TERM_IRI:
			return ID_IRI;
		case TERM_LITERAL:
			break;
	}
	if (term->datatype == DT_STRING)
		return ID_STRING;
	return term->datatype == DT_LANG_STRING ? ID_LANG_STRING : ID_TYPED;
}

static inline TermId
make_signed(IdTag tag, int64 number)
{
	if (number < -ID_INTEGER_BIAS || number >= ID_INTEGER_BIAS)
		return UNBOUND_ID;
	return id_make(tag, (uint64) (number + ID_INTEGER_BIAS));
}

static TermId
inline_date_time(const Moment *moment)
{
	int64 microseconds;

	if (moment->zone_minutes != 0 || moment->nanoseconds % 1000 != 0 ||
		pg_mul_s64_overflow(moment->seconds, USECS_PER_SEC, &microseconds) ||
		pg_add_s64_overflow(microseconds, moment->nanoseconds / 1000, &microseconds))
		return UNBOUND_ID;
	return make_signed(moment->has_zone ? ID_DATE_TIME_UTC : ID_DATE_TIME, microseconds);
}

/* Whatever its lexical form. */
static inline TermId
inline_value(const Value *value)
{
	int64 number;

	switch (value->kind)
	{
		case VALUE_BOOLEAN:
			return id_make(ID_BOOLEAN, value->boolean);
		case VALUE_INTEGER:
			if (value->term.datatype != DT_INTEGER || !exact_to_scaled(&value->exact, 0, &number))
				return UNBOUND_ID;
			return make_signed(ID_INTEGER, number);
		case VALUE_DECIMAL:
			if (!exact_to_scaled(&value->exact, ID_DECIMAL_SCALE, &number))
				return UNBOUND_ID;
			return make_signed(ID_DECIMAL, number);
		case VALUE_DATE:
			if (value->moment.has_zone)
				return UNBOUND_ID;
			return make_signed(ID_DATE, moment_days(&value->moment));
		case VALUE_DATE_TIME:
			if (value->term.datatype != DT_DATE_TIME)
				return UNBOUND_ID;
			return inline_date_time(&value->moment);
		default:
			return UNBOUND_ID;
	}
}

static bool
number_is_canonical(Str text, const Value *value)
{
	bool negative = text.data[0] == '-';
	Str digits = str_skip(text, negative);
	const char *last = &digits.data[digits.len - 1];

	if (!chars_is_digit(digits.data[0]) || (negative && exact_sign(&value->exact) == 0) ||
		(digits.data[0] == '0' && digits.len > 1 && digits.data[1] != '.'))
		return false;
	return value->kind == VALUE_INTEGER || (memchr(digits.data, '.', digits.len) != NULL &&
											*last != '.' && (*last != '0' || last[-1] == '.'));
}

static bool
date_time_is_canonical(Str text, const Moment *moment)
{
	Str time = str_skip(text, str_find(text, STR("T")) + 1);

	if (moment->has_zone && time.data[--time.len] != 'Z')
		return false;
	return !str_starts_with(time, STR("24")) &&
		   (time.len == strlen("00:00:00") ||
			(time.len <= strlen("00:00:00.000001") && time.data[time.len - 1] != '0'));
}

/* Of a valid lexical form whose value fits in an id. */
static bool
is_canonical(const Value *value)
{
	Str text = value->term.text;

	if (value->kind == VALUE_BOOLEAN)
		return text.len > 1;
	if (value_is_exact(value))
		return number_is_canonical(text, value);
	return !str_starts_with(text, STR("-0000")) &&
		   (value->kind == VALUE_DATE || date_time_is_canonical(text, &value->moment));
}

TermId
id_inline_value(const Value *value)
{
	TermId id = inline_value(value);

	return id == UNBOUND_ID || !value_has_text(value) || is_canonical(value) ? id : UNBOUND_ID;
}

TermId
id_inline_term(const Term *term)
{
	const int inline_datatypes =
		1 << DT_BOOLEAN | 1 << DT_INTEGER | 1 << DT_DECIMAL | 1 << DT_DATE | 1 << DT_DATE_TIME;
	Value value;

	if ((inline_datatypes >> term->datatype & 1) == 0 || term->text.len > MAX_INLINE_LENGTH)
		return UNBOUND_ID;
	value_from_term(term, &value);
	return id_inline_value(&value);
}

void
id_inline_to_value(TermId id, Value *value)
{
	int64 number = (int64) id_payload(id) - ID_INTEGER_BIAS;

	switch (id_tag(id))
	{
		case ID_BOOLEAN:
			value_from_boolean(id_payload(id) != 0, value);
			return;
		case ID_INTEGER:
			value_from_integer(number, value);
			return;
		case ID_DECIMAL:
			value_from_exact(VALUE_DECIMAL, (ExactNumber){number, ID_DECIMAL_SCALE}, value);
			return;
		case ID_DATE:
			if (ABSOLUTE(number) > MOMENT_MAX_YEAR * 366)
				break;
			value_from_moment(VALUE_DATE, (Moment){.seconds = number * SECS_PER_DAY}, value);
			return;
		case ID_DATE_TIME:
		case ID_DATE_TIME_UTC:
			value_from_moment(VALUE_DATE_TIME,
							  moment_from_microseconds(number, id_tag(id) == ID_DATE_TIME_UTC),
							  value);
			return;
		default:
			break;
	}
	ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
			errmsg("invalid term id %llu", (unsigned long long) id));
}

Term
id_inline_to_term(TermId id)
{
	Value value;

	id_inline_to_value(id, &value);
	return *value_term(&value);
}
