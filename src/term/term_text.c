/*
 * term_text.c
 *	  The text form of a term: N-Triples, and on input a few of Turtle's short forms.
 */
#include "postgres.h"

#include "term/chars.h"
#include "term/iri.h"
#include "term/number.h"
#include "term/term.h"

/* The characters that have a short escape, and the letters that stand for them. */
static const char escaped_characters[] = "\"\\\n\r\t\b\f";
static const char escape_letters[] = "\"\\nrtbf";

/*
 * Endpoints do send invalid IRIs.  Escapes keep one exactly, for term_from_text().  But SPARQL
 * expands them before it parses, so there only percent-encoding keeps the IRI from ending early.
 */
static void
append_iri(StringInfo out, Str iri, bool exactly)
{
	bool is_relative = exactly && !iri_is_absolute(iri);

	appendStringInfoCharMacro(out, '<');
	if (likely(iri_has_valid_characters(iri) && !is_relative))
		appendBinaryStringInfo(out, iri.data, iri.len);
	else
	{
		for (int i = 0; i < iri.len;)
		{
			pg_wchar c = '?';
			int length = chars_decode(iri.data + i, iri.data + iri.len, &c);

			if (chars_is_iri(c) && !(is_relative && i == 0))
				chars_append(out, c);
			else if (exactly)
				appendStringInfo(out, c > 0xFFFF ? "\\U%08X" : "\\u%04X", c);
			else
				appendStringInfo(out, "%%%02X", c);
			i += Max(length, 1);
		}
	}
	appendStringInfoCharMacro(out, '>');
}

static void
append_quoted(StringInfo out, Str text)
{
	int start = 0;

	appendStringInfoCharMacro(out, '"');
	for (int i = 0; i < text.len; i++)
	{
		uint8 c = text.data[i];
		const char *known;

		if (likely(c >= ' ' && c != '"' && c != '\\' && c != 0x7F))
			continue;
		appendBinaryStringInfo(out, text.data + start, i - start);
		start = i + 1;
		known = c == '\0' ? NULL : strchr(escaped_characters, c);
		if (known != NULL)
		{
			appendStringInfoCharMacro(out, '\\');
			appendStringInfoCharMacro(out, escape_letters[known - escaped_characters]);
		}
		else
			appendStringInfo(out, "\\u%04X", c);
	}
	if (start < text.len)
		appendBinaryStringInfo(out, text.data + start, text.len - start);
	appendStringInfoCharMacro(out, '"');
}

static inline void
append_term(StringInfo out, const Term *term, bool exactly)
{
	switch (term->kind)
	{
		case TERM_UNBOUND:
			appendStringInfoString(out, "UNDEF");
			break;
		case TERM_BLANK:
			appendBinaryStringInfo(out, "_:", 2);
			appendBinaryStringInfo(out, term->text.data, term->text.len);
			break;
		case TERM_IRI:
			append_iri(out, term->text, exactly);
			break;
		case TERM_LITERAL:
			append_quoted(out, term->text);
			if (term->datatype == DT_LANG_STRING)
			{
				appendStringInfoCharMacro(out, '@');
				appendBinaryStringInfo(out, term->tag.data, term->tag.len);
			}
			else if (term->datatype != DT_STRING)
			{
				appendBinaryStringInfo(out, "^^", 2);
				append_iri(out, term_datatype_iri(term), exactly);
			}
			break;
	}
}

void
term_append_ntriples(StringInfo out, const Term *term)
{
	append_term(out, term, false);
}

char *
term_to_text(const Term *term)
{
	StringInfoData out;

	initStringInfo(&out);
	append_term(&out, term, true);
	return out.data;
}

char *
term_to_cstring(const Term *term)
{
	StringInfoData out;

	initStringInfo(&out);
	term_append_ntriples(&out, term);
	return out.data;
}

char *
term_abbreviate(const Term *term)
{
	Term shorter = *term;
	const char *text = str_abbreviate(term->text);

	if (!str_has_nul(term->text))
		shorter.text = str_from_cstring(text);
	else
		shorter.text.len = str_char_offset(term->text, 100);
	return term_to_cstring(&shorter);
}

typedef struct TermReader
{
	Str input;
	Str rest;
} TermReader;

static _Noreturn void
reject(const TermReader *reader, const char *problem)
{
	Str before = str_make(reader->input.data, reader->rest.data - reader->input.data);

	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("invalid input syntax for type rdfterm: \"%s\"", str_abbreviate(reader->input)),
			errdetail("At character %d: %s.", chars_count(before) + 1, problem),
			errhint("Write <http://example.org/iri>, \"text\", \"text\"@en, \"text\"^^<datatype>, "
					"_:label, a number, true or false; or use rdf.iri() or rdf.literal()."));
}

