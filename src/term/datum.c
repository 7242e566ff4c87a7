/*
 * datum.c
 *	  Converters between terms and a column of any type: domains, input functions and errors.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/bytea.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "term/attempt.h"
#include "term/native.h"
#include "term/rdfterm.h"
#include "term/value.h"

struct DatumConverter
{
	Oid type;
	int32 typmod;
	Oid base_type;
	int32 base_typmod;
	NativeType native;
	bool has_constraints;
	void *domain_cache;
	MemoryContext context;

	/* for NATIVE_OTHER */
	FmgrInfo input;
	FmgrInfo output;
	Oid input_parameter;
	pg_tz *utc;
};

NativeType
datum_native_type(Oid type)
{
	static const struct
	{
		Oid type;
		NativeType native;
	} rules[] = {
		{TEXTOID, NATIVE_TEXT},			{VARCHAROID, NATIVE_TEXT},
		{BYTEAOID, NATIVE_BYTEA},		{BOOLOID, NATIVE_BOOLEAN},
		{INT2OID, NATIVE_INT2},			{INT4OID, NATIVE_INT4},
		{INT8OID, NATIVE_INT8},			{NUMERICOID, NATIVE_NUMERIC},
		{FLOAT4OID, NATIVE_FLOAT4},		{FLOAT8OID, NATIVE_FLOAT8},
		{DATEOID, NATIVE_DATE},			{TIMEOID, NATIVE_TIME},
		{TIMETZOID, NATIVE_TIMETZ},		{TIMESTAMPOID, NATIVE_TIMESTAMP},
		{INTERVALOID, NATIVE_INTERVAL}, {TIMESTAMPTZOID, NATIVE_TIMESTAMPTZ},
	};

	/* No built-in type is a domain. */
	if (type >= FirstGenbkiObjectId)
		type = getBaseType(type);
	for (int i = 0; i < lengthof(rules); i++)
	{
		if (rules[i].type == type)
			return rules[i].native;
	}
	return type == rdfterm_type_oid() ? NATIVE_RDFTERM : NATIVE_OTHER;
}

DatumConverter *
datum_converter(Oid type, int32 typmod)
{
	DatumConverter *converter = palloc0(sizeof(DatumConverter));

	converter->type = type;
	converter->typmod = converter->base_typmod = typmod;
	converter->base_type = getBaseTypeAndTypmod(type, &converter->base_typmod);
	converter->native = datum_native_type(converter->base_type);
	converter->has_constraints = converter->base_type != type && DomainHasConstraints(type);
	converter->context = CurrentMemoryContext;

	if (converter->native == NATIVE_OTHER)
	{
		Oid function;
		bool is_varlena;

		getTypeInputInfo(converter->base_type, &function, &converter->input_parameter);
		fmgr_info(function, &converter->input);
		getTypeOutputInfo(converter->base_type, &function, &is_varlena);
		fmgr_info(function, &converter->output);
		converter->utc = pg_tzset("GMT");
	}
	return converter;
}

Str
datum_text_of_term(const Term *term)
{
	char *text;

	if (term->kind != TERM_BLANK)
		return term->text;
	text = palloc(term->text.len + 2);
	text[0] = '_';
	text[1] = ':';
	memcpy(text + 2, term->text.data, term->text.len);
	return str_make(text, term->text.len + 2);
}

/* The settings on which the text of a range, an array or a row depends. */
typedef struct TextStyle
{
	int date_style;
	int date_order;
	int interval_style;
	int float_digits;
	int bytea_format;
	pg_tz *zone;
} TextStyle;

/* Directly, since a nesting level of settings costs more than most conversions. */
static void
set_text_style(TextStyle style)
{
	DateStyle = style.date_style;
	DateOrder = style.date_order;
	IntervalStyle = style.interval_style;
	extra_float_digits = style.float_digits;
	bytea_output = style.bytea_format;
	session_timezone = style.zone;
}

/* Calls the type's input or output function, so that any session gets the same from it. */
static Datum
call_in_fixed_style(DatumConverter *converter, bool is_input, Datum argument)
{
	const TextStyle session = {DateStyle,		   DateOrder,	 IntervalStyle,
							   extra_float_digits, bytea_output, session_timezone};
	volatile Datum result = 0;

	set_text_style((TextStyle){USE_ISO_DATES, DATEORDER_MDY, INTSTYLE_POSTGRES, 1, BYTEA_OUTPUT_HEX,
							   converter->utc});
	PG_TRY();
	{
		if (is_input)
			result = InputFunctionCall(&converter->input, DatumGetCString(argument),
									   converter->input_parameter, converter->base_typmod);
		else
			result = CStringGetDatum(OutputFunctionCall(&converter->output, argument));
	}
	PG_FINALLY();
	{
		set_text_style(session);
	}
	PG_END_TRY();
	return result;
}

