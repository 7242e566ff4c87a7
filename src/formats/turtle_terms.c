/*
 * turtle_terms.c
 *	  Reads the terms and directives of Turtle and TriG, for the grammar in turtle.c.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "formats/token.h"
#include "formats/turtle_terms.h"
#include "term/chars.h"
#include "term/iri.h"

/* The most that one step through a string looks at: an escape of the form \UXXXXXXXX. */
#define STRING_LOOKAHEAD 10

/* How far to look for the end of a first line that holds a long string. */
#define FIRST_LINE_LOOKAHEAD (1024 * 1024)

typedef struct Prefix
{
	Str name;
	Str iri;
	char status;
} Prefix;

#define SH_PREFIX prefixes
#define SH_ELEMENT_TYPE Prefix
#define SH_KEY_TYPE Str
#define SH_KEY name
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key).data, (key).len)
#define SH_EQUAL(table, a, b) str_equal(a, b)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static inline Str
buffer_text(const StringInfoData *buffer)
{
	return str_make(buffer->data, buffer->len);
}

static inline void
set_buffer(StringInfo buffer, Str text)
{
	resetStringInfo(buffer);
	appendBinaryStringInfo(buffer, text.data, text.len);
}

void
turtle_lexer_init(TurtleLexer *lexer, Reader *reader)
{
	lexer->reader = reader;
	lexer->input = &reader->input;
	lexer->input->boundary = BOUNDARY_TOKEN;
	lexer->prefixes = prefixes_create(CurrentMemoryContext, 32, NULL);
	initStringInfo(&lexer->base);
	initStringInfo(&lexer->spare);
	set_buffer(&lexer->base, reader->base);
}

/* Moves past a token that token.h has read, or raises its fault. */
static inline void
move_to(TurtleLexer *lexer, const char *after)
{
	if (after == NULL)
		fault_raise(lexer->reader);
	lexer->input->next = after;
}

void
turtle_fail(TurtleLexer *lexer, const char *expected)
{
	fault_expected(lexer->reader, lexer->input->next, expected);
	fault_raise(lexer->reader);
}

int
turtle_peek(TurtleLexer *lexer)
{
	Input *input = lexer->input;
	bool in_comment = false;

	for (; input->next < input->end || input_advance(input); input->next++)
	{
		char c = *input->next;

		if (c == '\n' || c == '\r')
		{
			input_note_line_end(input);
			in_comment = false;
		}
		else if (c == '#')
			in_comment = true;
		else if (c != ' ' && c != '\t' && !in_comment)
			return (unsigned char) c;
	}
	return TURTLE_END;
}

bool
turtle_accept(TurtleLexer *lexer, char punctuation)
{
	if (turtle_peek(lexer) != punctuation)
		return false;
	lexer->input->next++;
	return true;
}

void
turtle_expect(TurtleLexer *lexer, char punctuation, const char *expected)
{
	if (!turtle_accept(lexer, punctuation))
		turtle_fail(lexer, expected);
}

bool
turtle_keyword(TurtleLexer *lexer, Str keyword, bool any_case)
{
	Input *input = lexer->input;
	const char *p;
	int length;

	if ((turtle_peek(lexer) | 0x20) != keyword.data[0])
		return false;
	p = input->next;
	if ((any_case ? pg_strncasecmp : strncmp)(p, keyword.data, keyword.len) != 0)
		return false;

	/* A longer name may run on after a dot, but so may the next statement. */
	length = chars_match_prefix(p, input->filled);
	if (p[length] == ':' || (length > keyword.len && p[keyword.len] != '.'))
		return false;
	input->next += keyword.len;
	return true;
}

static void
read_bracketed_iri(TurtleLexer *lexer, StringInfo buffer)
{
	const char *start = lexer->input->next;
	Str iri = {0};

	move_to(lexer, token_iri(lexer->reader, start, buffer, &iri));
	if (!iri_is_absolute(iri))
	{
		if (lexer->base.len == 0)
		{
			fault_expected(lexer->reader, start, "an absolute IRI, since there is no base");
			lexer->reader->fault.hint = "Pass a base IRI in the argument \"base\".";
			fault_raise(lexer->reader);
		}
		iri = iri_resolve(buffer_text(&lexer->base), iri);
	}
	if (iri.data != buffer->data)
		set_buffer(buffer, iri);
}

