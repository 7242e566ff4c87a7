/*
 * value_compare.c
 *	  The comparison operators, and the total order of ORDER BY.
 *
 * That order is also the one of B-tree indexes on rdfterm, so it must never change.
 */
#include "postgres.h"

#include <math.h>

#include "term/value.h"

#define THREE_WAY(a, b) (((a) > (b)) - ((a) < (b)))

/* Kinds of one rank are sorted together. */
typedef enum Rank
{
	RANK_UNBOUND,
	RANK_BLANK,
	RANK_IRI,
	RANK_BOOLEAN,
	RANK_NUMBER,
	RANK_DATE,
	RANK_TIME,
	RANK_DURATION,
	RANK_STRING,
	RANK_OTHER
} Rank;

static const Rank ranks[] = {
	[VALUE_UNBOUND] = RANK_UNBOUND,
	[VALUE_BLANK] = RANK_BLANK,
	[VALUE_IRI] = RANK_IRI,
	[VALUE_STRING] = RANK_STRING,
	[VALUE_LANG_STRING] = RANK_STRING,
	[VALUE_BOOLEAN] = RANK_BOOLEAN,
	[VALUE_INTEGER] = RANK_NUMBER,
	[VALUE_DECIMAL] = RANK_NUMBER,
	[VALUE_FLOAT] = RANK_NUMBER,
	[VALUE_DOUBLE] = RANK_NUMBER,
	[VALUE_DATE_TIME] = RANK_DATE,
	[VALUE_DATE] = RANK_DATE,
	[VALUE_TIME] = RANK_TIME,
	[VALUE_DURATION] = RANK_DURATION,
	[VALUE_ILL_TYPED] = RANK_OTHER,
	[VALUE_OTHER] = RANK_OTHER,
};

static inline Comparison
compare_reals(double a, double b)
{
	return isunordered(a, b) ? COMPARE_UNORDERED : (Comparison) THREE_WAY(a, b);
}

static inline Comparison
compare_numbers(const Value *a, const Value *b)
{
	switch (Max(a->kind, b->kind))
	{
		case VALUE_DOUBLE:
			return compare_reals(value_to_double(a), value_to_double(b));
		case VALUE_FLOAT:
			return compare_reals(value_to_float(a), value_to_float(b));
		default:
			return (Comparison) exact_compare(&a->exact, &b->exact);
	}
}

static inline int
compare_moments(const Moment *a, const Moment *b)
{
	return THREE_WAY(moment_instant(a), moment_instant(b));
}

/* SPARQL gives dates no operators, and the W3C tests ask for XSD's partial order. */
static Comparison
compare_dates(const Moment *a, const Moment *b)
{
	int128 distance = moment_instant(a) - moment_instant(b);

	if (a->has_zone != b->has_zone &&
		ABSOLUTE(distance) <= (int64) MAX_ZONE_MINUTES * SECS_PER_MINUTE * NANOS_PER_SECOND)
		return COMPARE_ERROR;
	return (Comparison) THREE_WAY(distance, 0);
}

static Comparison
compare_partial_dates(const Term *a, const Term *b)
{
	Moment a_start;
	Moment b_start;
	DatePrecision precision = partial_date_parse(a, &a_start);

	if (precision == PRECISION_NONE || precision != partial_date_parse(b, &b_start))
		return COMPARE_ERROR;
	return compare_dates(&a_start, &b_start);
}

/* Months vary, so XSD has one duration longer only if it ends later from each of four dates. */
static Comparison
compare_durations(const Duration *a, const Duration *b)
{
	static const CivilDate starts[] = {{1696, 9, 1}, {1697, 2, 1}, {1903, 3, 1}, {1903, 7, 1}};
	int by_months = THREE_WAY(a->months, b->months);
	int by_seconds = THREE_WAY(duration_nanoseconds(a), duration_nanoseconds(b));
	int sum = 0;

	if (by_months * by_seconds >= 0)
		return (Comparison) (by_months != 0 ? by_months : by_seconds);

	for (int i = 0; i < lengthof(starts); i++)
	{
		Moment a_end = {.seconds = civil_to_days(starts[i]) * SECS_PER_DAY};
		Moment b_end = a_end;

		if (!moment_add(&a_end, a) || !moment_add(&b_end, b))
			return COMPARE_ERROR;
		sum += compare_moments(&a_end, &b_end);
	}
	return ABSOLUTE(sum) == lengthof(starts) ? (Comparison) THREE_WAY(sum, 0) : COMPARE_ERROR;
}

Comparison
value_compare(const Value *a, const Value *b)
{
	if (value_is_numeric(a) && value_is_numeric(b))
		return compare_numbers(a, b);
	if (a->kind != b->kind)
		return COMPARE_ERROR;

	switch (a->kind)
	{
		case VALUE_STRING:
			return (Comparison) str_compare(a->term.text, b->term.text);
		case VALUE_BOOLEAN:
			return (Comparison) THREE_WAY(a->boolean, b->boolean);
		case VALUE_DATE:
			return compare_dates(&a->moment, &b->moment);
		case VALUE_DATE_TIME:
		case VALUE_TIME:
			return (Comparison) compare_moments(&a->moment, &b->moment);
		case VALUE_DURATION:
			return compare_durations(&a->duration, &b->duration);
		case VALUE_OTHER:
			return compare_partial_dates(&a->term, &b->term);
		default:
			return COMPARE_ERROR;
	}
}

