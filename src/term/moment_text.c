/*
 * moment_text.c
 *	  Dates, times and durations from and to their lexical forms, as in XSD 1.1.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "term/chars.h"
#include "term/moment.h"
#include "term/number.h"

/* Where a run of digits stops counting: too much for any field, and far from overflowing. */
#define SATURATED ((int128) PG_INT64_MAX)

static inline bool
skip_char(Str *rest, char expected)
{
	if (rest->len == 0 || rest->data[0] != expected)
		return false;
	*rest = str_skip(*rest, 1);
	return true;
}

static inline bool
read_two_digits(Str *rest, int low, int high, int *number)
{
	if (rest->len < 2 || !chars_is_digit(rest->data[0]) || !chars_is_digit(rest->data[1]))
		return false;
	*number = (rest->data[0] - '0') * 10 + (rest->data[1] - '0');
	*rest = str_skip(*rest, 2);
	return *number >= low && *number <= high;
}

/* Returns how many there were. */
static inline int
read_digits(Str *rest, int64 *number)
{
	int count = 0;

	for (*number = 0; count < rest->len && chars_is_digit(rest->data[count]); count++)
		*number = (int64) Min((int128) *number * 10 + (rest->data[count] - '0'), SATURATED);
	*rest = str_skip(*rest, count);
	return count;
}

/* A point and digits, if the point is there. */
static bool
read_fraction(Str *rest, int32 *nanoseconds)
{
	int count = 0;

	*nanoseconds = 0;
	if (!skip_char(rest, '.'))
		return true;
	for (int unit = NANOS_PER_SECOND; count < rest->len && chars_is_digit(rest->data[count]);)
	{
		unit /= 10;
		*nanoseconds += (rest->data[count++] - '0') * unit;
	}
	*rest = str_skip(*rest, count);
	return count > 0;
}

static LexicalStatus
read_date(Str *rest, DatePrecision precision, Moment *moment)
{
	bool negative = skip_char(rest, '-');
	bool padded = str_starts_with(*rest, STR("0"));
	CivilDate date = {.month = 1, .day = 1};
	int year_digits = read_digits(rest, &date.year);

	if (year_digits < 4 || (year_digits > 4 && padded))
		return LEXICAL_INVALID;
	if (date.year > MOMENT_MAX_YEAR)
		return LEXICAL_OUT_OF_RANGE;
	if (negative)
		date.year = -date.year;
	if (precision >= PRECISION_MONTH &&
		(!skip_char(rest, '-') || !read_two_digits(rest, 1, MONTHS_PER_YEAR, &date.month)))
		return LEXICAL_INVALID;
	if (precision == PRECISION_DAY &&
		(!skip_char(rest, '-') ||
		 !read_two_digits(rest, 1, civil_month_length(date.year, date.month), &date.day)))
		return LEXICAL_INVALID;
	moment->seconds = civil_to_days(date) * SECS_PER_DAY;
	return LEXICAL_VALID;
}

static bool
read_time(Str *rest, Moment *moment)
{
	int hour;
	int minute;
	int second;

	if (!read_two_digits(rest, 0, HOURS_PER_DAY, &hour) || !skip_char(rest, ':') ||
		!read_two_digits(rest, 0, 59, &minute) || !skip_char(rest, ':') ||
		!read_two_digits(rest, 0, 59, &second) || !read_fraction(rest, &moment->nanoseconds))
		return false;
	moment->seconds += hour * SECS_PER_HOUR + minute * SECS_PER_MINUTE + second;
	return hour < HOURS_PER_DAY || (minute == 0 && second == 0 && moment->nanoseconds == 0);
}

static bool
read_zone(Str *rest, Moment *moment)
{
	bool negative;
	int hours;
	int minutes;

	moment->has_zone = rest->len > 0;
	if (!moment->has_zone || skip_char(rest, 'Z'))
		return true;
	negative = skip_char(rest, '-');
	if ((!negative && !skip_char(rest, '+')) || !read_two_digits(rest, 0, 14, &hours) ||
		!skip_char(rest, ':') || !read_two_digits(rest, 0, 59, &minutes))
		return false;
	minutes += hours * MINS_PER_HOUR;
	moment->zone_minutes = (int16) (negative ? -minutes : minutes);
	return minutes <= MAX_ZONE_MINUTES;
}

