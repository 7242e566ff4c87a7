/*
 * native.c
 *	  Terms as values of PostgreSQL's own types, and back.  The rules are in datum.h.
 */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "compat.h"
#include "term/binary.h"
#include "term/chars.h"
#include "term/native.h"
#include "term/rdfterm.h"
#include "term/value.h"

#define SAFE_INT4_DIGITS 9

static inline Datum
varlena_from_str(Str bytes)
{
	return PointerGetDatum(cstring_to_text_with_len(bytes.len > 0 ? bytes.data : "", bytes.len));
}

static inline Datum
apply_typmod(PGFunction coercion, Datum datum, int32 typmod)
{
	return typmod < 0 ? datum : DirectFunctionCall2(coercion, datum, Int32GetDatum(typmod));
}

static bool
to_text(const Term *term, int32 typmod, Datum *result)
{
	Str text = datum_text_of_term(term);

	if (str_has_nul(text) || (typmod >= VARHDRSZ && chars_count(text) > typmod - VARHDRSZ))
		return false;
	*result = varlena_from_str(text);
	return true;
}

static bool
to_bytea(const Term *term, Datum *result)
{
	Str octets = datum_text_of_term(term);

	if ((term->datatype == DT_HEX_BINARY || term->datatype == DT_BASE64_BINARY) &&
		!binary_parse(term, &octets))
		return false;
	*result = varlena_from_str(octets);
	return true;
}

/* Reads the lexical form as if it had that datatype.  A value that has it already is kept. */
static inline bool
read_as(Value *value, ValueKind kind, Datatype datatype)
{
	if (value->kind != kind)
	{
		Term term = term_literal(str_trim(value->term.text), datatype);

		value_from_term(&term, value);
	}
	return value->kind == kind;
}

static inline bool
read_exact(Value *value)
{
	Numeral numeral;

	return value_is_exact(value) || (numeral_scan(str_trim(value->term.text), &numeral) &&
									 numeral_to_exact(&numeral, &value->exact));
}

static bool
to_integer(Value *value, int64 max, Datum *result)
{
	int64 integer;

	if (!read_exact(value) || !exact_to_scaled(&value->exact, 0, &integer) || integer > max ||
		integer < -max - 1)
		return false;
	*result = max == PG_INT64_MAX ? Int64GetDatum(integer) : Int32GetDatum((int32) integer);
	return true;
}

/* Infinite only if it says so. */
static bool
read_real(Value *value, bool single)
{
	return read_as(value, single ? VALUE_FLOAT : VALUE_DOUBLE, single ? DT_FLOAT : DT_DOUBLE) &&
		   (!isinf(value->real) || str_ends_with(value->term.text, STR("INF")));
}

/* Would numeric's coercion succeed?  It keeps the layout of its modifier to itself. */
static bool
fits_numeric_typmod(Datum number, int32 typmod)
{
	int precision = (typmod - VARHDRSZ) >> 16 & 0xFFFF;
	int scale = (((typmod - VARHDRSZ) & 0x7FF) ^ 0x400) - 0x400;
	Datum rounded = DirectFunctionCall2(numeric_round, number, Int32GetDatum(scale));
	Numeral numeral;

	if (!numeral_scan(str_from_cstring(numeric_normalize(DatumGetNumeric(rounded))), &numeral))
		return numeric_is_nan(DatumGetNumeric(number));
	return numeral.precision == 0 || numeral.precision + numeral.exponent <= precision - scale;
}

static bool
to_numeric(Value *value, int32 typmod, Datum *result)
{
	if (read_exact(value))
		*result = NumericGetDatum(exact_to_numeric(&value->exact));
	else if (read_real(value, false) && !isfinite(value->real))
		*result = DirectFunctionCall1(float8_numeric, Float8GetDatum(value->real));
	else
		return false;

	if (typmod >= 0 && !fits_numeric_typmod(*result, typmod))
		return false;
	*result = apply_typmod(numeric, *result, typmod);
	return true;
}