static bool
accept_text(TermReader *reader, Str expected)
{
	if (!str_starts_with(reader->rest, expected))
		return false;
	reader->rest = str_skip(reader->rest, expected.len);
	return true;
}

static void
read_escape(TermReader *reader, StringInfo out)
{
	pg_wchar c;
	int length = chars_decode_escape(reader->rest.data, reader->rest.data + reader->rest.len, &c);

	if (length == 0)
		reject(reader, "invalid escape");
	reader->rest = str_skip(reader->rest, length);
	chars_append(out, c);
}

/* Reads through the closing delimiter.  Copies only if there are escapes. */
static Str
read_delimited(TermReader *reader, char delimiter)
{
	StringInfoData out = {0};

	for (;;)
	{
		Str run = str_make(reader->rest.data, 0);
		bool closed;

		while (run.len < reader->rest.len && run.data[run.len] != delimiter &&
			   run.data[run.len] != '\\')
			run.len++;
		reader->rest = str_skip(reader->rest, run.len);
		if (reader->rest.len == 0)
			reject(reader, psprintf("expected a closing %c", delimiter));
		closed = reader->rest.data[0] == delimiter;
		if (closed)
			reader->rest = str_skip(reader->rest, 1);

		if (out.data == NULL && closed)
			return run;
		if (out.data == NULL)
			initStringInfo(&out);
		appendBinaryStringInfo(&out, run.data, run.len);
		if (closed)
			return str_make(out.data, out.len);
		read_escape(reader, &out);
	}
}

/* After the opening bracket. */
static Str
read_iri(TermReader *reader)
{
	TermReader start = *reader;
	Str iri = read_delimited(reader, '>');

	/* With an escape, it is taken as it is: see append_iri(). */
	if (iri.data != start.rest.data)
		return iri;
	if (!iri_has_valid_characters(iri))
		reject(&start, "an IRI cannot hold spaces, control characters or any of <>\"{}|^`\\");
	if (!iri_is_absolute(iri))
		reject(&start, "the IRI has no scheme");
	return iri;
}

static Str
take_rest(TermReader *reader)
{
	Str rest = reader->rest;

	reader->rest = str_skip(rest, rest.len);
	return rest;
}

static Str
read_datatype(TermReader *reader)
{
	Str iri;

	if (accept_text(reader, STR("<")))
		return read_iri(reader);
	iri = datatype_expand_name(reader->rest);
	if (iri.len == 0)
		reject(reader, "expected a datatype, as <iri> or xsd:name");
	take_rest(reader);
	return iri;
}

/* After the opening quote. */
static Term
read_literal(TermReader *reader)
{
	Str lexical = read_delimited(reader, '"');

	if (accept_text(reader, STR("^^")))
		return term_typed_literal(lexical, read_datatype(reader));
	if (!accept_text(reader, STR("@")))
		return term_literal(lexical, DT_STRING);
	if (!language_tag_is_valid(reader->rest))
		reject(reader, "expected a language tag");
	return term_lang_literal(lexical, take_rest(reader));
}

static Term
read_term(TermReader *reader)
{
	Numeral numeral;

	if (accept_text(reader, STR("<")))
		return term_iri(read_iri(reader));
	if (accept_text(reader, STR("\"")))
		return read_literal(reader);
	if (accept_text(reader, STR("_:")))
	{
		if (!blank_label_is_valid(reader->rest))
			reject(reader, "expected a blank node label");
		return term_blank(take_rest(reader));
	}
	if (str_equal(reader->rest, STR("true")) || str_equal(reader->rest, STR("false")))
		return term_literal(take_rest(reader), DT_BOOLEAN);
	if (!numeral_scan(reader->rest, &numeral) || str_ends_with(reader->rest, STR(".")))
		reject(reader, "expected an RDF term");
	if (numeral.has_exponent)
		return term_literal(take_rest(reader), DT_DOUBLE);
	return term_literal(take_rest(reader), numeral.has_point ? DT_DECIMAL : DT_INTEGER);
}

Term
term_from_text(Str text)
{
	TermReader reader = {text, str_trim(text)};
	Term term = read_term(&reader);

	if (reader.rest.len > 0)
		reject(&reader, "expected the end of the term");
	return term;
}
