/*
 * term.c
 *	  Making, comparing and copying terms, and the datatypes known by number.
 */
#include "postgres.h"

#include "term/chars.h"
#include "term/term.h"

#define XSD(name)                                                                                  \
	{                                                                                              \
		XSD_NS name, sizeof(XSD_NS name) - 1                                                       \
	}

static const Str datatype_iris[DATATYPE_COUNT] = {
	[DT_OTHER] = {"", 0},
	[DT_STRING] = XSD("string"),
	[DT_LANG_STRING] = {RDF_NS "langString", sizeof(RDF_NS "langString") - 1},
	[DT_BOOLEAN] = XSD("boolean"),
	[DT_INTEGER] = XSD("integer"),
	[DT_DECIMAL] = XSD("decimal"),
	[DT_FLOAT] = XSD("float"),
	[DT_DOUBLE] = XSD("double"),
	[DT_DATE_TIME] = XSD("dateTime"),
	[DT_DATE] = XSD("date"),
	[DT_TIME] = XSD("time"),
	[DT_DURATION] = XSD("duration"),
	[DT_YEAR_MONTH_DURATION] = XSD("yearMonthDuration"),
	[DT_DAY_TIME_DURATION] = XSD("dayTimeDuration"),
	[DT_DATE_TIME_STAMP] = XSD("dateTimeStamp"),
	[DT_LONG] = XSD("long"),
	[DT_INT] = XSD("int"),
	[DT_SHORT] = XSD("short"),
	[DT_BYTE] = XSD("byte"),
	[DT_NON_NEGATIVE_INTEGER] = XSD("nonNegativeInteger"),
	[DT_POSITIVE_INTEGER] = XSD("positiveInteger"),
	[DT_NON_POSITIVE_INTEGER] = XSD("nonPositiveInteger"),
	[DT_NEGATIVE_INTEGER] = XSD("negativeInteger"),
	[DT_UNSIGNED_LONG] = XSD("unsignedLong"),
	[DT_UNSIGNED_INT] = XSD("unsignedInt"),
	[DT_UNSIGNED_SHORT] = XSD("unsignedShort"),
	[DT_UNSIGNED_BYTE] = XSD("unsignedByte"),
	[DT_HEX_BINARY] = XSD("hexBinary"),
	[DT_BASE64_BINARY] = XSD("base64Binary"),
};

Datatype
datatype_from_iri(Str iri)
{
	const int name_start = sizeof(XSD_NS) - 1;

	if (!str_starts_with(iri, STR(XSD_NS)))
		return str_equal(iri, datatype_iris[DT_LANG_STRING]) ? DT_LANG_STRING : DT_OTHER;

	/* The common ones come first, and length and initial rule out nearly all the others. */
	for (int datatype = DT_STRING; datatype < DATATYPE_COUNT; datatype++)
	{
		Str known = datatype_iris[datatype];

		if (known.len == iri.len && known.data[name_start] == iri.data[name_start] &&
			str_equal(known, iri))
			return (Datatype) datatype;
	}
	return DT_OTHER;
}

Str
datatype_expand_name(Str name)
{
	static const char *const namespaces[][2] = {
		{"xsd:", XSD_NS}, {"rdf:", RDF_NS}, {"geo:", "http://www.opengis.net/ont/geosparql#"}};

	for (size_t i = 0; i < lengthof(namespaces); i++)
	{
		Str prefix = str_from_cstring(namespaces[i][0]);
		Str local;

		if (name.len <= prefix.len || !str_starts_with(name, prefix))
			continue;
		local = str_skip(name, prefix.len);
		for (int j = 0; j < local.len; j++)
		{
			if (!chars_is_letter(local.data[j]) && !chars_is_digit(local.data[j]))
				return STR("");
		}
		return str_from_cstring(psprintf("%s%.*s", namespaces[i][1], local.len, local.data));
	}
	return STR("");
}

Str
datatype_iri(Datatype datatype)
{
	return datatype_iris[datatype];
}

Str
term_datatype_iri(const Term *literal)
{
	return literal->datatype == DT_OTHER ? literal->tag : datatype_iris[literal->datatype];
}

Term
term_typed_literal(Str lexical, Str datatype_iri)
{
	Term term = term_literal(lexical, datatype_from_iri(datatype_iri));

	if (term.datatype == DT_OTHER || term.datatype == DT_LANG_STRING)
	{
		term.datatype = DT_OTHER;
		term.tag = datatype_iri;
	}
	return term;
}

Term
term_lang_literal(Str lexical, Str language)
{
	char *lower = NULL;

	for (int i = 0; i < language.len; i++)
	{
		if (language.data[i] < 'A' || language.data[i] > 'Z')
			continue;
		if (lower == NULL)
			language.data = lower = str_to_cstring(language);
		lower[i] += 'a' - 'A';
	}
	return (Term){TERM_LITERAL, DT_LANG_STRING, lexical, language};
}

bool
term_equal(const Term *a, const Term *b)
{
	return a->kind == b->kind && a->datatype == b->datatype && str_equal(a->text, b->text) &&
		   str_equal(a->tag, b->tag);
}

uint64
term_hash(const Term *term)
{
	uint64 hash = str_hash(term->text, (uint64) term->kind << 8 | term->datatype);

	return term->tag.len == 0 ? hash : str_hash(term->tag, hash);
}

Term
term_copy(const Term *term)
{
	Term copy = *term;

	if (term->kind != TERM_UNBOUND)
		copy.text = str_copy(term->text);
	if (term->tag.len > 0)
		copy.tag = str_copy(term->tag);
	return copy;
}
