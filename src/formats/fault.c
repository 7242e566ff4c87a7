/*
 * fault.c
 *	  Words what is wrong with an RDF document.
 */
#include "postgres.h"

#include "formats/reader_private.h"
#include "term/chars.h"

#define MAX_QUOTED_CHARACTERS 40

const char *
fault_record(Reader *reader, const char *at, const char *message)
{
	reader->fault = (Fault){.position = input_locate(&reader->input, at), .message = message};
	return NULL;
}

void
fault_blame_encoding(Reader *reader, const char *culprit)
{
	Fault *fault = &reader->fault;

	fault->is_encoding = true;
	fault->message = psprintf("%s is not valid UTF-8, and may be Latin-1 or Windows-1252", culprit);
	fault->hint = "Convert it to UTF-8, for example with \"iconv -f WINDOWS-1252 -t UTF-8\".";
}

/* The end of the word at "p", which is at a byte that is not UTF-8 if that is what ends it. */
static const char *
word_end(const char *p, const char *end)
{
	for (int i = 0; i < MAX_QUOTED_CHARACTERS; i++)
	{
		pg_wchar c;
		int length = chars_decode(p, end, &c);

		if (length == 0 || c <= ' ')
			break;
		p += length;
	}
	return p;
}

static const char *
describe_found(const char *at, const char *word, const char *end)
{
	if (word > at)
		return psprintf("\"%.*s\"", (int) (word - at), at);
	if (at == end)
		return "the end of the document";
	if (*at == '\n' || *at == '\r')
		return "the end of the line";
	return *at == ' ' ? "a space" : psprintf("the control character U+%04X", *at);
}

const char *
fault_expected(Reader *reader, const char *at, const char *expected)
{
	const Input *input = &reader->input;
	const char *word = word_end(at, input->filled);
	bool may_be_split =
		!input->drained && word >= input->end && input->filled - word < MAX_MULTIBYTE_CHAR_LEN;
	pg_wchar c;

	if (IS_HIGHBIT_SET(*word) && !may_be_split && chars_decode(word, input->filled, &c) == 0)
	{
		fault_record(reader, word, NULL);
		fault_blame_encoding(reader, psprintf("byte 0x%02X", (unsigned char) *word));
		return NULL;
	}
	fault_record(
		reader, at,
		psprintf("expected %s, found %s", expected, describe_found(at, word, input->filled)));
	if (at[0] == '<' && at[1] == '<')
		reader->fault.hint = "The triple terms of RDF 1.2 and RDF-star are not supported.";
	return NULL;
}

static const char *
describe_place(const Reader *reader, const Fault *fault)
{
	return psprintf("%s at line " INT64_FORMAT ", column " INT64_FORMAT,
					source_describe(reader->source), fault->position.line, fault->position.column);
}

static int
fault_code(const Fault *fault)
{
	return fault->is_encoding ? ERRCODE_CHARACTER_NOT_IN_REPERTOIRE :
								ERRCODE_INVALID_TEXT_REPRESENTATION;
}

void
fault_raise(Reader *reader)
{
	bool is_line_fault = reader->line_fault.message != NULL;
	const Fault *fault = is_line_fault ? &reader->line_fault : &reader->fault;
	const char *hint = fault->hint;

	if (hint == NULL && reader->source->name != NULL &&
		(is_line_fault || reader->format == FORMAT_NTRIPLES || reader->format == FORMAT_NQUADS))
		hint = "To load the other lines, pass skip_bad_lines => true to rdf.load.";
	ereport(ERROR, (errcode(fault_code(fault)),
					errmsg("%s in %s: %s", fault->is_encoding ? "invalid encoding" : "syntax error",
						   describe_place(reader, fault), fault->message),
					hint ? errhint("%s", hint) : 0));
}

void
fault_warn_of_skipped_line(Reader *reader)
{
	const Fault *fault = &reader->fault;

	reader->skipped_lines++;
	ereport(WARNING,
			(errcode(fault_code(fault)), errmsg("skipped a bad line in %s: %s",
												describe_place(reader, fault), fault->message)));
}