/* Does the conversion run code that refuses a value by raising an error? */
static inline bool
may_raise(const DatumConverter *converter, const Term *term)
{
	return converter->has_constraints ||
		   (converter->native == NATIVE_OTHER && term->kind != TERM_UNBOUND);
}

static inline bool
convert(DatumConverter *converter, const Term *term, Datum *value)
{
	if (term->kind == TERM_UNBOUND)
		*value = (Datum) 0;
	else if (converter->native != NATIVE_OTHER)
	{
		if (!native_from_term(converter->native, converter->base_typmod, term, value))
			return false;
	}
	else if (str_has_nul(term->text))
		return false;
	else
		*value = call_in_fixed_style(converter, true,
									 CStringGetDatum(str_to_cstring(datum_text_of_term(term))));

	if (converter->has_constraints)
		domain_check(*value, term->kind == TERM_UNBOUND, converter->type, &converter->domain_cache,
					 converter->context);
	return true;
}

/* Some types, PostGIS's among them, report bad syntax as an internal error. */
static bool
is_about_the_value(const ErrorData *error)
{
	int category = ERRCODE_TO_CATEGORY(error->sqlerrcode);

	return category == ERRCODE_DATA_EXCEPTION ||
		   category == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION ||
		   error->sqlerrcode == ERRCODE_SYNTAX_ERROR || error->sqlerrcode == ERRCODE_INTERNAL_ERROR;
}

/* After a refusal, the caller must raise an error. */
static bool
convert_catching(DatumConverter *converter, const Term *term, Datum *value, ErrorData **refusal)
{
	MemoryContext context = CurrentMemoryContext;
	volatile bool fits = false;

	PG_TRY();
	{
		fits = convert(converter, term, value);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		*refusal = CopyErrorData();
		if (!is_about_the_value(*refusal))
			PG_RE_THROW();
		FlushErrorState();
	}
	PG_END_TRY();
	return fits;
}

/* Is it a date or duration of the kind that the type reads, however large? */
static bool
is_temporal_for(NativeType type, Str text)
{
	Moment moment;
	Duration duration;

	if (type == NATIVE_INTERVAL)
		return duration_parse(text, DT_DURATION, &duration) != LEXICAL_INVALID;
	return type_is_moment(type) && (moment_parse(text, DT_DATE, &moment) != LEXICAL_INVALID ||
									moment_parse(text, DT_DATE_TIME, &moment) != LEXICAL_INVALID);
}

static const char *
explain_misfit(const DatumConverter *converter, const Term *term, int *sqlstate)
{
	Str text = str_trim(term->text);
	Value value;
	double real;

	value_from_term(term, &value);
	*sqlstate = ERRCODE_INVALID_TEXT_REPRESENTATION;
	if (converter->native == NATIVE_RDFTERM)
		return "The term is malformed.";
	if (converter->native != NATIVE_BYTEA && str_has_nul(term->text))
	{
		*sqlstate = ERRCODE_UNTRANSLATABLE_CHARACTER;
		return "It holds the character U+0000, which only rdfterm and bytea can.";
	}
	if (converter->native == NATIVE_TEXT)
	{
		*sqlstate = ERRCODE_STRING_DATA_RIGHT_TRUNCATION;
		return "It is too long.";
	}
	if (term->kind != TERM_LITERAL)
		return "It is not a literal.";
	if (value.kind == VALUE_ILL_TYPED || converter->native == NATIVE_BYTEA)
		return "Its lexical form is not valid for its datatype.";
	if ((type_is_exact(converter->native) || type_is_float(converter->native)) &&
		real_parse(text, false, &real))
	{
		*sqlstate = ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
		return converter->native <= NATIVE_INT8 ? "It is out of range, or not a whole number." :
												  "It is out of range.";
	}
	if (is_temporal_for(converter->native, text))
	{
		*sqlstate = ERRCODE_DATETIME_VALUE_OUT_OF_RANGE;
		return "It is out of range.";
	}
	return "Its lexical form is not a value of that type, as XML Schema writes it.";
}

