/*
 * moment.h
 *	  XSD's dates, times and durations.
 *
 * Years have up to eleven digits, and a duration is at most that long.  Seconds are kept to nine
 * decimal places; further digits are dropped from the value.
 */
#ifndef TERM_MOMENT_H
#define TERM_MOMENT_H

#include "datatype/timestamp.h"

#include "term/term.h"

#define NANOS_PER_SECOND 1000000000
#define NANOS_SCALE 9
#define MOMENT_MAX_YEAR INT64CONST(99999999999)
#define MAX_ZONE_MINUTES (14 * MINS_PER_HOUR)

/* The mean Gregorian month. */
#define SECS_PER_MEAN_MONTH 2629746

/* From 1970, where moments count from, to 2000, where PostgreSQL does. */
#define POSTGRES_EPOCH_DAYS (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE)

/* A dateTime, date or time, as its own clock shows it.  A time falls on the first day. */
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

typedef struct CivilDate
{
	int64 year;
	int month;
	int day;
} CivilDate;

/* The last field that a date has. */
typedef enum DatePrecision
{
	PRECISION_NONE,
	PRECISION_YEAR,
	PRECISION_MONTH,
	PRECISION_DAY
} DatePrecision;

typedef enum LexicalStatus
{
	LEXICAL_VALID,
	LEXICAL_INVALID,
	LEXICAL_OUT_OF_RANGE
} LexicalStatus;

/* The divisor is positive. */
static inline int64
floor_divide(int64 dividend, int64 divisor)
{
	return dividend / divisor - (dividend % divisor < 0);
}

static inline int64
floor_modulo(int64 dividend, int64 divisor)
{
	return dividend % divisor + (dividend % divisor < 0 ? divisor : 0);
}

static inline int64
moment_days(const Moment *moment)
{
	return floor_divide(moment->seconds, SECS_PER_DAY);
}

static inline int
moment_second_of_day(const Moment *moment)
{
	return (int) floor_modulo(moment->seconds, SECS_PER_DAY);
}

/* Nanoseconds since 1970 in UTC, which is the zone of a moment that has none. */
static inline int128
moment_instant(const Moment *moment)
{
	return (int128) (moment->seconds - moment->zone_minutes * SECS_PER_MINUTE) * NANOS_PER_SECOND +
		   moment->nanoseconds;
}

/* All but the months. */
static inline int128
duration_nanoseconds(const Duration *duration)
{
	return (int128) duration->seconds * NANOS_PER_SECOND + duration->nanoseconds;
}

extern int civil_month_length(int64 year, int month);
extern int64 civil_to_days(CivilDate date);
extern CivilDate civil_from_days(int64 days);

/* Without a zone, or in UTC. */
extern Moment moment_from_microseconds(int64 since_1970, bool has_zone);
extern Moment moment_from_timestamp(Timestamp timestamp, bool has_zone);

/* The months first, keeping to the last day of a shorter month.  False if out of range. */
extern bool moment_add(Moment *moment, const Duration *duration);

/* False if the signs differ, or it is out of range. */
extern bool duration_make(int128 months, int128 nanoseconds, Duration *duration);

/* For DT_DATE_TIME, DT_DATE_TIME_STAMP, DT_DATE and DT_TIME. */
extern LexicalStatus moment_parse(Str text, Datatype datatype, Moment *moment);
extern Str moment_format(const Moment *moment, Datatype datatype);
extern Str moment_format_zone(const Moment *moment);

/*
 * For xsd:gYear and xsd:gYearMonth, which are kept as DT_OTHER and read only when an operator needs
 * them.  PRECISION_NONE is for any other datatype, and for an ill-typed literal.
 */
extern DatePrecision partial_date_precision(Str datatype);
extern DatePrecision partial_date_parse(const Term *term, Moment *start);
extern Str partial_date_format(const Moment *moment, DatePrecision precision);

/* For DT_DURATION and its two subtypes. */
extern LexicalStatus duration_parse(Str text, Datatype datatype, Duration *duration);
extern Str duration_format(const Duration *duration, Datatype datatype);

#endif