static bool
read_date_or_date_time(Value *value)
{
	return value->kind == VALUE_DATE || read_as(value, VALUE_DATE_TIME, DT_DATE_TIME) ||
		   read_as(value, VALUE_DATE, DT_DATE);
}

static bool
to_date_datum(Value *value, Datum *result)
{
	int64 days;

	if (!read_date_or_date_time(value))
		return false;
	days = moment_days(&value->moment) - POSTGRES_EPOCH_DAYS;
	*result = DateADTGetDatum((DateADT) days);
	return IS_VALID_DATE(days);
}

/* In UTC, or as its own clock shows it. */
static inline int128
moment_microseconds(const Moment *moment, bool in_utc)
{
	int64 seconds = moment->seconds - (in_utc ? moment->zone_minutes * SECS_PER_MINUTE : 0);

	return (int128) seconds * USECS_PER_SEC + (moment->nanoseconds + 500) / 1000;
}

static bool
to_timestamp_datum(Value *value, int32 typmod, Datum *result)
{
	int128 timestamp;

	if (!read_date_or_date_time(value))
		return false;
	timestamp = moment_microseconds(&value->moment, true) - POSTGRES_EPOCH_DAYS * USECS_PER_DAY;
	if (!IS_VALID_TIMESTAMP(timestamp))
		return false;
	*result = apply_typmod(timestamp_scale, TimestampGetDatum((Timestamp) timestamp), typmod);
	return IS_VALID_TIMESTAMP(DatumGetTimestamp(*result));
}

static bool
to_time(Value *value, bool with_zone, int32 typmod, Datum *result)
{
	TimeADT time;
	TimeTzADT *zoned;

	if (!read_as(value, VALUE_TIME, DT_TIME))
		return false;
	time = floor_modulo((int64) moment_microseconds(&value->moment, !with_zone), USECS_PER_DAY);

	/* Rounding must not carry the last instant of a day round to its first. */
	if (time == 0 && value->moment.seconds % SECS_PER_MINUTE != 0)
		time = USECS_PER_DAY - 1;

	/* Nor up to 24:00, which to XML Schema is the first. */
	time = DatumGetTimeADT(apply_typmod(time_scale, TimeADTGetDatum(time), typmod));
	if (time == USECS_PER_DAY)
		time -= powers_of_ten[MAX_TIME_PRECISION - typmod];
	if (!with_zone)
	{
		*result = TimeADTGetDatum(time);
		return true;
	}
	zoned = palloc0(sizeof(TimeTzADT));
	zoned->time = time;
	zoned->zone = -value->moment.zone_minutes * SECS_PER_MINUTE;
	*result = TimeTzADTPGetDatum(zoned);
	return true;
}

static bool
to_interval(Value *value, int32 typmod, Datum *result)
{
	const Duration *duration = &value->duration;
	Interval *interval;

	if (!read_as(value, VALUE_DURATION, DT_DURATION) || ABSOLUTE(duration->months) > PG_INT32_MAX ||
		ABSOLUTE(duration->seconds / SECS_PER_DAY) > PG_INT32_MAX)
		return false;
	interval = palloc(sizeof(Interval));
	interval->month = (int32) duration->months;
	interval->day = (int32) (duration->seconds / SECS_PER_DAY);
	interval->time = duration->seconds % SECS_PER_DAY * USECS_PER_SEC +
					 (duration->nanoseconds + (duration->nanoseconds < 0 ? -500 : 500)) / 1000;
	*result = apply_typmod(interval_scale, IntervalPGetDatum(interval), typmod);
	return true;
}

