/*
 * column_term.c
 *	  The term that is written for a column's value.
 *
 * The column's options decide its kind, language and datatype.  Where they are silent, an updated
 * value keeps those of the term that it replaces, and a new one has those of its SQL type.  Text is
 * never taken for an IRI because it looks like one.
 */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "fdw/modify/column_term.h"
#include "term/binary.h"
#include "term/chars.h"
#include "term/iri.h"
#include "term/value.h"

static bool
holds_resources(const RdfColumn *column)
{
	return column->kind == TERM_IRI || column->source == COLUMN_INSTANCE ||
		   (column->source == COLUMN_POSITION && column->position != QUAD_OBJECT);
}

/* The inverse of how a text column shows an IRI or a blank node. */
static bool
make_resource(Str text, Term *term)
{
	if (str_starts_with(text, STR("_:")))
	{
		*term = term_blank(str_make(text.data + 2, text.len - 2));
		return blank_label_is_valid(term->text);
	}
	*term = term_iri(text);
	return iri_is_valid(text);
}

/* Without an exponent or trailing zeroes, which more datatypes accept than the canonical form. */
static Str
plain_numeral(const Term *number)
{
	Datum value = DirectFunctionCall3(numeric_in, CStringGetDatum(str_to_cstring(number->text)),
									  ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

	return str_from_cstring(numeric_normalize(DatumGetNumeric(value)));
}

/* The text that a column of the value's type reads back as the value, under that datatype. */
static Str
lexical_form(const Term *natural, Datum value, Datatype datatype)
{
	Value parsed;

	if (natural->datatype == datatype)
		return natural->text;
	if (natural->datatype == DT_BASE64_BINARY)
	{
		bytea *octets = DatumGetByteaPP(value);
		Str bytes = str_make(VARDATA_ANY(octets), VARSIZE_ANY_EXHDR(octets));

		return datatype == DT_HEX_BINARY ? binary_format(bytes, datatype).text : bytes;
	}
	if (natural->datatype == DT_DATE && datatype == DT_DATE_TIME)
		return str_from_cstring(psprintf("%.*sT00:00:00", natural->text.len, natural->text.data));

	value_from_term(natural, &parsed);
	if (value_is_numeric(&parsed) && datatype != DT_FLOAT && datatype != DT_DOUBLE &&
		(parsed.kind <= VALUE_DECIMAL || isfinite(parsed.real)))
		return plain_numeral(natural);
	return natural->text;
}

/* Gives the value the datatype or language of "model".  False if that is ill-typed. */
static bool
make_literal_like(const Term *model, const Term *natural, Datum value, Term *term)
{
	Value parsed;

	*term = *model;
	term->text = lexical_form(natural, value, model->datatype);
	value_from_term(term, &parsed);
	return parsed.kind != VALUE_ILL_TYPED && chars_valid_length(term->text) == term->text.len;
}

static Term
native_term(const RdfColumn *column, const Term *natural, Datum value, const Term *replaced)
{
	Term model;
	Term term;

	if (holds_resources(column))
	{
		if (!make_resource(natural->text, &term))
			ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
					errmsg("value %s of column \"%s\" is not an IRI", term_to_cstring(natural),
						   column->name),
					errhint("Write an absolute IRI, without angle brackets or spaces."));
		return term;
	}

	if (column->datatype.kind != TERM_UNBOUND &&
		datatype_from_iri(column->datatype.text) != DT_LANG_STRING)
		model = term_typed_literal(STR(""), column->datatype.text);
	else if (column->language != NULL && column->language[0] != '\0')
		model = term_lang_literal(STR(""), str_from_cstring(column->language));
	else if (replaced->kind == TERM_LITERAL)
		return make_literal_like(replaced, natural, value, &term) ? term : *natural;
	else
		return replaced->kind != TERM_UNBOUND && make_resource(natural->text, &term) ? term :
																					   *natural;

	if (!make_literal_like(&model, natural, value, &term))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("value %s is not valid for the datatype of column \"%s\"",
				   term_to_cstring(natural), column->name),
			errdetail("The column's datatype is <%s>.", str_to_cstring(term_datatype_iri(&model))));
	return term;
}

Term
column_term(const RdfColumn *column, DatumConverter *converter, Datum value, const Term *replaced)
{
	Term term = datum_to_term(converter, value);

	if (datum_native_type(column->type) != NATIVE_RDFTERM)
		term = native_term(column, &term, value, replaced);

	if (!table_column_keeps(column, &term))
		ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
				errmsg("column \"%s\" would not show the term %s", column->name,
					   term_to_cstring(&term)),
				errdetail("Its kind, language or datatype option keeps other terms only."));
	return term;
}