LexicalStatus
moment_parse(Str text, Datatype datatype, Moment *moment)
{
	*moment = (Moment){0};
	if (datatype != DT_TIME)
	{
		LexicalStatus status = read_date(&text, PRECISION_DAY, moment);

		if (status != LEXICAL_VALID)
			return status;
		if (datatype != DT_DATE && !skip_char(&text, 'T'))
			return LEXICAL_INVALID;
	}
	if ((datatype != DT_DATE && !read_time(&text, moment)) || !read_zone(&text, moment) ||
		text.len > 0 || (datatype == DT_DATE_TIME_STAMP && !moment->has_zone))
		return LEXICAL_INVALID;
	if (datatype == DT_TIME)
		moment->seconds %= SECS_PER_DAY;
	return LEXICAL_VALID;
}

DatePrecision
partial_date_precision(Str datatype)
{
	if (str_equal(datatype, STR(XSD_NS "gYear")))
		return PRECISION_YEAR;
	return str_equal(datatype, STR(XSD_NS "gYearMonth")) ? PRECISION_MONTH : PRECISION_NONE;
}

DatePrecision
partial_date_parse(const Term *term, Moment *start)
{
	DatePrecision precision =
		term->datatype == DT_OTHER ? partial_date_precision(term->tag) : PRECISION_NONE;
	Str text = term->text;

	*start = (Moment){0};
	if (precision == PRECISION_NONE || read_date(&text, precision, start) != LEXICAL_VALID ||
		!read_zone(&text, start) || text.len > 0)
		return PRECISION_NONE;
	return precision;
}

/* The writers return the end of what they wrote. */
static inline char *
write_two_digits(char *p, int number)
{
	p[0] = (char) ('0' + number / 10);
	p[1] = (char) ('0' + number % 10);
	return p + 2;
}

static inline char *
write_field(char *p, char separator, int number)
{
	*p = separator;
	return write_two_digits(p + 1, number);
}

static char *
write_fraction(char *p, int32 nanoseconds)
{
	if (nanoseconds > 0)
		*p++ = '.';
	for (int unit = NANOS_PER_SECOND / 10; nanoseconds > 0; unit /= 10)
	{
		*p++ = (char) ('0' + nanoseconds / unit);
		nanoseconds %= unit;
	}
	return p;
}

static char *
write_date(char *p, CivilDate date)
{
	int64 year = ABSOLUTE(date.year);

	if (date.year < 0)
		*p++ = '-';
	if (year > 9999)
		p += pg_lltoa(year, p);
	else
		p = write_two_digits(write_two_digits(p, (int) year / 100), (int) year % 100);
	return write_field(write_field(p, '-', date.month), '-', date.day);
}

static char *
write_zone(char *p, const Moment *moment)
{
	int minutes = ABSOLUTE(moment->zone_minutes);

	if (minutes != 0)
	{
		p = write_field(p, moment->zone_minutes < 0 ? '-' : '+', minutes / MINS_PER_HOUR);
		p = write_field(p, ':', minutes % MINS_PER_HOUR);
	}
	else if (moment->has_zone)
		*p++ = 'Z';
	return p;
}

Str
moment_format(const Moment *moment, Datatype datatype)
{
	char *text = palloc(sizeof("-100000000000-12-31T23:59:59.999999999+14:00"));
	char *p = text;

	if (datatype != DT_TIME)
		p = write_date(p, civil_from_days(moment_days(moment)));
	if (datatype != DT_DATE)
	{
		int second = moment_second_of_day(moment);

		if (datatype != DT_TIME)
			*p++ = 'T';
		p = write_two_digits(p, second / SECS_PER_HOUR);
		p = write_field(p, ':', second / SECS_PER_MINUTE % MINS_PER_HOUR);
		p = write_field(p, ':', second % SECS_PER_MINUTE);
		p = write_fraction(p, moment->nanoseconds);
	}
	return str_make(text, (int) (write_zone(p, moment) - text));
}