static bool
literal_to_native(NativeType type, int32 typmod, Value *value, Datum *result)
{
	switch (type)
	{
		case NATIVE_BOOLEAN:
			if (!read_as(value, VALUE_BOOLEAN, DT_BOOLEAN))
				return false;
			*result = BoolGetDatum(value->boolean);
			return true;
		case NATIVE_INT2:
			return to_integer(value, PG_INT16_MAX, result);
		case NATIVE_INT4:
			return to_integer(value, PG_INT32_MAX, result);
		case NATIVE_INT8:
			return to_integer(value, PG_INT64_MAX, result);
		case NATIVE_NUMERIC:
			return to_numeric(value, typmod, result);
		case NATIVE_FLOAT4:
		case NATIVE_FLOAT8:
			if (!read_real(value, type == NATIVE_FLOAT4))
				return false;
			*result = type == NATIVE_FLOAT4 ? Float4GetDatum((float4) value->real) :
											  Float8GetDatum(value->real);
			return true;
		case NATIVE_DATE:
			return to_date_datum(value, result);
		case NATIVE_TIME:
		case NATIVE_TIMETZ:
			return to_time(value, type == NATIVE_TIMETZ, typmod, result);
		case NATIVE_TIMESTAMP:
		case NATIVE_TIMESTAMPTZ:
			return to_timestamp_datum(value, typmod, result);
		case NATIVE_INTERVAL:
			return to_interval(value, typmod, result);
		default:
			elog(ERROR, "unexpected native type %d", type);
	}
}

/* A shortcut for the commonest of numbers: so few digits that no column needs a range check. */
static inline bool
to_plain_integer(NativeType type, const Term *term, Datum *result)
{
	int32 integer = 0;

	if ((type != NATIVE_INT4 && type != NATIVE_INT8) || term->datatype != DT_INTEGER ||
		term->text.len == 0 || term->text.len > SAFE_INT4_DIGITS)
		return false;
	for (int i = 0; i < term->text.len; i++)
	{
		if (!chars_is_digit(term->text.data[i]))
			return false;
		integer = integer * 10 + (term->text.data[i] - '0');
	}
	*result = type == NATIVE_INT8 ? Int64GetDatum(integer) : Int32GetDatum(integer);
	return true;
}

static inline bool
reads_by_value(NativeType type, IdTag tag)
{
	if (tag == ID_INTEGER || tag == ID_DECIMAL)
		return type_is_exact(type);
	return tag == ID_BOOLEAN ? type == NATIVE_BOOLEAN : type_is_moment(type);
}

/* A numeric shows its scale, so it must be the one that reading the canonical form gives. */
static void
take_scale_of_text(ExactNumber *decimal)
{
	if (decimal->digits == 0)
		decimal->scale = 0;
	for (; decimal->scale > 1 && decimal->digits % 10 == 0; decimal->scale--)
		decimal->digits /= 10;
}

bool
native_from_inline_id(NativeType type, int32 typmod, TermId id, Datum *result)
{
	IdTag tag = id_tag(id);
	int64 integer = (int64) id_payload(id) - ID_INTEGER_BIAS;
	Value value;

	if (tag == ID_INTEGER &&
		(type == NATIVE_INT8 || (type == NATIVE_INT4 && integer == (int32) integer)))
	{
		*result = type == NATIVE_INT8 ? Int64GetDatum(integer) : Int32GetDatum((int32) integer);
		return true;
	}
	if (!reads_by_value(type, tag))
		return false;
	id_inline_to_value(id, &value);
	if (tag == ID_DECIMAL)
		take_scale_of_text(&value.exact);
	return literal_to_native(type, typmod, &value, result);
}

bool
native_from_term(NativeType type, int32 typmod, const Term *term, Datum *result)
{
	Value value;

	if (type == NATIVE_TEXT)
		return to_text(term, typmod, result);
	if (to_plain_integer(type, term, result))
		return true;
	if (type == NATIVE_BYTEA)
		return to_bytea(term, result);
	if (type == NATIVE_RDFTERM)
	{
		if (!rdfterm_can_hold(term))
			return false;
		*result = rdfterm_from_term(term);
		return true;
	}
	value_from_term(term, &value);
	return term->kind == TERM_LITERAL && value.kind != VALUE_ILL_TYPED &&
		   literal_to_native(type, typmod, &value, result);
}

