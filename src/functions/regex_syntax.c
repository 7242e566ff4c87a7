/*
 * regex_syntax.c
 *	  Translates XPath's regular expressions into PCRE2's.
 *
 * The two look alike and differ in most details, so nothing is passed through: the expression is
 * parsed, and each part is written in a form that has only one meaning.
 */
#include "postgres.h"

#include <unicode/uchar.h>
#include <unicode/uset.h>

#include "miscadmin.h"
#include "nodes/bitmapset.h"

#include "functions/regex_syntax.h"
#include "term/chars.h"

#define MAX_CODE_POINT 0x10FFFF
#define FIRST_SURROGATE 0xD800
#define LAST_SURROGATE 0xDFFF

/* Neither is a character. */
#define END_OF_PATTERN (MAX_CODE_POINT + 1)
#define CHARACTER_SET (MAX_CODE_POINT + 2)

typedef struct Translator
{
	const RegexOptions *options;
	Str rest;
	int class_depth;
	int groups;
	Bitmapset *closed_groups;
	StringInfoData out;
	const char *problem;
} Translator;

static bool translate_branches(Translator *t, bool is_outermost);

bool
regex_read_flags(Str flags, RegexOptions *options)
{
	for (int i = 0; i < flags.len; i++)
	{
		char flag = flags.data[i];

		if (flag == '\0' || strchr("smixq", flag) == NULL)
			return false;
		options->dot_all |= flag == 's';
		options->multiline |= flag == 'm';
		options->caseless |= flag == 'i';
		options->extended |= flag == 'x';
		options->literal |= flag == 'q';
	}
	return true;
}

static bool
fail(Translator *t, const char *problem)
{
	t->problem = problem;
	return false;
}

static pg_wchar
next_char(Translator *t)
{
	bool skips_space = t->options->extended && !t->options->literal && t->class_depth == 0;
	pg_wchar c;

	do
	{
		int length = chars_decode(t->rest.data, t->rest.data + t->rest.len, &c);

		if (length == 0)
			return END_OF_PATTERN;
		t->rest = str_skip(t->rest, length);
	} while (skips_space && ascii_is_space((int) c));
	return c;
}

static pg_wchar
peek_char(Translator *t)
{
	Str rest = t->rest;
	pg_wchar c = next_char(t);

	t->rest = rest;
	return c;
}

static bool
accept_char(Translator *t, pg_wchar expected)
{
	return peek_char(t) == expected && next_char(t) == expected;
}

static void
emit(Translator *t, const char *text)
{
	appendStringInfoString(&t->out, text);
}

/*
 * The flag i widens characters and ranges, but no set such as \p{Lu} or \i.  PCRE2's would widen
 * all that is inside brackets, so it is turned on for each atom, and off again for those.
 */
static void
set_caseless(Translator *t, bool caseless)
{
	if (t->options->caseless)
		emit(t, caseless ? "(?i)" : "(?-i)");
}

static void
emit_char(Translator *t, pg_wchar c)
{
	appendStringInfo(&t->out, chars_is_letter(c) ? "%c" : "\\x{%x}", c);
}

/* Inside brackets.  PCRE2 refuses a surrogate at either end. */
static void
emit_range(Translator *t, pg_wchar low, pg_wchar high)
{
	if (low >= FIRST_SURROGATE && low <= LAST_SURROGATE)
		low = LAST_SURROGATE + 1;
	if (high >= FIRST_SURROGATE && high <= LAST_SURROGATE)
		high = FIRST_SURROGATE - 1;
	if (low == high)
		emit_char(t, low);
	else if (low < high)
		appendStringInfo(&t->out, "\\x{%x}-\\x{%x}", low, high);
	else
		emit(t, "\\p{Cs}");
}

