/*
 * lexer.c
 *	  Cuts SPARQL and SeRQL text into tokens, and reports syntax errors.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "syntax/lexer.h"
#include "term/chars.h"
#include "term/iri.h"

/* How much of a token a message quotes, and the longest text that an error carries whole. */
#define MAX_QUOTED_TOKEN 40
#define MAX_QUOTED_TEXT 8192

/*
 * SPARQL decodes \u escapes before it looks for tokens.  Those that would end a string, an IRI or
 * a comment are left for the string scanner, so that no escape can break out of its quotes.
 *
 * Puts into "out" what the source has at "p", and returns how much of the source that was.
 */
static int
decode_step(const char *p, const char *end, StringInfo out)
{
	int length = 1;

	if (*p == '\\' && p + 1 < end)
	{
		pg_wchar c;

		length = chars_decode_uchar(p, end, &c);
		if (length > 0 && c >= ' ' && c != '"' && c != '\'' && c != '\\' && c != '>')
		{
			chars_append(out, c);
			return length;
		}
		length = 2;
	}
	appendBinaryStringInfo(out, p, length);
	return length;
}

static Str
decode_source(Str source)
{
	const char *p = source.data;
	const char *end = p + source.len;
	StringInfoData out;

	initStringInfo(&out);
	enlargeStringInfo(&out, source.len);
	while (p < end)
	{
		const char *escape = memchr(p, '\\', end - p);

		appendBinaryStringInfo(&out, p, (int) ((escape != NULL ? escape : end) - p));
		p = escape != NULL ? escape + decode_step(escape, end, &out) : end;
	}
	return str_make(out.data, out.len);
}

/* The part of the source that comes before a position in the decoded text. */
static Str
source_before(const Lexer *lexer, const char *position)
{
	const char *p = lexer->source.data;
	const char *end = p + lexer->source.len;
	StringInfoData step;

	initStringInfo(&step);
	for (const char *decoded = lexer->text.data; decoded < position && p < end; decoded += step.len)
	{
		resetStringInfo(&step);
		p += decode_step(p, end, &step);
	}
	return str_make(lexer->source.data, (int) (p - lexer->source.data));
}

void
lexer_report(Lexer *lexer, const char *position, int sqlstate, const char *problem,
			 const char *hint)
{
	Str before = source_before(lexer, position);
	bool quote = lexer->source.len <= MAX_QUOTED_TEXT &&
				 chars_valid_length(lexer->source) == lexer->source.len;
	int line = 1;
	int line_start = 0;
	int column;

	for (int i = 0; i < before.len; i++)
		if (before.data[i] == '\n' || (before.data[i] == '\r' && i + 1 < lexer->source.len &&
									   lexer->source.data[i + 1] != '\n'))
		{
			line++;
			line_start = i + 1;
		}
	column = chars_count(str_make(before.data + line_start, before.len - line_start)) + 1;

	ereport(ERROR, errcode(sqlstate),
			errmsg("%s in %s at line %d, column %d: %s",
				   sqlstate == ERRCODE_SYNTAX_ERROR ? "syntax error" : "error", lexer->subject,
				   line, column, problem),
			hint != NULL ? errhint("%s", hint) : 0,
			quote ? internalerrquery(str_to_cstring(lexer->source)) : 0,
			quote ? internalerrposition(chars_count(before) + 1) : 0);
}

void
lexer_error(Lexer *lexer, const char *position, const char *format, ...)
{
	char problem[512];
	va_list args;
	int length;

	va_start(args, format);
	length = vsnprintf(problem, sizeof(problem), format, args);
	va_end(args);
	problem[chars_valid_length(str_make(problem, Min(length, (int) sizeof(problem) - 1)))] = '\0';
	lexer_report(lexer, position, ERRCODE_SYNTAX_ERROR, problem, NULL);
}

static const char *
describe_token(const Token *token)
{
	Str shown = str_make(token->text.data, Min(token->text.len, MAX_QUOTED_TOKEN));
	pg_wchar c = 0;

	if (token->kind == TOKEN_END)
		return "the end of the text";
	shown.len = chars_valid_length(shown);
	chars_decode(shown.data, shown.data + shown.len, &c);

	/* It may be invisible, or look like a character that would be right. */
	if (token->kind == TOKEN_UNKNOWN && (c < ' ' || c > '~'))
		return psprintf("the character U+%04X", c);
	return psprintf(token->kind == TOKEN_STRING ? "%.*s%s" : "\"%.*s%s\"", shown.len, shown.data,
					shown.len < token->text.len ? "..." : "");
}

