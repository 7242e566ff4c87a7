/*
 * token.c
 *	  The tokens that N-Triples and Turtle have in common.
 */
#include "postgres.h"

#include "formats/token.h"
#include "term/chars.h"

const char *
token_unusual_iri(Reader *reader, const char *p, StringInfo buffer, Str *iri)
{
	const char *end = reader->input.filled;

	if (p[1] == '<')
		return fault_expected(reader, p, "an IRI");
	resetStringInfo(buffer);
	for (p++;;)
	{
		const char *stop = scan_iri(p);
		pg_wchar c;
		int length;

		appendBinaryStringInfo(buffer, p, (int) (stop - p));
		if (*stop == '>')
		{
			*iri = str_make(buffer->data, buffer->len);
			return stop + 1;
		}
		length = *stop == '\\' ? chars_decode_uchar(stop, end, &c) : chars_decode(stop, end, &c);
		if (length == 0 || !chars_is_iri(c))
			return fault_expected(reader, stop, "\">\" or a character that an IRI may hold");
		chars_append(buffer, c);
		p = stop + length;
	}
}

const char *
token_string_character(Reader *reader, const char *p, StringInfo buffer)
{
	const char *end = reader->input.filled;
	pg_wchar c;
	int length = *p == '\\' ? chars_decode_escape(p, end, &c) : chars_decode(p, end, &c);

	if (length == 0)
		return fault_expected(reader, p, *p == '\\' ? "a valid escape" : "a closing quote");
	chars_append(buffer, c);
	return p + length;
}

const char *
token_blank(Reader *reader, const char *p, StringInfo buffer, Term *blank)
{
	int length = p[1] == ':' ? chars_match_blank_label(p + 2, reader->input.filled) : 0;

	if (length == 0)
		return fault_expected(reader, p, "a blank node label");
	*blank = reader_labelled_blank(reader, str_make(p + 2, length), buffer);
	return p + 2 + length;
}

const char *
token_language(Reader *reader, const char *p, Str lexical, Term *literal)
{
	int length = chars_match_language(p + 1, reader->input.filled);

	if (length == 0)
		return fault_expected(reader, p, "a language tag");
	*literal = term_lang_literal(lexical, str_make(p + 1, length));
	return p + 1 + length;
}

bool
token_typed_literal(Reader *reader, const char *at, Str lexical, Str datatype, Term *literal)
{
	if (str_equal(datatype, STR(RDF_NS "langString")))
	{
		fault_record(reader, at, UNTAGGED_LANG_STRING);
		return false;
	}
	*literal = term_typed_literal(lexical, datatype);
	return true;
}
