/*
 * moment.c
 *	  Dates and timestamps.
 *
 * At an endpoint each is an xsd:dateTime with a zone, and a date is its midnight in UTC.  Nothing
 * that depends on the session's TimeZone is computed from a column.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"

#include "fdw/pushdown/translation.h"

#define DAY_REGEX "-?[0-9]+-[0-9]+-[0-9]+"

static SparqlExpr *
equals(SparqlExpr *expr, int64 number)
{
	return expr_call2(FN_EQUAL, expr, expr_integer(number));
}

/* Some regex libraries read "$1T" as the name of a group, so replacements hold nothing but "$1". */
static SparqlExpr *
written_day(SparqlExpr *moment)
{
	return sparql_replace(expr_call1(FN_STR, moment), "^ *(" DAY_REGEX ").*$", "$1");
}

/* The day as it is written, at a time of day in UTC. */
static SparqlExpr *
day_at(SparqlExpr *moment, const char *time)
{
	return sparql_cast(DT_DATE_TIME, expr_call2(FN_CONCAT, written_day(moment),
												sparql_text(psprintf("T%sZ", time))));
}

/* A date or dateTime of any datatype as the text of a dateTime with a zone. */
static SparqlExpr *
complete_text(SparqlExpr *term)
{
	SparqlExpr *text = expr_call1(FN_STR, term);
	SparqlExpr *zoned = sparql_replace(expr_call2(FN_CONCAT, text, sparql_text("Z")),
									   "(Z|[+-][0-9]+:[0-9]+)Z$", "$1");

	return sparql_if(expr_call2(FN_CONTAINS, text, sparql_text("T")), zoned,
					 sparql_call3(FN_CONCAT, written_day(term), sparql_text("T00:00:00"),
								  sparql_replace(zoned, "^ *" DAY_REGEX, "")));
}

/* The value of a column's term at an endpoint. */
SparqlExpr *
moment_read(const Operand *operand)
{
	SparqlExpr *term = operand->term;
	SparqlExpr *text = expr_call1(FN_STR, term);
	SparqlExpr *zoned;

	if (operand->type == NATIVE_DATE)
		return day_at(term, "00:00:00");

	zoned =
		sparql_if(expr_call2(FN_EQUAL, expr_call1(FN_TZ, term), sparql_text("")),
				  sparql_cast(DT_DATE_TIME, expr_call2(FN_CONCAT, text, sparql_text("Z"))), term);
	if (shape_datatype(&operand->shape) == DT_DATE_TIME)
		return zoned;

	return sparql_if(sparql_has_datatype(term, datatype_iri(DT_DATE_TIME)), zoned,
					 sparql_cast(DT_DATE_TIME, complete_text(term)));
}

static Expr *
cast(Expr *expr, Oid function, Oid type)
{
	FuncExpr *call = makeFuncExpr(function, type, list_make1(expr), InvalidOid, InvalidOid,
								  COERCE_IMPLICIT_CAST);

	return (Expr *) eval_const_expressions(NULL, (Node *) call);
}

/* Gives both sides of a comparison one type, as the operator does.  False if that is not safe. */
bool
moment_unify(Expr **left, Expr **right)
{
	NativeType left_type = datum_native_type(exprType((Node *) *left));
	NativeType right_type = datum_native_type(exprType((Node *) *right));
	Expr **narrower = left_type < right_type ? left : right;
	bool is_date = Min(left_type, right_type) == NATIVE_DATE;

	if (left_type == right_type || !type_is_moment(left_type) || !type_is_moment(right_type))
		return true;

	if (Max(left_type, right_type) == NATIVE_TIMESTAMP)
		*narrower = cast(*narrower, F_TIMESTAMP_DATE, TIMESTAMPOID);
	else if (translation_is_outside_value(*narrower))
		*narrower =
			cast(*narrower, is_date ? F_TIMESTAMPTZ_DATE : F_TIMESTAMPTZ_TIMESTAMP, TIMESTAMPTZOID);
	else
		return false;
	return true;
}

static SparqlExpr *
is_multiple(SparqlExpr *number, int64 of)
{
	SparqlExpr *quotient = sparql_cast(DT_INTEGER, expr_call2(FN_DIVIDE, number, expr_integer(of)));

	return expr_call2(FN_EQUAL, expr_call2(FN_MULTIPLY, quotient, expr_integer(of)), number);
}

static SparqlExpr *
days_in_month(SparqlExpr *moment)
{
	SparqlExpr *year = expr_call1(FN_YEAR, moment);
	SparqlExpr *month = expr_call1(FN_MONTH, moment);
	SparqlExpr *is_leap =
		sparql_if(is_multiple(year, 100), is_multiple(year, 400), is_multiple(year, 4));
	SparqlExpr *is_short = expr_call(FN_IN, list_make5(month, expr_integer(4), expr_integer(6),
													   expr_integer(9), expr_integer(11)));

	return sparql_if(equals(month, 2), sparql_if(is_leap, expr_integer(29), expr_integer(28)),
					 sparql_if(is_short, expr_integer(30), expr_integer(31)));
}

/*
 * The year or month in UTC.  SPARQL gives that of the moment's own zone, which is one off if the
 * moment is written on the first or last day and falls outside that day in UTC.
 */