static bool
read_prefixed_name(TurtleLexer *lexer, StringInfo buffer)
{
	Input *input = lexer->input;
	Str name = str_make(input->next, chars_match_prefix(input->next, input->filled));
	Str local = str_make(name.data + name.len + 1, 0);
	Prefix *prefix;

	if (name.data[name.len] != ':')
		return false;
	prefix = prefixes_lookup(lexer->prefixes, name);
	if (prefix == NULL)
		move_to(lexer,
				fault_record(lexer->reader, name.data,
							 psprintf("prefix \"%.*s:\" is not declared", name.len, name.data)));
	local.len = chars_match_local(local.data, input->filled);
	set_buffer(buffer, prefix->iri);
	chars_append_local(buffer, local);
	input->next = local.data + local.len;
	return true;
}

bool
turtle_iri(TurtleLexer *lexer, StringInfo buffer, Term *iri)
{
	if (turtle_peek(lexer) == '<')
		read_bracketed_iri(lexer, buffer);
	else if (!read_prefixed_name(lexer, buffer))
		return false;
	*iri = term_iri(buffer_text(buffer));
	return true;
}

bool
turtle_resource(TurtleLexer *lexer, StringInfo buffer, Term *iri_or_labelled_blank)
{
	if (turtle_peek(lexer) != '_')
		return turtle_iri(lexer, buffer, iri_or_labelled_blank);
	move_to(lexer, token_blank(lexer->reader, lexer->input->next, buffer, iri_or_labelled_blank));
	return true;
}

/* Reads the IRI of a directive. */
static Str
read_directive_iri(TurtleLexer *lexer)
{
	if (turtle_peek(lexer) != '<')
		turtle_fail(lexer, "an IRI in angle brackets");
	read_bracketed_iri(lexer, &lexer->spare);
	return buffer_text(&lexer->spare);
}

static void
read_prefix_declaration(TurtleLexer *lexer)
{
	Input *input = lexer->input;
	MemoryContext scratch;
	Prefix *prefix;
	Str name;
	Str iri;
	bool found;

	turtle_peek(lexer);
	name = str_make(input->next, chars_match_prefix(input->next, input->filled));
	if (name.data[name.len] != ':')
		turtle_fail(lexer, "a prefix that ends with \":\"");
	input->next += name.len + 1;
	name = str_copy(name);
	iri = read_directive_iri(lexer);

	scratch = MemoryContextSwitchTo(lexer->reader->context);
	prefix = prefixes_insert(lexer->prefixes, name, &found);
	if (found)
		pfree(unconstify(char *, prefix->iri.data));
	else
		prefix->name = str_copy(name);
	prefix->iri = str_copy(iri);
	MemoryContextSwitchTo(scratch);
}

/* Takes "@prefix" or "PREFIX", say, and tells which of the two forms it was. */
static bool
accept_directive_name(TurtleLexer *lexer, Str name, bool *needs_dot)
{
	Input *input = lexer->input;

	*needs_dot = turtle_peek(lexer) == '@';
	if (!*needs_dot)
		return turtle_keyword(lexer, name, true);
	if (!str_equal(name,
				   str_make(input->next + 1, chars_match_language(input->next + 1, input->filled))))
		return false;
	input->next += 1 + name.len;
	return true;
}

bool
turtle_directive(TurtleLexer *lexer)
{
	bool needs_dot;

	if (accept_directive_name(lexer, STR("prefix"), &needs_dot))
		read_prefix_declaration(lexer);
	else if (accept_directive_name(lexer, STR("base"), &needs_dot))
		set_buffer(&lexer->base, read_directive_iri(lexer));
	else
		return false;
	if (needs_dot)
		turtle_expect(lexer, '.', "\".\" after the directive");
	return true;
}