/* Inside brackets: these characters, and with the flag i their other cases. */
static void
emit_range_in_any_case(Translator *t, pg_wchar low, pg_wchar high)
{
	/* Kept, so that an error cannot leak it. */
	static USet *variants = NULL;

	if (!t->options->caseless)
	{
		emit_range(t, low, high);
		return;
	}
	if (variants == NULL && (variants = uset_openEmpty()) == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	uset_set(variants, (UChar32) low, (UChar32) high);
	uset_closeOver(variants, USET_CASE_INSENSITIVE);
	uset_removeAllStrings(variants);
	for (int i = 0; i < uset_getItemCount(variants); i++)
	{
		UErrorCode status = U_ZERO_ERROR;
		UChar32 first;
		UChar32 last;

		uset_getItem(variants, i, &first, &last, NULL, 0, &status);
		emit_range(t, first, last);
	}
}

static bool
is_xml_name_start(pg_wchar c)
{
	return c == ':' || chars_is_pn_u(c);
}

static bool
is_xml_name_char(pg_wchar c)
{
	return c == ':' || c == '.' || chars_is_pn(c);
}

/* For the sets above, which past the first plane change only at the edge of a plane. */
static void
emit_set(Translator *t, bool (*contains)(pg_wchar), bool wanted)
{
	pg_wchar low = END_OF_PATTERN;

	for (pg_wchar c = 0; c <= END_OF_PATTERN; c += c < 0x10000 ? 1 : 0x10000)
	{
		bool inside = c <= MAX_CODE_POINT && contains(c) == wanted;

		if (inside && low == END_OF_PATTERN)
			low = c;
		else if (!inside && low != END_OF_PATTERN)
		{
			emit_range(t, low, c - 1);
			low = END_OF_PATTERN;
		}
	}
}

static bool
emit_block(Translator *t, const char *name, bool negated)
{
	int32_t block = u_getPropertyValueEnum(UCHAR_BLOCK, name);
	UErrorCode status = U_ZERO_ERROR;
	USet *set;
	UChar32 low = 0;
	UChar32 high = 0;

	if (block <= UBLOCK_NO_BLOCK)
		return fail(t, "unknown Unicode block");
	set = uset_openEmpty();
	if (set != NULL)
	{
		uset_applyIntPropertyValue(set, UCHAR_BLOCK, block, &status);
		uset_getItem(set, 0, &low, &high, NULL, 0, &status);
		uset_close(set);
	}
	if (set == NULL || U_FAILURE(status))
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));

	if (!negated)
		emit_range(t, low, high);
	if (negated && low > 0)
		emit_range(t, 0, low - 1);
	if (negated && high < MAX_CODE_POINT)
		emit_range(t, high + 1, MAX_CODE_POINT);
	return true;
}

/* After \p or \P. */
static bool
translate_property(Translator *t, bool negated)
{
	static const char categories[] =
		" L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po"
		" Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn ";
	char name[NAMEDATALEN];
	int len = 0;

	if (!accept_char(t, '{'))
		return fail(t, "expected \"{\"");
	while (!accept_char(t, '}'))
	{
		pg_wchar c = next_char(t);

		if (len == sizeof(name) - 1 || !(chars_is_letter(c) || chars_is_digit(c) || c == '-'))
			return fail(t, "expected the name of a category or block");
		name[len++] = (char) c;
	}
	name[len] = '\0';

	if (strncmp(name, "Is", 2) == 0)
		return emit_block(t, name + 2, negated);
	if (strstr(categories, psprintf(" %s ", name)) == NULL)
		return fail(t, "unknown Unicode category");
	appendStringInfo(&t->out, "\\%c{%s}", negated ? 'P' : 'p', name);
	return true;
}

/*
 * After a backslash.  Gives the one character that is meant; or CHARACTER_SET, having written the
 * set in the form that it takes inside brackets.
 */
