/*
 * value.h
 *	  The values that terms denote, and SPARQL's operators on them.
 *
 * A function that returns bool here returns false for what SPARQL calls a type error.
 */
#ifndef TERM_VALUE_H
#define TERM_VALUE_H

#include "utils/numeric.h"

#include "term/term.h"

typedef enum ValueKind
{
	VALUE_UNBOUND = 0,
	VALUE_BLANK,
	VALUE_IRI,
	VALUE_STRING,
	VALUE_LANG_STRING,
	VALUE_BOOLEAN,
	VALUE_INTEGER, /* the numeric kinds are in the order of promotion */
	VALUE_DECIMAL,
	VALUE_FLOAT,
	VALUE_DOUBLE,
	VALUE_DATE_TIME,
	VALUE_DATE,
	VALUE_TIME,
	VALUE_DURATION,
	VALUE_ILL_TYPED, /* a known datatype, but not one of its lexical forms */
	VALUE_OTHER
} ValueKind;

/* An integer or decimal: digits / 10^scale while that fits, else "big". */
typedef struct ExactNumber
{
	int64 digits;
	int scale;
	Numeric big;
} ExactNumber;

/* A dateTime, date or time, as its own clock shows it. */
typedef struct Moment
{
	int64 seconds; /* since 1970-01-01T00:00:00, proleptic Gregorian with a year 0 */
	int32 nanoseconds;
	int16 zone_minutes;
	bool has_zone;
} Moment;

/* The fields all have the same sign. */
typedef struct Duration
{
	int64 months;
	int64 seconds;
	int32 nanoseconds;
} Duration;

/*
 * Computed numbers, booleans and moments start without a lexical form (term.text.data is NULL,
 * while term.kind and term.datatype are set), since most never need one.  Use value_term().
 */
typedef struct Value
{
	ValueKind kind;
	Term term;
	union
	{
		bool boolean;
		ExactNumber exact;
		double real; /* VALUE_FLOAT too, rounded to single precision */
		Moment moment;
		Duration duration;
	};
} Value;

typedef enum Comparison
{
	COMPARE_LESS = -1,
	COMPARE_EQUAL = 0,
	COMPARE_GREATER = 1,
	COMPARE_UNORDERED, /* NaN: every ordering test is false */
	COMPARE_ERROR
} Comparison;

typedef enum Arithmetic
{
	ARITHMETIC_ADD,
	ARITHMETIC_SUBTRACT,
	ARITHMETIC_MULTIPLY,
	ARITHMETIC_DIVIDE
} Arithmetic;

static inline bool
value_is_numeric(const Value *value)
{
	return value->kind >= VALUE_INTEGER && value->kind <= VALUE_DOUBLE;
}

/* The value shares the term's text. */
extern void value_from_term(const Term *term, Value *value);
extern void value_from_boolean(bool boolean, Value *value);
extern void value_from_integer(int64 integer, Value *value);
extern void value_from_double(double real, Value *value);

/* Gives a computed value its canonical lexical form first. */
extern const Term *value_term(Value *value);

/* A deep copy, into the current memory context. */
extern void value_copy(const Value *value, Value *copy);

extern bool value_effective_boolean(const Value *value, bool *result);
extern bool value_equal(Value *a, Value *b, bool *result);
extern Comparison value_compare(const Value *a, const Value *b);

/* "result" may be one of the operands. */
extern bool value_arithmetic(Arithmetic operation, const Value *a, const Value *b, Value *result);

/* The total order of ORDER BY.  Two terms for the same value tie, so a later key decides. */
extern int value_order(Value *a, Value *b);

/* The same order with ties broken by lexical form: zero only for the same term. */
extern int value_order_strictly(Value *a, Value *b);

#endif
