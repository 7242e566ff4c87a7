/*
 * datum.h
 *	  Conversion between terms and the values of a column of any type.  Pushdown must match these
 *	  rules.  None depends on TimeZone, DateStyle, IntervalStyle or extra_float_digits.
 *
 * From a term.  Unbound is NULL.
 *
 *	rdfterm			Any term.
 *	text, varchar	An IRI, a lexical form or "_:label".  Text with a NUL does not fit, nor text
 *					longer than varchar(n).
 *	bytea			The octets of xsd:hexBinary or xsd:base64Binary; else those of the text.
 *	other types		The text, through the type's input function.
 *
 * For the types below, an IRI, a blank node or an ill-typed literal never fits.  Of any other
 * literal THE LEXICAL FORM ALONE decides, without the white space around it, so that "42" and
 * "9.99"^^ex:USD are numbers too.  For a literal of the datatypes in brackets, the result is the
 * value that SPARQL's operators see, apart from the rounding that is mentioned.
 *
 *	boolean			"true", "false", "1" or "0".  [xsd:boolean]
 *	integers		A numeral that is exactly a whole number in range: "1.0" and "1e3" fit, "1.5"
 *					does not.  [xsd:integer and its subtypes, xsd:decimal]
 *	numeric			A numeral, exactly, or "NaN", "INF", "-INF".  [the same]
 *	real, float8	The same, rounded to nearest, as by xsd:float(STR(?x)) or xsd:double(STR(?x)).
 *					So "0.1"^^xsd:float is 0.1 in float8.  A finite numeral that overflows does not
 *					fit.  [xsd:float; xsd:double, xsd:decimal, integers]
 *	date			A date or dateTime: the day as written, whatever the time and zone.  The year
 *					0000 is 1 BC.  [xsd:date without a zone]
 *	timestamp[tz]	A dateTime, or the start of a date, in UTC: a zone is applied, and no zone means
 *					UTC.  Rounded to microseconds.  [xsd:dateTime]
 *	time			A time, in UTC likewise.  timetz keeps the zone.  [xsd:time without a zone]
 *	interval		A duration: months, whole days, and the rest.  [xsd:dayTimeDuration]
 *
 * A type modifier then rounds as it does in an assignment, but never a time up to 24:00.  What
 * overflows it does not fit, nor does what a domain's constraints refuse.
 *
 * To a term, in canonical form: xsd:boolean, xsd:integer, xsd:decimal (xsd:double for NaN and the
 * infinities), xsd:float, xsd:double, xsd:date, xsd:time, xsd:dateTime (without a zone for
 * timestamp, with "Z" for timestamptz), xsd:duration, xsd:base64Binary; for text and other types,
 * xsd:string.  There is no term for an infinite date or interval, or an interval of mixed signs.
 */
#ifndef TERM_DATUM_H
#define TERM_DATUM_H

#include "term/id.h"

typedef enum NativeType
{
	NATIVE_RDFTERM,
	NATIVE_TEXT, /* varchar too */
	NATIVE_BYTEA,
	NATIVE_OTHER,
	NATIVE_BOOLEAN,
	NATIVE_INT2,
	NATIVE_INT4,
	NATIVE_INT8,
	NATIVE_NUMERIC,
	NATIVE_FLOAT4,
	NATIVE_FLOAT8,
	NATIVE_DATE,
	NATIVE_TIME,
	NATIVE_TIMETZ,
	NATIVE_TIMESTAMP,
	NATIVE_TIMESTAMPTZ,
	NATIVE_INTERVAL
} NativeType;

static inline bool
type_is_integer(NativeType type)
{
	return type == NATIVE_INT2 || type == NATIVE_INT4 || type == NATIVE_INT8;
}

static inline bool
type_is_exact(NativeType type)
{
	return type_is_integer(type) || type == NATIVE_NUMERIC;
}

static inline bool
type_is_float(NativeType type)
{
	return type == NATIVE_FLOAT4 || type == NATIVE_FLOAT8;
}

static inline bool
type_is_moment(NativeType type)
{
	return type == NATIVE_DATE || type == NATIVE_TIMESTAMP || type == NATIVE_TIMESTAMPTZ;
}

/* What a text column holds for a bound term. */
extern Str datum_text_of_term(const Term *term);

/* The rule that serves a type, or a domain's base type. */
extern NativeType datum_native_type(Oid type);

/* Lives in the memory context that was current when it was made.  Results do not. */
typedef struct DatumConverter DatumConverter;

extern DatumConverter *datum_converter(Oid type, int32 typmod);

/* A term that does not fit is an error that names it, and the column unless that is NULL. */
extern Datum datum_from_term(DatumConverter *converter, const Term *term, const char *column,
							 bool *isnull);

/*
 * Returns false, with NULL as the value, if the term does not fit.  Only NATIVE_OTHER and a domain
 * with constraints cost a subtransaction; in parallel mode, which has none, their refusal is an
 * error.
 */
extern bool datum_try_from_term(DatumConverter *converter, const Term *term, Datum *value,
								bool *isnull);

/* A shortcut that some types have.  If it returns false, convert the id's term instead. */
extern bool datum_reads_inline_ids(const DatumConverter *converter);
extern bool datum_from_inline_id(const DatumConverter *converter, TermId id, Datum *value);

/* The value is not NULL, and the term may point into it.  Having no term is an error, or false. */
extern Term datum_to_term(DatumConverter *converter, Datum value);
extern bool datum_try_to_term(DatumConverter *converter, Datum value, Term *term);

#endif
