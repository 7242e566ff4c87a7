/*
 * value.h
 *	  The values that terms denote, and SPARQL's operators on them.
 *
 * A function that returns bool here returns false for what SPARQL calls a type error.
 */
#ifndef TERM_VALUE_H
#define TERM_VALUE_H

#include "term/moment.h"
#include "term/number.h"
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
	VALUE_OTHER		 /* an unknown datatype, or a value past the limits in number.h and moment.h */
} ValueKind;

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

static inline bool
value_is_numeric(const Value *value)
{
	return value->kind >= VALUE_INTEGER && value->kind <= VALUE_DOUBLE;
}

static inline bool
value_is_exact(const Value *value)
{
	return value->kind == VALUE_INTEGER || value->kind == VALUE_DECIMAL;
}

static inline bool
value_is_moment(const Value *value)
{
	return value->kind >= VALUE_DATE_TIME && value->kind <= VALUE_TIME;
}

/* Starts a computed value.  The caller sets the member of the union. */
static inline void
value_init(Value *value, ValueKind kind, Datatype datatype)
{
	value->kind = kind;
	value->term = (Term){.kind = TERM_LITERAL, .datatype = datatype};
}

static inline bool
value_has_text(const Value *value)
{
	return value->term.text.data != NULL || value->kind < VALUE_BOOLEAN ||
		   value->kind > VALUE_DURATION;
}

/* The value shares the term's text. */
extern void value_from_term(const Term *term, Value *value);

static inline void
value_from_boolean(bool boolean, Value *value)
{
	value_init(value, VALUE_BOOLEAN, DT_BOOLEAN);
	value->boolean = boolean;
}

static inline void
value_from_integer(int64 integer, Value *value)
{
	value_init(value, VALUE_INTEGER, DT_INTEGER);
	value->exact = (ExactNumber){.digits = integer};
}

static inline void
value_from_double(double real, Value *value)
{
	value_init(value, VALUE_DOUBLE, DT_DOUBLE);
	value->real = real;
}

static inline void
value_from_float(float real, Value *value)
{
	value_init(value, VALUE_FLOAT, DT_FLOAT);
	value->real = real;
}

static inline void
value_from_string(Str text, Value *value)
{
	value->kind = VALUE_STRING;
	value->term = term_literal(text, DT_STRING);
}

/* Of VALUE_INTEGER or VALUE_DECIMAL. */
static inline void
value_from_exact(ValueKind kind, ExactNumber exact, Value *value)
{
	value_init(value, kind, kind == VALUE_INTEGER ? DT_INTEGER : DT_DECIMAL);
	value->exact = exact;
}

/* Keeps the part of the moment that the kind has. */
extern void value_from_moment(ValueKind kind, Moment moment, Value *value);

/* Of a numeric value, rounded to nearest. */
static inline double
value_to_double(const Value *value)
{
	return value_is_exact(value) ? exact_to_double(&value->exact) : value->real;
}

static inline float
value_to_float(const Value *value)
{
	return value_is_exact(value) ? exact_to_float(&value->exact) : (float) value->real;
}

/* Gives a computed value its canonical lexical form first. */
extern const Term *value_term(Value *value);

extern bool value_effective_boolean(const Value *value, bool *result);

/*
 * A dateTime or time without a zone is taken to be in UTC.  A date without one cannot be compared
 * with a date that has one and starts within 14 hours of it.  Values of known types that have
 * nothing in common are unequal, and have no order.
 */
extern bool value_equal(Value *a, Value *b, bool *result);
extern Comparison value_compare(const Value *a, const Value *b);

/* One term for all values that are equal, and for a few others.  False if there is none. */
extern bool value_equality_key(const Value *value, Value *key);

/* On numbers, and as in XPath on moments and durations.  "result" may be one of the operands. */
extern bool value_arithmetic(Arithmetic operation, const Value *a, const Value *b, Value *result);

/*
 * The total order of ORDER BY.  Two terms for the same value tie, so a later key decides.  Literals
 * come as: booleans, numbers (NaN last), dates with dateTimes, times, durations, strings with or
 * without a language, and the rest by lexical form.
 */
extern int value_order(Value *a, Value *b);

/* A lower rank comes first in that order.  Within some ranks, the lexical forms decide first. */
extern int value_order_rank(const Value *value);
extern bool value_orders_by_text(const Value *value);

/* The same order with ties broken by lexical form: zero only for the same term. */
extern int value_order_strictly(Value *a, Value *b);

#endif
