/*
 * json_scan.c
 *	  Reads JSON in place from bytes that may stop at any point.
 *
 * Neither jansson nor PostgreSQL's parser can be suspended, and jansson alone takes six times as
 * long over a result as libxml2 takes over the same rows.
 */
#include "postgres.h"

#include "formats/json_scan.h"
#include "term/chars.h"

/* Only what is skipped can nest, and no endpoint has a reason to go deep. */
#define MAX_SKIPPED_DEPTH 64

/* A surrogate pair: the longest that one character can be. */
#define LONGEST_CHARACTER 12

bool
json_scan_fail(JsonScan *scan, const char *fault)
{
	scan->fault = fault;
	return false;
}

bool
json_scan_expected(JsonScan *scan, const char *expected)
{
	return scan->next < scan->end && json_scan_fail(scan, psprintf("expected %s", expected));
}

/* The value of the \uXXXX at "p", or 0. */
static pg_wchar
code_unit(const char *p)
{
	pg_wchar unit = 0;

	if (p[0] != '\\' || p[1] != 'u')
		return 0;
	for (int i = 2; i < 6; i++)
	{
		int digit = chars_hex_value((unsigned char) p[i]);

		if (digit < 0)
			return 0;
		unit = unit << 4 | digit;
	}
	return unit;
}

/* Takes \UXXXXXXXX too, which is not JSON but is what Virtuoso writes. */
static int
decode_escape(const char *p, const char *end, pg_wchar *c)
{
	pg_wchar first = code_unit(p);

	if (p[1] == '/')
	{
		*c = '/';
		return 2;
	}
	if (!is_utf16_surrogate_first(first) || !is_utf16_surrogate_second(code_unit(p + 6)))
		return chars_decode_escape(p, end, c);
	*c = surrogate_pair_to_codepoint(first, code_unit(p + 6));
	return LONGEST_CHARACTER;
}

bool
json_scan_unusual_string(JsonScan *scan, Str *text)
{
	const char *uncopied = scan->next;
	StringInfoData copy = {0};
	const char *p;

	for (p = scan_string(uncopied, '"'); *p != '"'; p = scan_string(p, '"'))
	{
		pg_wchar c;
		int length = *p == '\\' ? decode_escape(p, scan->end, &c) : chars_decode(p, scan->end, &c);

		if (length == 0 || *p == '\n')
		{
			scan->next = p;
			if (length == 0 && scan->end - p < LONGEST_CHARACTER)
				return false;
			return json_scan_expected(scan, *p == '\n' ? "a closing quote" :
											*p == '\\' ? "a valid escape" :
														 "valid UTF-8");
		}
		if (*p == '\\')
		{
			if (copy.data == NULL)
				initStringInfo(&copy);
			appendBinaryStringInfo(&copy, uncopied, (int) (p - uncopied));
			chars_append(&copy, c);
			uncopied = p + length;
		}
		p += length;
	}
	*text = str_make(uncopied, (int) (p - uncopied));
	if (copy.data != NULL)
	{
		appendBinaryStringInfo(&copy, text->data, text->len);
		*text = str_make(copy.data, copy.len);
	}
	scan->next = p + 1;
	return true;
}

/* A number, true, false or null. */
static bool
read_bare_word(JsonScan *scan, Str *word)
{
	json_scan_peek(scan);
	*word = str_make(scan->next, (int) strspn(scan->next, "0123456789+-.Eaeflnrstu"));
	if (word->len == 0)
		return json_scan_expected(scan, "a value");
	scan->next += word->len;
	return scan->next < scan->end;
}

bool
json_scan_boolean(JsonScan *scan, bool *value)
{
	Str word;

	if (!read_bare_word(scan, &word))
		return false;
	*value = str_equal(word, STR("true"));
	return *value || str_equal(word, STR("false")) ||
		   json_scan_fail(scan, "expected true or false");
}

static bool
skip_value(JsonScan *scan, int depth)
{
	char opening = json_scan_peek(scan);
	Str ignored;

	if (opening == '"')
		return json_scan_string(scan, &ignored);
	if (opening != '{' && opening != '[')
		return read_bare_word(scan, &ignored);
	if (depth == MAX_SKIPPED_DEPTH)
		return json_scan_fail(scan, "values are nested too deeply");

	scan->next++;
	for (bool is_first = true;; is_first = false)
	{
		bool is_closed;

		if (!(opening == '{' ? json_scan_member(scan, is_first, &ignored, &is_closed) :
							   json_scan_separator(scan, ']', is_first, &is_closed)))
			return false;
		if (is_closed)
			return true;
		if (!skip_value(scan, depth + 1))
			return false;
	}
}

bool
json_scan_skip_value(JsonScan *scan)
{
	return skip_value(scan, 0);
}
