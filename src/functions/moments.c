/*
 * moments.c
 *	  The functions on dates and times.  Fields are those of the value's own clock.
 */
#include "postgres.h"

#include "functions/bodies.h"

static bool
query_time(FunctionCall *call, Value *args, Value *result)
{
	value_from_moment(VALUE_DATE_TIME, moment_from_timestamp(call->env->now, true), result);
	return true;
}

static bool
date_field(FunctionCall *call, Value *args, Value *result)
{
	Moment moment;
	CivilDate date;

	if (args[0].kind == VALUE_DATE_TIME || args[0].kind == VALUE_DATE)
		moment = args[0].moment;
	else if (call->expr->builtin == FN_DAY ||
			 partial_date_parse(&args[0].term, &moment) <
				 (call->expr->builtin == FN_YEAR ? PRECISION_YEAR : PRECISION_MONTH))
		return false;
	date = civil_from_days(moment_days(&moment));
	if (call->expr->builtin == FN_YEAR)
		return return_integer(date.year, result);
	return return_integer(call->expr->builtin == FN_MONTH ? date.month : date.day, result);
}

static bool
time_field(FunctionCall *call, Value *args, Value *result)
{
	int64 second;

	if (args[0].kind != VALUE_DATE_TIME && args[0].kind != VALUE_TIME)
		return false;
	second = moment_second_of_day(&args[0].moment);
	if (call->expr->builtin == FN_HOURS)
		return return_integer(second / SECS_PER_HOUR, result);
	if (call->expr->builtin == FN_MINUTES)
		return return_integer(second / SECS_PER_MINUTE % MINS_PER_HOUR, result);
	return return_bare_decimal(
		(ExactNumber){second % SECS_PER_MINUTE * NANOS_PER_SECOND + args[0].moment.nanoseconds,
					  NANOS_SCALE},
		result);
}

static bool
zone_as_duration(FunctionCall *call, Value *args, Value *result)
{
	if (!value_is_moment(&args[0]) || !args[0].moment.has_zone)
		return false;
	value_init(result, VALUE_DURATION, DT_DAY_TIME_DURATION);
	result->duration = (Duration){.seconds = (int64) args[0].moment.zone_minutes * SECS_PER_MINUTE};
	return true;
}

static bool
zone_as_string(FunctionCall *call, Value *args, Value *result)
{
	return value_is_moment(&args[0]) && return_string(moment_format_zone(&args[0].moment), result);
}

const FunctionBody moment_bodies[BUILTIN_COUNT] = {
	[FN_NOW] = query_time,	   [FN_YEAR] = date_field,			 [FN_MONTH] = date_field,
	[FN_DAY] = date_field,	   [FN_HOURS] = time_field,			 [FN_MINUTES] = time_field,
	[FN_SECONDS] = time_field, [FN_TIMEZONE] = zone_as_duration, [FN_TZ] = zone_as_string,
};