Str
partial_date_format(const Moment *moment, DatePrecision precision)
{
	char *text = palloc(sizeof("-100000000000-12-31+14:00"));
	char *p = write_date(text, civil_from_days(moment_days(moment)));

	p -= (PRECISION_DAY - precision) * strlen("-01");
	return str_make(text, (int) (write_zone(p, moment) - text));
}

Str
moment_format_zone(const Moment *moment)
{
	char *text = palloc(sizeof("+14:00"));

	return str_make(text, (int) (write_zone(text, moment) - text));
}

/* If a number with this letter comes next, adds that many units to the total. */
static bool
read_component(Str *rest, char letter, int64 unit, int128 *total)
{
	Str ahead = *rest;
	int64 number;
	int32 nanoseconds = 0;

	if (read_digits(&ahead, &number) == 0 ||
		(letter == 'S' && !read_fraction(&ahead, &nanoseconds)) || !skip_char(&ahead, letter))
		return false;
	*total += (int128) number * unit + nanoseconds;
	*rest = ahead;
	return true;
}

LexicalStatus
duration_parse(Str text, Datatype datatype, Duration *duration)
{
	const int64 second = NANOS_PER_SECOND;
	int sign = skip_char(&text, '-') ? -1 : 1;
	int128 months = 0;
	int128 nanoseconds = 0;

	if (!skip_char(&text, 'P') || text.len == 0)
		return LEXICAL_INVALID;
	if (datatype != DT_DAY_TIME_DURATION)
	{
		read_component(&text, 'Y', MONTHS_PER_YEAR, &months);
		read_component(&text, 'M', 1, &months);
	}
	if (datatype != DT_YEAR_MONTH_DURATION)
	{
		read_component(&text, 'D', SECS_PER_DAY * second, &nanoseconds);
		if (text.len > 1 && skip_char(&text, 'T'))
		{
			read_component(&text, 'H', SECS_PER_HOUR * second, &nanoseconds);
			read_component(&text, 'M', SECS_PER_MINUTE * second, &nanoseconds);
			read_component(&text, 'S', second, &nanoseconds);
		}
	}
	if (text.len > 0)
		return LEXICAL_INVALID;
	return duration_make(sign * months, sign * nanoseconds, duration) ? LEXICAL_VALID :
																		LEXICAL_OUT_OF_RANGE;
}

static char *
write_component(char *p, int64 number, char letter)
{
	if (number == 0)
		return p;
	p += pg_lltoa(number, p);
	*p = letter;
	return p + 1;
}

Str
duration_format(const Duration *duration, Datatype datatype)
{
	int64 months = ABSOLUTE(duration->months);
	int64 seconds = ABSOLUTE(duration->seconds);
	int32 nanoseconds = ABSOLUTE(duration->nanoseconds);
	char *text;
	char *p;

	if (months == 0 && seconds == 0 && nanoseconds == 0)
		return datatype == DT_YEAR_MONTH_DURATION ? STR("P0M") : STR("PT0S");

	p = text = palloc(2 * MAXINT8LEN + sizeof("-PY11MDT23H59M59.999999999S"));
	if (duration->months < 0 || duration_nanoseconds(duration) < 0)
		*p++ = '-';
	*p++ = 'P';
	p = write_component(p, months / MONTHS_PER_YEAR, 'Y');
	p = write_component(p, months % MONTHS_PER_YEAR, 'M');
	p = write_component(p, seconds / SECS_PER_DAY, 'D');
	if (seconds % SECS_PER_DAY != 0 || nanoseconds != 0)
		*p++ = 'T';
	p = write_component(p, seconds / SECS_PER_HOUR % HOURS_PER_DAY, 'H');
	p = write_component(p, seconds / SECS_PER_MINUTE % MINS_PER_HOUR, 'M');
	if (seconds % SECS_PER_MINUTE != 0 || nanoseconds != 0)
	{
		p += pg_lltoa(seconds % SECS_PER_MINUTE, p);
		p = write_fraction(p, nanoseconds);
		*p++ = 'S';
	}
	return str_make(text, (int) (p - text));
}