bool
value_equal(Value *a, Value *b, bool *result)
{
	ValueKind low = Min(a->kind, b->kind);
	ValueKind high = Max(a->kind, b->kind);

	if (low == VALUE_UNBOUND)
		return false;
	if (low >= VALUE_BOOLEAN && high <= VALUE_DURATION)
	{
		Comparison comparison = value_compare(a, b);

		*result = comparison == COMPARE_EQUAL;
		return comparison != COMPARE_ERROR || low != high || low != VALUE_DATE;
	}

	/* Here at least one has its lexical form, and another of its kind has too. */
	*result = low == high && term_equal(&a->term, &b->term);

	if (!*result && low == VALUE_OTHER)
	{
		Comparison comparison = value_compare(a, b);

		*result = comparison == COMPARE_EQUAL;
		return comparison != COMPARE_ERROR;
	}

	/* A literal whose value is unknown might equal any other that has no language. */
	return *result || high < VALUE_ILL_TYPED || low == VALUE_BLANK || low == VALUE_IRI ||
		   low == VALUE_LANG_STRING;
}

/* A number may be compared as a float or as a double, so both ways must lead to one key. */
static bool
number_key(const Value *value, int64 *key)
{
	float single = (float) value_to_double(value);
	int32 bits = 0;

	if (single != 0)
		memcpy(&bits, &single, sizeof(bits));
	*key = bits;
	return !value_is_exact(value) || single == value_to_float(value);
}

bool
value_equality_key(const Value *value, Value *key)
{
	Moment start;
	int64 number;

	if (value_is_numeric(value))
	{
		if (!number_key(value, &number))
			return false;
	}
	else if (value->kind == VALUE_BOOLEAN)
		number = value->boolean;
	else if (value_is_moment(value))
		number = (int64) (moment_instant(&value->moment) / NANOS_PER_SECOND);
	else if (value->kind == VALUE_DURATION)
		number = value->duration.months ^ value->duration.seconds;
	else if (value->kind == VALUE_OTHER &&
			 partial_date_parse(&value->term, &start) != PRECISION_NONE)
		number = (int64) (moment_instant(&start) / NANOS_PER_SECOND);
	else
	{
		*key = *value;
		return true;
	}
	value_from_integer(number, key);
	return true;
}

/*
 * Promotion would make two different decimals equal to one double, which is no order.  So a float
 * or double takes the place of the shortest decimal that gives that double.
 */
static int
order_numbers(const Value *a, const Value *b)
{
	double a_real;
	double b_real;
	ExactNumber shortest;

	if (value_is_exact(a) && value_is_exact(b))
		return exact_compare(&a->exact, &b->exact);
	if (value_is_exact(b))
		return -order_numbers(b, a);

	a_real = value_to_double(a);
	b_real = b->real;
	if (isunordered(a_real, b_real))
		return (isnan(a_real) != 0) - (isnan(b_real) != 0);
	if (a_real != b_real || !value_is_exact(a))
		return THREE_WAY(a_real, b_real);
	if (!real_to_exact(b_real, false, &shortest))
		return b_real > 0 ? -1 : 1;
	return exact_compare(&a->exact, &shortest);
}

static int128
mean_length(const Duration *duration)
{
	return (int128) duration->months * SECS_PER_MEAN_MONTH * NANOS_PER_SECOND +
		   duration_nanoseconds(duration);
}

static int
order_terms(const Term *a, const Term *b)
{
	int order = str_compare(a->text, b->text);

	if (order == 0)
		order = THREE_WAY(a->datatype, b->datatype);
	return order != 0 ? order : str_compare(a->tag, b->tag);
}

int
value_order(Value *a, Value *b)
{
	if (ranks[a->kind] != ranks[b->kind])
		return THREE_WAY(ranks[a->kind], ranks[b->kind]);

	switch (ranks[a->kind])
	{
		case RANK_BOOLEAN:
			return THREE_WAY(a->boolean, b->boolean);
		case RANK_NUMBER:
			return order_numbers(a, b);
		case RANK_DATE:
		case RANK_TIME:
			return compare_moments(&a->moment, &b->moment);
		case RANK_DURATION:
			return THREE_WAY(mean_length(&a->duration), mean_length(&b->duration));
		default:
			return order_terms(&a->term, &b->term);
	}
}

int
value_order_rank(const Value *value)
{
	return (int) ranks[value->kind];
}

bool
value_orders_by_text(const Value *value)
{
	Rank rank = ranks[value->kind];

	return rank == RANK_BLANK || rank == RANK_IRI || rank >= RANK_STRING;
}

int
value_order_strictly(Value *a, Value *b)
{
	int order = value_order(a, b);

	return order != 0 ? order : order_terms(value_term(a), value_term(b));
}
