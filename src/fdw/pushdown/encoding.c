/*
 * encoding.c
 *	  SQL values as the terms that a request carries.
 *
 * For an endpoint, dates and timestamps all become xsd:dateTime in UTC: SPARQL 1.1 has no operators
 * for xsd:date, and cannot always compare a time that has a zone with one that has none.
 */
#include "postgres.h"

#include <math.h>

#include "access/xact.h"
#include "catalog/pg_type_d.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "fdw/pushdown/encoding.h"
#include "remote/client.h"
#include "syntax/writer.h"
#include "term/iri.h"
#include "term/rdfterm.h"

#define PLACEHOLDER_PREFIX FDW_NS "parameter:"

/* XML Schema asks no more of an implementation. */
#define PORTABLE_DIGITS 18
#define FIRST_PORTABLE_DAY (-730119) /* 0001-01-01 */
#define LAST_PORTABLE_DAY 2921939	 /* 9999-12-31 */

Datatype
shape_datatype(const TermShape *shape)
{
	return shape->datatype ? datatype_from_iri(str_from_cstring(shape->datatype)) : DT_OTHER;
}

Term
encoding_nothing(void)
{
	return term_iri(STR(FDW_NS "nothing"));
}

Term
encoding_placeholder(int number)
{
	return term_iri(str_from_cstring(psprintf(PLACEHOLDER_PREFIX "%d", number + 1)));
}

int
encoding_placeholder_number(const Term *term)
{
	int number = 0;

	if (term->kind != TERM_IRI || !str_starts_with(term->text, STR(PLACEHOLDER_PREFIX)))
		return -1;
	for (int i = strlen(PLACEHOLDER_PREFIX); i < term->text.len; i++)
	{
		if (!isdigit((unsigned char) term->text.data[i]) || number > PG_INT32_MAX / 100)
			return -1;
		number = number * 10 + (term->text.data[i] - '0');
	}
	return number - 1;
}

/* Strict parsers refuse more than the grammar of SPARQL does.  This errs on their side. */
static bool
iri_is_beyond_doubt(Str iri)
{
	const char *end = iri.data + iri.len;
	const char *authority = NULL;
	bool in_fragment = false;
	bool in_port = false;

	if (!iri_is_valid(iri))
		return false;

	for (const char *c = memchr(iri.data, ':', iri.len); c < end; c++)
	{
		unsigned char byte = *c;

		if (authority == NULL && end - c >= 3 && memcmp(c, "://", 3) == 0)
			authority = c += 2;
		else if (byte == '/' || byte == '?' || byte == '#')
		{
			if (byte == '#' && in_fragment)
				return false;
			in_fragment |= byte == '#';
			in_port = false;
			authority = end;
		}
		else if (in_port && !isdigit(byte))
			return false;
		else if (authority != NULL && authority != end && (byte == ':' || byte == '@'))
			in_port = true;
		else if (byte == '%' && (end - c < 3 || !isxdigit((unsigned char) c[1]) ||
								 !isxdigit((unsigned char) c[2])))
			return false;
		else if (byte == '[' || byte == ']' || byte == 0x7F || byte >= 0xEE ||
				 (byte == 0xC2 && (unsigned char) c[1] < 0xA0))
			return false; /* the last are controls, private use and non-characters */
	}
	return true;
}

bool
encoding_is_writable(const Term *term)
{
	if (term->kind == TERM_IRI)
		return iri_is_beyond_doubt(term->text);
	return write_accepts_term(term);
}

static Term
term_of_text(const TermShape *shape, Str text)
{
	if (shape->language != NULL)
		return term_lang_literal(text, str_from_cstring(shape->language));
	if (shape->datatype != NULL)
		return term_typed_literal(text, str_from_cstring(shape->datatype));
	if (str_starts_with(text, STR("_:")))
		return term_blank(str_make(text.data + 2, text.len - 2));
	return term_iri(text);
}

static void
warn_of_blank_node(void)
{
	static TimestampTz warned_statement;

	if (warned_statement == GetCurrentStatementStartTimestamp())
		return;
	warned_statement = GetCurrentStatementStartTimestamp();
	ereport(WARNING, errcode(ERRCODE_WARNING),
			errmsg("a blank node cannot be looked up at an endpoint, and matches nothing"),
			errdetail("Its label means something only in the response that it came in."),
			errhint("Use a join that goes to the endpoint as one request."));
}

static Term
encode_term(const Encoding *encoding, Datum value)
{
	Term term;

	if (datum_native_type(encoding->type) == NATIVE_RDFTERM)
		term = rdfterm_to_term(value);
	else
	{
		text *string = DatumGetTextPP(value);

		term = term_of_text(&encoding->shape,
							str_make(VARDATA_ANY(string), VARSIZE_ANY_EXHDR(string)));
	}

	if ((encoding->shape.kinds & (1 << term.kind)) == 0)
		return encoding_nothing();
	if (!encoding->is_local && term.kind == TERM_BLANK)
		warn_of_blank_node();
	if (!encoding->is_local &&
		(term.kind == TERM_BLANK || (term.kind == TERM_IRI && term.text.len == 0)))
		return encoding_nothing();
	return term;
}