static bool
translate_escape(Translator *t, pg_wchar *meant)
{
	pg_wchar c = next_char(t);

	*meant = CHARACTER_SET;
	if (c == 'p' || c == 'P')
		return translate_property(t, c == 'P');
	if (c == 'd' || c == 'D')
		emit(t, c == 'd' ? "\\p{Nd}" : "\\P{Nd}");
	else if (c == 'w' || c == 'W')
		emit(t, c == 'w' ? "\\p{L}\\p{M}\\p{N}\\p{S}" : "\\p{P}\\p{Z}\\p{C}");
	else if (c == 's' || c == 'S')
		emit(t, c == 's' ? " \\t\\n\\r" : "\\0-\\x08\\x0b\\x0c\\x0e-\\x1f!-\\x{10ffff}");
	else if (c == 'i' || c == 'I')
		emit_set(t, is_xml_name_start, c == 'i');
	else if (c == 'c' || c == 'C')
		emit_set(t, is_xml_name_char, c == 'c');
	else if (c == 'n' || c == 'r' || c == 't')
		*meant = c == 'n' ? '\n' : (c == 'r' ? '\r' : '\t');
	else if (c < 0x7F && !chars_is_letter(c) && !chars_is_digit(c))
		*meant = c; /* XPath escapes less punctuation than people do, and "\/" does no harm */
	else
		return fail(t, "unknown escape");
	return true;
}

static bool
read_class_member(Translator *t, pg_wchar *c)
{
	*c = next_char(t);
	if (*c == END_OF_PATTERN)
		return fail(t, "expected \"]\"");
	if (*c == '[' || *c == ']')
		return fail(t, "a bracket needs a backslash here");
	return *c != '\\' || translate_escape(t, c);
}

static bool
translate_class_member(Translator *t)
{
	pg_wchar low;
	pg_wchar high;

	if (!read_class_member(t, &low))
		return false;
	if (low == CHARACTER_SET)
		return true;
	if (str_starts_with(t->rest, STR("-]")) || str_starts_with(t->rest, STR("-[")) ||
		!accept_char(t, '-'))
	{
		emit_range_in_any_case(t, low, low);
		return true;
	}
	if (!read_class_member(t, &high))
		return false;
	if (high == CHARACTER_SET || high < low)
		return fail(t, "invalid range");
	emit_range_in_any_case(t, low, high);
	return true;
}

/* After the opening bracket.  A subtracted class becomes a look back at the same character. */
static bool
translate_class(Translator *t)
{
	check_stack_depth();
	t->class_depth++;
	emit(t, accept_char(t, '^') ? "[^" : "[");
	do
	{
		CHECK_FOR_INTERRUPTS();
		if (!translate_class_member(t))
			return false;
	} while (peek_char(t) != ']' && !str_starts_with(t->rest, STR("-[")));
	emit(t, "]");

	if (accept_char(t, '-') && accept_char(t, '['))
	{
		emit(t, "(?<!");
		if (!translate_class(t))
			return false;
		emit(t, ")");
	}
	if (!accept_char(t, ']'))
		return fail(t, "expected \"]\"");
	t->class_depth--;
	return true;
}

static bool
translate_back_reference(Translator *t)
{
	int group = (int) next_char(t) - '0';

	while (chars_is_digit(peek_char(t)) && group * 10 + (int) peek_char(t) - '0' <= t->groups)
		group = group * 10 + (int) next_char(t) - '0';
	if (!bms_is_member(group, t->closed_groups))
		return fail(t, "no such group ends before this back-reference");
	appendStringInfo(&t->out, "\\g{%d}", group);
	return true;
}

/* After a backslash outside brackets. */
static bool
translate_lone_escape(Translator *t)
{
	pg_wchar c = peek_char(t);

	if (chars_is_digit(c) && c != '0')
		return translate_back_reference(t);
	set_caseless(t, false);
	emit(t, "[");
	if (!translate_escape(t, &c))
		return false;
	if (c != CHARACTER_SET)
		emit_char(t, c);
	emit(t, "]");
	return true;
}

/* After the opening parenthesis. */
static bool
translate_group(Translator *t)
{
	int group = 0;

	if (!accept_char(t, '?'))
		group = ++t->groups;
	else if (!accept_char(t, ':'))
		return fail(t, "of the groups that begin with \"(?\", XPath has only \"(?:\"");
	emit(t, group > 0 ? "(" : "(?:");
	if (!translate_branches(t, false))
		return false;
	if (!accept_char(t, ')'))
		return fail(t, "expected \")\"");
	emit(t, ")");
	t->closed_groups = bms_add_member(t->closed_groups, group);
	return true;
}