static void
numeric_to_value(Datum datum, Value *value)
{
	Numeric number = DatumGetNumeric(datum);

	if (numeric_is_nan(number) || numeric_is_inf(number))
		value_from_double(DatumGetFloat8(DirectFunctionCall1(numeric_float8, datum)), value);
	else
		value_from_exact(VALUE_DECIMAL, (ExactNumber){.big = number}, value);
}

static bool
timetz_to_value(const TimeTzADT *time, Value *value)
{
	value_from_moment(VALUE_TIME, moment_from_microseconds(time->time, true), value);
	value->moment.zone_minutes = (int16) (-time->zone / SECS_PER_MINUTE);
	return time->zone % SECS_PER_MINUTE == 0 &&
		   ABSOLUTE(value->moment.zone_minutes) <= MAX_ZONE_MINUTES;
}

static bool
interval_to_value(const Interval *interval, Value *value)
{
	int128 microseconds = (int128) interval->day * USECS_PER_DAY + interval->time;

	value_init(value, VALUE_DURATION, DT_DURATION);
	return !INTERVAL_NOT_FINITE(interval) &&
		   duration_make(interval->month, microseconds * 1000, &value->duration);
}

static bool
native_to_value(NativeType type, Datum datum, Value *value)
{
	switch (type)
	{
		case NATIVE_BOOLEAN:
			value_from_boolean(DatumGetBool(datum), value);
			return true;
		case NATIVE_INT2:
			value_from_integer(DatumGetInt16(datum), value);
			return true;
		case NATIVE_INT4:
			value_from_integer(DatumGetInt32(datum), value);
			return true;
		case NATIVE_INT8:
			value_from_integer(DatumGetInt64(datum), value);
			return true;
		case NATIVE_NUMERIC:
			numeric_to_value(datum, value);
			return true;
		case NATIVE_FLOAT4:
			value_from_float(DatumGetFloat4(datum), value);
			return true;
		case NATIVE_FLOAT8:
			value_from_double(DatumGetFloat8(datum), value);
			return true;
		case NATIVE_DATE:
			value_from_moment(
				VALUE_DATE,
				(Moment){((int64) DatumGetDateADT(datum) + POSTGRES_EPOCH_DAYS) * SECS_PER_DAY},
				value);
			return !DATE_NOT_FINITE(DatumGetDateADT(datum));
		case NATIVE_TIME:
			value_from_moment(VALUE_TIME, moment_from_microseconds(DatumGetTimeADT(datum), false),
							  value);
			return true;
		case NATIVE_TIMETZ:
			return timetz_to_value(DatumGetTimeTzADTP(datum), value);
		case NATIVE_TIMESTAMP:
		case NATIVE_TIMESTAMPTZ:
			value_from_moment(
				VALUE_DATE_TIME,
				moment_from_timestamp(DatumGetTimestamp(datum), type == NATIVE_TIMESTAMPTZ), value);
			return !TIMESTAMP_NOT_FINITE(DatumGetTimestamp(datum));
		case NATIVE_INTERVAL:
			return interval_to_value(DatumGetIntervalP(datum), value);
		default:
			elog(ERROR, "unexpected native type %d", type);
	}
}

bool
native_to_term(NativeType type, Datum datum, Term *term)
{
	Value value;

	if (type == NATIVE_RDFTERM)
		*term = rdfterm_to_term(datum);
	else if (type == NATIVE_TEXT)
		*term = term_literal(str_from_varlena(datum), DT_STRING);
	else if (type == NATIVE_BYTEA)
		*term = binary_format(str_from_varlena(datum), DT_BASE64_BINARY);
	else if (native_to_value(type, datum, &value))
		*term = *value_term(&value);
	else
		return false;
	return true;
}