static bool
is_infinite_moment(NativeType type, Datum value)
{
	if (type == NATIVE_DATE)
		return DATE_NOT_FINITE(DatumGetDateADT(value));
	return type_is_moment(type) && TIMESTAMP_NOT_FINITE(DatumGetTimestamp(value));
}

/*
 * The infinities have no terms, but a time that no data reaches compares as they do.  An endpoint
 * is never sent one: see infinity_mend_comparison().
 */
static Term
encode_moment(const Encoding *encoding, NativeType type, Datum value)
{
	Timestamp timestamp;

	if (type == NATIVE_DATE)
	{
		int overflow;

		timestamp = date2timestamp_opt_overflow(DatumGetDateADT(value), &overflow);
	}
	else
		timestamp = DatumGetTimestamp(value);

	if (TIMESTAMP_IS_NOBEGIN(timestamp))
		timestamp = MIN_TIMESTAMP;
	else if (TIMESTAMP_IS_NOEND(timestamp))
		timestamp = END_TIMESTAMP - 1;

	if (!encoding->is_local || type == NATIVE_TIMESTAMPTZ)
		return datum_to_term(datum_converter(TIMESTAMPTZOID, -1), TimestampGetDatum(timestamp));
	if (type == NATIVE_TIMESTAMP)
		return datum_to_term(datum_converter(TIMESTAMPOID, -1), TimestampGetDatum(timestamp));
	return datum_to_term(datum_converter(DATEOID, -1), DateADTGetDatum(timestamp / USECS_PER_DAY));
}

Term
encoding_apply(const Encoding *encoding, Datum value)
{
	NativeType type = datum_native_type(encoding->type);
	Term term;

	if (encoding->kind == ENCODE_TERM)
		return encode_term(encoding, value);
	if (encoding->kind == ENCODE_LEXICAL)
		return term_literal(rdfterm_to_term(value).text, DT_STRING);
	if (type_is_moment(type))
		return encode_moment(encoding, type, value);

	term = datum_to_term(datum_converter(encoding->type, -1), value);
	if (!encoding->is_local && remote_gave_blank_label(term.text))
		warn_of_blank_node();
	return term;
}

static int
compare_terms(const ListCell *left, const ListCell *right)
{
	const Term *a = lfirst(left);
	const Term *b = lfirst(right);
	int order = str_compare(a->text, b->text);

	if (order == 0)
		order = str_compare(a->tag, b->tag);
	if (order == 0)
		order = (int) a->kind - (int) b->kind;
	return order != 0 ? order : (int) a->datatype - (int) b->datatype;
}

List *
encoding_apply_to_array(const Encoding *encoding, Datum array)
{
	ArrayIterator iterator = array_create_iterator(DatumGetArrayTypeP(array), 0, NULL);
	List *terms = NIL;
	List *distinct = NIL;
	ListCell *cell;
	Datum value;
	bool isnull;

	while (array_iterate(iterator, &value, &isnull))
	{
		Term *term;

		if (isnull || is_infinite_moment(datum_native_type(encoding->type), value))
			continue;
		term = palloc(sizeof(Term));
		*term = encoding_apply(encoding, value);
		terms = lappend(terms, term);
	}

	list_sort(terms, compare_terms);
	foreach(cell, terms)
	{
		if (distinct == NIL || !term_equal(llast(distinct), lfirst(cell)))
			distinct = lappend(distinct, lfirst(cell));
	}
	return distinct;
}

bool
encoding_is_long_numeral(const Term *term)
{
	return term->kind == TERM_LITERAL &&
		   (term->datatype == DT_DECIMAL || term->datatype == DT_INTEGER) &&
		   term->text.len > PORTABLE_DIGITS + 1;
}

static bool
day_is_portable(int64 day)
{
	return day >= FIRST_PORTABLE_DAY && day <= LAST_PORTABLE_DAY;
}

bool
encoding_is_ordinary(const Encoding *encoding, Datum value)
{
	switch (datum_native_type(encoding->type))
	{
		case NATIVE_INT8:
			/* An endpoint may read the digits before the sign, and overflow. */
			return encoding->is_local || DatumGetInt64(value) != PG_INT64_MIN;
		case NATIVE_FLOAT4:
			return isfinite(DatumGetFloat4(value));
		case NATIVE_FLOAT8:
			return isfinite(DatumGetFloat8(value));
		case NATIVE_NUMERIC:
			if (numeric_is_nan(DatumGetNumeric(value)) || numeric_is_inf(DatumGetNumeric(value)))
				return false;
			return encoding->is_local ||
				   strlen(numeric_normalize(DatumGetNumeric(value))) <= PORTABLE_DIGITS + 1;
		case NATIVE_DATE:
			return day_is_portable(DatumGetDateADT(value));
		case NATIVE_TIMESTAMP:
		case NATIVE_TIMESTAMPTZ:
			return day_is_portable(DatumGetTimestamp(value) / USECS_PER_DAY);
		case NATIVE_TIME:
			return DatumGetTimeADT(value) < USECS_PER_DAY;
		default:
			return true;
	}
}