/* Several items that a quantifier may follow need parentheses, but one is faster without. */
static bool
translate_class_atom(Translator *t)
{
	int start = t->out.len;
	char *items;

	if (!translate_class(t))
		return false;
	if (t->out.data[t->out.len - 1] == ']')
		return true;
	items = pstrdup(t->out.data + start);
	t->out.len = start;
	appendStringInfo(&t->out, "(?:%s)", items);
	return true;
}

static bool
translate_atom(Translator *t)
{
	pg_wchar c = next_char(t);

	set_caseless(t, c != '[');
	switch (c)
	{
		case '(':
			return translate_group(t);
		case '[':
			return translate_class_atom(t);
		case '\\':
			return translate_lone_escape(t);
		case '.':
			emit(t, t->options->dot_all ? "." : "[^\\n\\r]");
			return true;
		case '^':
			emit(t, t->options->multiline ? "(?:\\A|(?<=\\n)(?!\\z))" : "(?:\\A)");
			return true;
		case '$':
			emit(t, t->options->multiline ? "(?:(?=\\n)|(?<!\\n)\\z)" : "(?:\\z)");
			return true;
		case '?':
		case '*':
		case '+':
		case '{':
			return fail(t, "there is nothing to repeat");
		default:
			emit_char(t, c);
			return true;
	}
}

/* -1 if there are no digits. */
static int64
read_count(Translator *t)
{
	int64 count = -1;

	while (chars_is_digit(peek_char(t)))
	{
		count = Max(count, 0) * 10 + next_char(t) - '0';
		count = Min(count, PG_INT32_MAX);
	}
	return count;
}

static bool
translate_quantifier(Translator *t)
{
	pg_wchar c = peek_char(t);

	if (c == '?' || c == '*' || c == '+')
		appendStringInfoChar(&t->out, (char) next_char(t));
	else if (accept_char(t, '{'))
	{
		int64 least = read_count(t);
		int64 most = accept_char(t, ',') ? read_count(t) : least;

		if (least < 0 || (most >= 0 && most < least) || !accept_char(t, '}'))
			return fail(t, "invalid number of repetitions");
		appendStringInfo(&t->out, most < 0 ? "{%d,}" : "{%d,%d}", (int) least, (int) most);
	}
	else
		return true;

	if (accept_char(t, '?'))
		emit(t, "?");
	if (t->options->with_callouts)
		emit(t, "(?C)");
	return true;
}

/* People write ".*word.*" for "word", and the first ".*" makes a failure take quadratic time. */
static void
skip_leading_wildcard(Translator *t)
{
	Str rest = t->rest;

	if (accept_char(t, '.') && accept_char(t, '*'))
		accept_char(t, '?');
	else
		t->rest = rest;
}

static bool
translate_branches(Translator *t, bool is_outermost)
{
	check_stack_depth();
	for (;;)
	{
		if (is_outermost && t->options->test_only)
			skip_leading_wildcard(t);
		if (t->options->with_callouts)
			emit(t, "(?C)");
		for (pg_wchar c; (c = peek_char(t)) != END_OF_PATTERN && c != '|' && c != ')';)
		{
			CHECK_FOR_INTERRUPTS();
			if (!translate_atom(t) || !translate_quantifier(t))
				return false;
		}
		if (!accept_char(t, '|'))
			return true;
		emit(t, "|");
	}
}

char *
regex_translate(Str expression, const RegexOptions *options, const char **problem)
{
	Translator t = {.options = options, .rest = expression};

	initStringInfo(&t.out);
	emit(&t, options->caseless ? "(?si)" : "(?s)");
	if (options->literal)
	{
		for (pg_wchar c; (c = next_char(&t)) != END_OF_PATTERN;)
			emit_char(&t, c);
	}
	else if (translate_branches(&t, true) && accept_char(&t, ')'))
		fail(&t, "unmatched \")\"");

	if (t.problem == NULL)
		return t.out.data;
	*problem =
		psprintf("At character %d: %s.",
				 chars_count(str_make(expression.data, expression.len - t.rest.len)), t.problem);
	return NULL;
}