void
lexer_expected(Lexer *lexer, const char *expected)
{
	const char *hint = NULL;

	if (lexer_at(lexer, '<'))
		hint = "An IRI ends with \">\", and holds no space, quote or any of <{}|^`\\.";
	lexer_report(lexer, lexer_position(lexer), ERRCODE_SYNTAX_ERROR,
				 psprintf("expected %s, found %s", expected, describe_token(&lexer->token)), hint);
}

/*
 * The scanners below take the start of a token, set its kind and value, and return its end.  The
 * text ends with a NUL, so they may look one character ahead.
 */

static const char *
skip_space(const char *p, const char *end)
{
	for (;;)
	{
		while (*p == ' ' || *p == '\n' || *p == '\t' || *p == '\r')
			p++;
		if (*p != '#')
			return p;
		while (p < end && *p != '\n' && *p != '\r')
			p++;
	}
}

static const char *
scan_string(Lexer *lexer, const char *start, const char *end)
{
	char quote = *start;
	int quotes = start[1] == quote && start[2] == quote ? 3 : 1;
	const char *run = start + quotes;
	const char *p = run;
	StringInfoData decoded = {0};

	while (*p != quote || (quotes == 3 && (p[1] != quote || p[2] != quote)))
	{
		pg_wchar c;
		int length;

		if (p == end)
			lexer_error(lexer, start, "expected a closing %.*s for this string", quotes, start);
		if (quotes == 1 && (*p == '\n' || *p == '\r') && lexer->language == LANGUAGE_SPARQL)
			lexer_error(lexer, start, "expected a closing %c before the end of the line", quote);
		if (*p != '\\')
		{
			p++;
			continue;
		}
		length = chars_decode_escape(p, end, &c);
		if (length == 0)
			lexer_report(lexer, p, ERRCODE_SYNTAX_ERROR,
						 "expected one of tbnrf\"'\\, or the code of a character, after \"\\\"",
						 "Write \\\\ for a backslash, also in a regular expression.");
		if (decoded.data == NULL)
			initStringInfo(&decoded);
		appendBinaryStringInfo(&decoded, run, (int) (p - run));
		chars_append(&decoded, c);
		run = p += length;
	}

	lexer->token.kind = TOKEN_STRING;
	lexer->token.value = str_make(run, (int) (p - run));
	if (decoded.data != NULL)
	{
		appendBinaryStringInfo(&decoded, run, (int) (p - run));
		lexer->token.value = str_copy(str_make(decoded.data, decoded.len));
		pfree(decoded.data);
	}
	return p + quotes;
}

static const char *
scan_operator(Token *token, const char *p, const char *end)
{
	static const struct
	{
		char text[3];
		TokenKind kind;
	} pairs[] = {
		{"||", TOKEN_OR},
		{"&&", TOKEN_AND},
		{"!=", TOKEN_NOT_EQUAL},
		{"<=", TOKEN_LESS_OR_EQUAL},
		{">=", TOKEN_GREATER_OR_EQUAL},
		{"^^", TOKEN_DATATYPE_MARK},
	};
	pg_wchar c;

	for (size_t i = 0; i < lengthof(pairs); i++)
		if (p[0] == pairs[i].text[0] && p[1] == pairs[i].text[1])
		{
			token->kind = pairs[i].kind;
			return p + 2;
		}
	token->kind = *p > ' ' && *p <= '~' ? *p : TOKEN_UNKNOWN;
	return p + chars_decode(p, end, &c);
}

/* For a token that is a mark of "skip" bytes and then a value; if that is empty, just the mark. */
static const char *
scan_marked(Token *token, TokenKind kind, const char *p, int skip, int length)
{
	token->kind = length > 0 ? (int) kind : *p;
	token->value = str_make(p + skip, length);
	return length > 0 ? p + skip + length : p + 1;
}

/* XML's NCNameChar*, of which SeRQL's names are made. */
static int
match_xml_name(const char *start, const char *end)
{
	const char *p = start;
	pg_wchar c;
	int length;

	while ((length = chars_decode(p, end, &c)) > 0 && (c == '.' || chars_is_pn(c)))
		p += length;
	return (int) (p - start);
}