static _Noreturn void
report_misfit(const DatumConverter *converter, const Term *term, const char *column,
			  const ErrorData *refusal)
{
	const char *type = format_type_with_typemod(converter->type, converter->typmod);
	const char *name = term->kind == TERM_UNBOUND ? "an unbound variable" : term_abbreviate(term);
	int sqlstate = refusal != NULL ? refusal->sqlerrcode : 0;
	const char *detail = refusal != NULL ? psprintf("The type says: %s.", refusal->message) :
										   explain_misfit(converter, term, &sqlstate);

	if (column == NULL)
		ereport(ERROR, errcode(sqlstate), errmsg("cannot convert %s to type %s", name, type),
				errdetail_internal("%s", detail));
	ereport(ERROR, errcode(sqlstate),
			errmsg("%s does not fit column \"%s\" of type %s", name, column, type),
			errdetail_internal("%s", detail),
			errhint("Declare the column as text or rdfterm. On a foreign table, the option "
					"on_error 'null' reads such terms as NULL."));
}

Datum
datum_from_term(DatumConverter *converter, const Term *term, const char *column, bool *isnull)
{
	ErrorData *refusal = NULL;
	Datum value;

	if (may_raise(converter, term) ? !convert_catching(converter, term, &value, &refusal) :
									 !convert(converter, term, &value))
		report_misfit(converter, term, column, refusal);
	*isnull = term->kind == TERM_UNBOUND;
	return value;
}

bool
datum_reads_inline_ids(const DatumConverter *converter)
{
	NativeType type = converter->native;

	return type == NATIVE_BOOLEAN || type_is_exact(type) || type_is_moment(type);
}

bool
datum_from_inline_id(const DatumConverter *converter, TermId id, Datum *value)
{
	return !converter->has_constraints &&
		   native_from_inline_id(converter->native, converter->base_typmod, id, value);
}

typedef struct Conversion
{
	DatumConverter *converter;
	const Term *term;
	Datum *value;
	bool fits;
} Conversion;

static void
run_conversion(void *arg)
{
	Conversion *conversion = arg;

	conversion->fits = convert(conversion->converter, conversion->term, conversion->value);
}

static bool
convert_in_subtransaction(DatumConverter *converter, const Term *term, Datum *value)
{
	Conversion conversion = {converter, term, value};
	ErrorData *error = attempt(run_conversion, &conversion);

	if (error != NULL && !is_about_the_value(error))
		ReThrowError(error);
	return conversion.fits;
}

/* No subtransaction can start here, so a refusal cannot be survived. */
static bool
convert_in_parallel_mode(DatumConverter *converter, const Term *term, Datum *value)
{
	ErrorData *refusal = NULL;
	bool fits = convert_catching(converter, term, value, &refusal);

	if (refusal != NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_TRANSACTION_STATE),
				errmsg("cannot skip %s, which does not fit type %s, in a parallel query",
					   term_abbreviate(term), format_type_be(converter->type)),
				errhint("Set max_parallel_workers_per_gather to 0 for this query."));
	return fits;
}

bool
datum_try_from_term(DatumConverter *converter, const Term *term, Datum *value, bool *isnull)
{
	bool fits;

	if (!may_raise(converter, term))
		fits = convert(converter, term, value);
	else if (!IsInParallelMode())
		fits = convert_in_subtransaction(converter, term, value);
	else
		fits = convert_in_parallel_mode(converter, term, value);

	if (!fits)
		*value = (Datum) 0;
	*isnull = !fits || term->kind == TERM_UNBOUND;
	return fits;
}

bool
datum_try_to_term(DatumConverter *converter, Datum value, Term *term)
{
	if (converter->native != NATIVE_OTHER)
		return native_to_term(converter->native, value, term);
	*term = term_literal(
		str_from_cstring(DatumGetCString(call_in_fixed_style(converter, false, value))), DT_STRING);
	return true;
}

Term
datum_to_term(DatumConverter *converter, Datum value)
{
	Term term;
	Oid output;
	bool is_varlena;

	if (datum_try_to_term(converter, value, &term))
		return term;
	getTypeOutputInfo(converter->base_type, &output, &is_varlena);
	ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
			errmsg("cannot convert %s \"%s\" to an RDF term", format_type_be(converter->base_type),
				   OidOutputFunctionCall(output, value)),
			errdetail("XML Schema has no infinite dates or durations, no durations of mixed signs, "
					  "and only zones of whole minutes up to 14 hours."));
}