/*
 * Saving a file with other line ends also changes those inside its long strings, which must not
 * change its literals.  A CR at "p" is such a change only if the lines outside strings agree.
 */
static bool
is_changed_line_end(const Input *input, const char *p)
{
	return input->line_end == LINE_END_CR || input->line_end == input_line_end_at(p);
}

/* From inside a long string, before which no line has ended. */
static void
look_for_line_end(Input *input, char quote)
{
	const char *closing;

	while (!input->drained && input->filled - input->next < FIRST_LINE_LOOKAHEAD)
		input_read_more(input);
	closing = strstr(input->next, quote == '"' ? "\"\"\"" : "'''");
	input->line_end = closing ? input_line_end_at(closing + strcspn(closing, "\r\n")) : LINE_END_LF;
}

static void
read_string(TurtleLexer *lexer, StringInfo buffer)
{
	Input *input = lexer->input;
	char quote = *input->next;
	bool is_long = input->next[1] == quote && input->next[2] == quote;
	Position start = is_long ? input_locate(input, input->next) : input->position;

	resetStringInfo(buffer);
	input->next += is_long ? 3 : 1;
	for (;;)
	{
		const char *p = scan_string(input->next, quote);

		appendBinaryStringInfo(buffer, input->next, (int) (p - input->next));
		input->next = p;
		if (input->filled - p < STRING_LOOKAHEAD && !input->drained)
			input_read_more(input);
		else if (*p == quote && (!is_long || (p[1] == quote && p[2] == quote)))
			break;
		else if (!is_long && (*p == '\n' || *p == '\r'))
			turtle_fail(lexer, "a closing quote");
		else if (is_long && p == input->filled)
		{
			lexer->reader->fault =
				(Fault){.position = start, .message = "the string that starts here never ends"};
			fault_raise(lexer->reader);
		}
		else if (*p == '\r' && input->line_end == LINE_END_UNKNOWN)
			look_for_line_end(input, quote);
		else if (*p == '\r' && is_changed_line_end(input, p))
		{
			appendStringInfoChar(buffer, '\n');
			input->next += p[1] == '\n' ? 2 : 1;
		}
		else
			move_to(lexer, token_string_character(lexer->reader, p, buffer));
	}
	input->next += is_long ? 3 : 1;
}

static void
read_quoted_literal(TurtleLexer *lexer, StringInfo buffer, Term *literal)
{
	Input *input = lexer->input;
	Term datatype;
	int c;

	read_string(lexer, buffer);
	c = turtle_peek(lexer);
	if (c == '@')
		move_to(lexer, token_language(lexer->reader, input->next, buffer_text(buffer), literal));
	else if (c == '^' && input->next[1] == '^')
	{
		input->next += 2;
		if (!turtle_iri(lexer, &lexer->spare, &datatype))
			turtle_fail(lexer, "a datatype IRI");
		if (!token_typed_literal(lexer->reader, input->next, buffer_text(buffer), datatype.text,
								 literal))
			fault_raise(lexer->reader);
	}
	else
		*literal = term_literal(buffer_text(buffer), DT_STRING);
}

bool
turtle_literal(TurtleLexer *lexer, StringInfo buffer, Term *literal)
{
	Input *input = lexer->input;
	int c = turtle_peek(lexer);

	if (c == '"' || c == '\'')
		read_quoted_literal(lexer, buffer, literal);
	else if (turtle_keyword(lexer, STR("true"), false))
		*literal = term_literal(STR("true"), DT_BOOLEAN);
	else if (turtle_keyword(lexer, STR("false"), false))
		*literal = term_literal(STR("false"), DT_BOOLEAN);
	else
	{
		Datatype datatype;
		int length = chars_match_number(input->next, input->filled, &datatype);

		if (length == 0)
			return false;
		*literal = term_literal(str_make(input->next, length), datatype);
		input->next += length;
	}
	return true;
}