static const char *
scan_name(Lexer *lexer, const char *p, const char *end)
{
	Token *token = &lexer->token;
	bool serql = lexer->language == LANGUAGE_SERQL;
	int length = serql ? match_xml_name(p, end) : chars_match_prefix(p, end);

	if (p[length] == ':')
	{
		const char *local = p + length + 1;

		token->kind = TOKEN_PREFIXED_NAME;
		token->prefix = str_make(p, length);
		length = serql ? match_xml_name(local, end) : chars_match_local(local, end);
		token->value = str_make(local, length);
		return local + length;
	}
	if (length == 0)
		return scan_operator(token, p, end);

	/* A keyword needs no space after it, as in "true.", "LIMIT5" and "a-1". */
	if (!serql)
	{
		int letters = 0;
		Builtin builtin;

		while (chars_is_letter(p[letters]) || p[letters] == '_')
			letters++;
		if (letters < length && chars_is_digit(p[letters]))
		{
			int with_digits = letters + (int) strspn(p + letters, "0123456789");

			if (builtin_from_keyword(str_make(p, with_digits), &builtin))
				letters = with_digits;
		}
		if (letters > 0 && !IS_HIGHBIT_SET(p[letters]))
			length = letters;
	}
	token->kind = TOKEN_WORD;
	token->value = str_make(p, length);
	return p + length;
}

static const char *
scan_token(Lexer *lexer, const char *p, const char *end)
{
	Token *token = &lexer->token;
	const char *q = p + 1;

	switch (*p)
	{
		case '?':
		case '$':
			return scan_marked(token, TOKEN_VARIABLE, p, 1, vars_match_name(q, end));
		case '@':
			return scan_marked(token, TOKEN_LANGUAGE, p, 1, chars_match_language(q, end));
		case '"':
		case '\'':
			return scan_string(lexer, p, end);
		case '<':
			while (chars_is_iri((unsigned char) *q))
				q++;
			if (*q != '>')
				return scan_operator(token, p, end);
			token->kind = TOKEN_IRI;
			token->value = str_make(p + 1, (int) (q - p - 1));
			return q + 1;
		case '_':
			if (*q != ':')
				return scan_name(lexer, p, end);
			return scan_marked(token, TOKEN_BLANK, p, 2, chars_match_blank_label(p + 2, end));
		default:
			if (chars_is_letter(*p) || *p == ':' || IS_HIGHBIT_SET(*p))
				return scan_name(lexer, p, end);
			q = p + chars_match_number(p, end, &token->datatype);
			token->kind = TOKEN_NUMBER;
			return q > p ? q : scan_operator(token, p, end);
	}
}

void
lexer_seek(Lexer *lexer, const char *position)
{
	const char *end = lexer->text.data + lexer->text.len;
	const char *start = skip_space(position, end);

	CHECK_FOR_INTERRUPTS();
	lexer->token.kind = TOKEN_END;
	lexer->token.text =
		str_make(start, start < end ? (int) (scan_token(lexer, start, end) - start) : 0);
}

void
lexer_advance(Lexer *lexer)
{
	lexer_seek(lexer, lexer->token.text.data + lexer->token.text.len);
}

void
lexer_start(Lexer *lexer, Str text, const ParseOptions *options, const char *subject)
{
	int valid;

	if (str_starts_with(text, UTF8_BOM))
		text = str_skip(text, UTF8_BOM.len);
	*lexer = (Lexer){.source = text, .text = decode_source(text), .subject = subject};
	if (options != NULL)
	{
		lexer->language = options->language;
		lexer->fallback_prefixes = options->fallback_prefixes;
		if (options->base.len > 0)
		{
			iri_check(options->base);
			lexer->base = str_copy(options->base);
		}
	}
	valid = chars_valid_length(lexer->text);
	if (valid < lexer->text.len)
		lexer_error(lexer, lexer->text.data + valid, "expected UTF-8");
	lexer_seek(lexer, lexer->text.data);
}

void
lexer_expect(Lexer *lexer, char punctuation)
{
	if (!lexer_accept(lexer, punctuation))
		lexer_expected(lexer, psprintf("\"%c\"", punctuation));
}

void
lexer_expect_keyword(Lexer *lexer, const char *keyword)
{
	if (!lexer_accept_keyword(lexer, keyword))
		lexer_expected(lexer, keyword);
}

void
lexer_expect_end(Lexer *lexer)
{
	if (!lexer_at(lexer, TOKEN_END))
		lexer_expected(lexer, psprintf("the end of the %s", lexer->subject));
}
