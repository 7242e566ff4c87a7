/*
 * moment.c
 *	  The calendar, and arithmetic on moments.  PostgreSQL's own does not reach far enough back.
 */
#include "postgres.h"

#include "term/moment.h"
#include "term/number.h"

/*
 * The calendar repeats every 400 years.  Within such a cycle, years are counted from 1 March, so
 * that a leap day comes last.
 */
#define YEARS_PER_CYCLE 400
#define DAYS_PER_CYCLE 146097
#define DAYS_FROM_CYCLE_TO_1970 719468

#define MAX_MONTHS (MOMENT_MAX_YEAR * MONTHS_PER_YEAR)
#define MAX_SECONDS (MAX_MONTHS * SECS_PER_MEAN_MONTH)

static const int days_since_march[MONTHS_PER_YEAR] = {0,   31,	61,	 92,  122, 153,
													  184, 214, 245, 275, 306, 337};

static inline int
days_before_year(int year_of_cycle)
{
	return year_of_cycle * 365 + year_of_cycle / 4 - year_of_cycle / 100 + year_of_cycle / 400;
}

int
civil_month_length(int64 year, int month)
{
	if (month == 2)
		return 28 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
	return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

int64
civil_to_days(CivilDate date)
{
	int64 year = date.year - (date.month < 3);

	return floor_divide(year, YEARS_PER_CYCLE) * DAYS_PER_CYCLE +
		   days_before_year((int) floor_modulo(year, YEARS_PER_CYCLE)) +
		   days_since_march[(date.month + 9) % MONTHS_PER_YEAR] + date.day - 1 -
		   DAYS_FROM_CYCLE_TO_1970;
}

CivilDate
civil_from_days(int64 days)
{
	int64 cycle = floor_divide(days + DAYS_FROM_CYCLE_TO_1970, DAYS_PER_CYCLE);
	int day = (int) floor_modulo(days + DAYS_FROM_CYCLE_TO_1970, DAYS_PER_CYCLE);
	int year = day / 365;
	int month;

	/* Each guess is right, or one too high. */
	year -= days_before_year(year) > day;
	day -= days_before_year(year);
	month = Min(day / 30, MONTHS_PER_YEAR - 1);
	month -= days_since_march[month] > day;

	return (CivilDate){cycle * YEARS_PER_CYCLE + year + (month >= 10),
					   (month + 2) % MONTHS_PER_YEAR + 1, day - days_since_march[month] + 1};
}

Moment
moment_from_microseconds(int64 since_1970, bool has_zone)
{
	return (Moment){.seconds = floor_divide(since_1970, USECS_PER_SEC),
					.nanoseconds = (int32) floor_modulo(since_1970, USECS_PER_SEC) * 1000,
					.has_zone = has_zone};
}

Moment
moment_from_timestamp(Timestamp timestamp, bool has_zone)
{
	Moment moment = moment_from_microseconds(timestamp, has_zone);

	moment.seconds += (int64) POSTGRES_EPOCH_DAYS * SECS_PER_DAY;
	return moment;
}

bool
moment_add(Moment *moment, const Duration *duration)
{
	int64 nanoseconds = (int64) moment->nanoseconds + duration->nanoseconds;

	if (duration->months != 0)
	{
		CivilDate date = civil_from_days(moment_days(moment));
		int64 months = date.year * MONTHS_PER_YEAR + date.month - 1 + duration->months;

		date.year = floor_divide(months, MONTHS_PER_YEAR);
		date.month = (int) floor_modulo(months, MONTHS_PER_YEAR) + 1;
		date.day = Min(date.day, civil_month_length(date.year, date.month));
		moment->seconds = civil_to_days(date) * SECS_PER_DAY + moment_second_of_day(moment);
		if (ABSOLUTE(date.year) > MOMENT_MAX_YEAR)
			return false;
	}
	moment->seconds += duration->seconds + floor_divide(nanoseconds, NANOS_PER_SECOND);
	moment->nanoseconds = (int32) floor_modulo(nanoseconds, NANOS_PER_SECOND);
	return moment_days(moment) >= civil_to_days((CivilDate){-MOMENT_MAX_YEAR, 1, 1}) &&
		   moment_days(moment) <= civil_to_days((CivilDate){MOMENT_MAX_YEAR, 12, 31});
}

bool
duration_make(int128 months, int128 nanoseconds, Duration *duration)
{
	int128 seconds = nanoseconds / NANOS_PER_SECOND;

	if ((months < 0 && nanoseconds > 0) || (months > 0 && nanoseconds < 0) ||
		ABSOLUTE(months) > MAX_MONTHS || ABSOLUTE(seconds) > MAX_SECONDS)
		return false;
	*duration =
		(Duration){(int64) months, (int64) seconds, (int32) (nanoseconds % NANOS_PER_SECOND)};
	return true;
}