static SparqlExpr *
field_in_utc(Builtin field, SparqlExpr *moment)
{
	SparqlExpr *written = expr_call1(field, moment);
	SparqlExpr *month = expr_call1(FN_MONTH, moment);
	SparqlExpr *day = expr_call1(FN_DAY, moment);
	SparqlExpr *early =
		sparql_both(equals(day, 1), expr_call2(FN_LESS, moment, day_at(moment, "00:00:00")));
	SparqlExpr *late = expr_call2(FN_GREATER, moment, day_at(moment, "23:59:59.999999"));
	SparqlExpr *previous = expr_call2(FN_SUBTRACT, written, expr_integer(1));
	SparqlExpr *next = expr_call2(FN_ADD, written, expr_integer(1));

	if (field == FN_YEAR)
	{
		early = sparql_both(equals(month, 1), early);
		late = sparql_both(sparql_both(equals(month, 12), equals(day, 31)), late);
	}
	else
	{
		late = sparql_both(expr_call2(FN_EQUAL, day, days_in_month(moment)), late);
		previous = sparql_if(equals(month, 1), expr_integer(12), previous);
		next = sparql_if(equals(month, 12), expr_integer(1), next);
	}
	return sparql_if(expr_call2(FN_EQUAL, expr_call1(FN_TZ, moment), sparql_text("Z")), written,
					 sparql_if(early, previous, sparql_if(late, next, written)));
}

static SparqlExpr *
extract_value(Translation *translation, const char *unit, const Operand *moment)
{
	static const struct
	{
		const char *unit;
		Builtin function;
	} fields[] = {{"year", FN_YEAR},
				  {"month", FN_MONTH},
				  {"day", FN_DAY},
				  {"hour", FN_HOURS},
				  {"minute", FN_MINUTES}};
	bool is_seconds = translation_has_quirk(translation, QUIRK_DATE_ORDER);
	bool is_in_utc = translation->is_local || is_seconds || moment->type == NATIVE_DATE;
	SparqlExpr *time = is_seconds ? virtuoso_moment(moment->value) : moment->value;

	for (int i = 0; i < lengthof(fields); i++)
	{
		Builtin field = fields[i].function;
		SparqlExpr *value;

		if (pg_strcasecmp(unit, fields[i].unit) != 0)
			continue;
		if ((field > FN_DAY && moment->type == NATIVE_DATE) || (field > FN_MONTH && !is_in_utc))
			return NULL;

		value = is_in_utc ? expr_call1(field, time) : field_in_utc(field, time);
		if (field != FN_YEAR)
			return value;

		/* SQL has no year 0. */
		return expr_call2(FN_SUBTRACT, value,
						  sparql_if(expr_call2(FN_LESS, expr_call1(FN_YEAR, time), expr_integer(1)),
									expr_integer(1), expr_integer(0)));
	}
	return NULL;
}

static SparqlExpr *
truncated_value(Translation *translation, const char *unit, const Operand *moment)
{
	SparqlExpr *text = expr_call1(FN_STR, moment->value);

	if (!translation->is_local)
		return NULL;
	if (pg_strcasecmp(unit, "year") == 0)
		text = sparql_replace(text, "-[0-9]+-[0-9]+T.*", "-01-01");
	else if (pg_strcasecmp(unit, "month") == 0)
		text = sparql_replace(text, "-[0-9]+T.*", "-01");
	else if (pg_strcasecmp(unit, "day") == 0)
		text = expr_call2(FN_STRBEFORE, text, sparql_text("T"));
	else
		return NULL;
	return column_local_value(text, NATIVE_TIMESTAMP, false);
}

static SparqlExpr *
function_value(Translation *translation, const Call *call, const Operand *moment)
{
	const char *unit = text_constant(linitial(call->args));
	SparqlExpr *value;

	if (unit == NULL && list_length(call->args) > 1)
		return NULL;

	switch (call->function)
	{
		case F_EXTRACT_TEXT_DATE:
		case F_EXTRACT_TEXT_TIMESTAMP:
			return extract_value(translation, unit, moment);
		case F_DATE_PART_TEXT_TIMESTAMP:
			value = extract_value(translation, unit, moment);
			if (value == NULL || translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))
				return NULL;
			return sparql_cast(DT_DOUBLE, value);
		case F_DATE_TRUNC_TEXT_TIMESTAMP:
			return truncated_value(translation, unit, moment);
		case F_TIMEZONE_TEXT_TIMESTAMPTZ:
		case F_TIMEZONE_TEXT_TIMESTAMP:
			return pg_strcasecmp(unit, "UTC") == 0 ? moment->value : NULL;
		case F_TIMESTAMP_DATE:
			if (!translation->is_local)
				return moment->value;
			return column_local_value(moment->value, NATIVE_TIMESTAMP, false);
		case F_DATE_TIMESTAMP:
			return translation->is_local ? column_local_value(moment->value, NATIVE_DATE, false) :
										   NULL;
		default:
			return NULL;
	}
}

Operand *
moment_call(Translation *translation, const Call *call)
{
	Operand *moment;
	SparqlExpr *value;

	if (call->args == NIL || !type_is_moment(datum_native_type(exprType(llast(call->args)))) ||
		(moment = operand_value(translation, llast(call->args))) == NULL)
		return NULL;

	value = function_value(translation, call, moment);
	return value != NULL ? operand_derive(call->type, value, moment, NULL) : NULL;
}
