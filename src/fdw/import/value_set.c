/*
 * value_set.c
 *	  What a set of terms have in common, and so which column can hold them.
 */
#include "postgres.h"

#include <float.h>

#include "catalog/pg_type_d.h"

#include "fdw/import/value_set.h"
#include "term/chars.h"
#include "term/datum.h"
#include "term/rdfterm.h"
#include "term/value.h"

/* In order of preference. */
typedef enum Candidate
{
	AS_BOOLEAN,
	AS_INTEGER,
	AS_BIGINT,
	AS_DECIMAL,
	AS_REAL,
	AS_DOUBLE,
	AS_ANY_NUMBER,
	AS_DATE,
	AS_TIME,
	AS_TIMETZ,
	AS_TIMESTAMP,
	AS_TIMESTAMPTZ,
	AS_INTERVAL,
	AS_BYTEA,
	AS_TEXT,
	CANDIDATE_COUNT
} Candidate;

static const Oid candidate_types[CANDIDATE_COUNT] = {
	BOOLOID, INT4OID,	INT8OID,	  NUMERICOID,	  FLOAT4OID,   FLOAT8OID, NUMERICOID, DATEOID,
	TIMEOID, TIMETZOID, TIMESTAMPOID, TIMESTAMPTZOID, INTERVALOID, BYTEAOID,  TEXTOID};

#define AS(name) (1U << AS_##name)
#define FOR_DECIMALS (AS(DECIMAL) | AS(DOUBLE) | AS(ANY_NUMBER))
#define FOR_INTEGERS (AS(INTEGER) | AS(BIGINT) | FOR_DECIMALS)

/* Any numeral this long fits. */
#define INTEGER_DIGITS 9
#define BIGINT_DIGITS 18

struct ValueJudge
{
	DatumConverter *converters[CANDIDATE_COUNT];
};

ValueJudge *
value_judge_create(void)
{
	ValueJudge *judge = palloc(sizeof(ValueJudge));

	for (int i = 0; i < CANDIDATE_COUNT; i++)
		judge->converters[i] = datum_converter(candidate_types[i], -1);
	return judge;
}

/* The types, other than text, that can hold a literal of a known datatype. */
static bits32
types_for_datatype(Datatype datatype)
{
	if (datatype == DT_INTEGER || (datatype >= DT_LONG && datatype <= DT_UNSIGNED_BYTE))
		return FOR_INTEGERS;
	switch (datatype)
	{
		case DT_BOOLEAN:
			return AS(BOOLEAN);
		case DT_DECIMAL:
			return FOR_DECIMALS;
		case DT_FLOAT:
			return AS(REAL) | AS(DOUBLE) | AS(ANY_NUMBER);
		case DT_DOUBLE:
			return AS(DOUBLE) | AS(ANY_NUMBER);
		case DT_DATE:
			return AS(DATE) | AS(TIMESTAMP) | AS(TIMESTAMPTZ);
		case DT_TIME:
			return AS(TIME) | AS(TIMETZ);
		case DT_DATE_TIME:
		case DT_DATE_TIME_STAMP:
			return AS(TIMESTAMP) | AS(TIMESTAMPTZ);
		case DT_DURATION:
		case DT_YEAR_MONTH_DURATION:
		case DT_DAY_TIME_DURATION:
			return AS(INTERVAL);
		case DT_HEX_BINARY:
		case DT_BASE64_BINARY:
			return AS(BYTEA);
		default:
			return 0;
	}
}

/* A vocabulary's own datatypes are mostly units, such as a currency, but may be codes too. */
static bool
may_be_quantity(Str datatype)
{
	return !str_starts_with(datatype, STR(XSD_NS)) || str_equal(datatype, STR(XSD_NS "gYear"));
}

static bits32
types_for_quantity(Str text)
{
	int start = text.len > 0 && text.data[0] == '-';
	int points = 0;

	if (start == text.len || !chars_is_digit(text.data[start]) ||
		(text.data[start] == '0' && start + 1 < text.len && text.data[start + 1] != '.'))
		return 0;
	for (int i = start; i < text.len; i++)
	{
		if (text.data[i] == '.')
			points++;
		else if (!chars_is_digit(text.data[i]))
			return 0;
	}
	return points == 0 ? FOR_INTEGERS : points == 1 ? FOR_DECIMALS : 0;
}

/*
 * Drops the narrowest types until one takes the term.  The wider ones then do too, except that
 * dates go on for longer than timestamps.
 */
static bits32
narrow_down(ValueJudge *judge, const Term *term, bits32 types)
{
	for (int i = 0; types != 0 && i < AS_TEXT; i++)
	{
		Datum value;
		bool isnull;

		if (!(types & 1U << i) || !datum_try_from_term(judge->converters[i], term, &value, &isnull))
			types &= ~(1U << i);
		else if (i != AS_DATE)
			break;
	}
	return types;
}

static bits32
types_for_literal(ValueJudge *judge, const Term *term)
{
	bits32 types = types_for_datatype(term->datatype);

	if (term->datatype == DT_OTHER && may_be_quantity(term->tag))
		types = types_for_quantity(term->text);
	if ((types & AS(DECIMAL)) && term->text.len > DBL_DIG)
		types &= ~AS(DOUBLE);
	if (types & (AS(TIME) | AS(TIMESTAMP)))
	{
		Value value;

		value_from_term(term, &value);
		if (value.kind != VALUE_ILL_TYPED && value.moment.has_zone)
			types &= ~(AS(TIME) | AS(TIMESTAMP));
	}
	return narrow_down(judge, term, types);
}

ValueSet
value_set_of_term(ValueJudge *judge, const Term *term, const char *datatype, const char *language)
{
	ValueSet set = {1, false, 1U << term->kind, AS(TEXT), datatype, language};

	if (term->kind != TERM_LITERAL)
		return set;
	if (term->text.len > 0 && memchr(term->text.data, '\0', term->text.len) != NULL)
		set.types = 0;
	else
		set.types |= types_for_literal(judge, term);
	set.has_quantities = term->datatype == DT_OTHER && (set.types & AS(DECIMAL)) != 0;
	return set;
}

void
value_set_widen(ValueSet *set, int longest)
{
	if (set->has_quantities || longest > INTEGER_DIGITS)
		set->types &= ~AS(INTEGER);
	if (set->has_quantities || longest > BIGINT_DIGITS)
		set->types &= ~AS(BIGINT);
	if ((set->types & AS(DECIMAL)) && longest > DBL_DIG)
		set->types &= ~AS(DOUBLE);
}

void
value_set_merge(ValueSet *set, const ValueSet *other)
{
	if (set->count == 0)
		*set = *other;
	else if (other->count > 0)
	{
		set->count += other->count;
		set->several_per_instance |= other->several_per_instance;
		set->kinds |= other->kinds;
		set->types &= other->types;
		set->has_quantities |= other->has_quantities;
		if (set->datatype != other->datatype)
			set->datatype = NULL;

		/* Dollars and euros must not be added up. */
		if (set->has_quantities && set->datatype == NULL)
			set->types &= AS(TEXT);
		if (set->language != other->language)
			set->language = NULL;
	}
}

Oid
value_set_type(const ValueSet *set)
{
	for (int i = 0; i < CANDIDATE_COUNT; i++)
		if (set->types & 1U << i)
			return candidate_types[i];
	return rdfterm_type_oid();
}
