/*
 * json_scan.h
 *	  Reads JSON in place from bytes that may stop at any point.
 *
 * A function returns false when it cannot go on.  If "fault" is then still NULL, the bytes ran
 * out, and the caller may try again from an earlier point once it has more.
 */
#ifndef FORMATS_JSON_SCAN_H
#define FORMATS_JSON_SCAN_H

#include "formats/scan.h"
#include "term/str.h"

typedef struct JsonScan
{
	const char *next;
	const char *end; /* SCAN_PADDING zeroes follow */
	const char *fault;
} JsonScan;

extern bool json_scan_fail(JsonScan *scan, const char *fault);

/* Records that something else was expected at "next", unless the bytes end there. */
extern bool json_scan_expected(JsonScan *scan, const char *expected);

/* The first byte of the next token; 0 at the end. */
static inline char
json_scan_peek(JsonScan *scan)
{
	const char *p = scan->next;

	while (*p == ' ' || *p == '\n' || *p == '\t' || *p == '\r')
		p++;
	scan->next = p;
	return *p;
}

static inline bool
json_scan_expect(JsonScan *scan, char punctuation)
{
	if (unlikely(json_scan_peek(scan) != punctuation))
		return json_scan_expected(scan, psprintf("\"%c\"", punctuation));
	scan->next++;
	return true;
}

extern bool json_scan_unusual_string(JsonScan *scan, Str *text);

/* The text is left in place unless it has escapes; then it is in the current memory context. */
static inline bool
json_scan_string(JsonScan *scan, Str *text)
{
	const char *stop;

	if (!json_scan_expect(scan, '"'))
		return false;
	stop = scan_string(scan->next, '"');
	if (unlikely(*stop != '"'))
		return json_scan_unusual_string(scan, text);
	*text = str_make(scan->next, (int) (stop - scan->next));
	scan->next = stop + 1;
	return true;
}

/* Takes the "," before an element that is not the first, or else "closing", and sets "is_closed".
 */
static inline bool
json_scan_separator(JsonScan *scan, char closing, bool is_first, bool *is_closed)
{
	*is_closed = json_scan_peek(scan) == closing;
	if (*is_closed)
		scan->next++;
	return *is_closed || is_first || json_scan_expect(scan, ',');
}

/* The same inside an object, going on through the member's name and its ":". */
static inline bool
json_scan_member(JsonScan *scan, bool is_first, Str *name, bool *is_closed)
{
	return json_scan_separator(scan, '}', is_first, is_closed) &&
		   (*is_closed || (json_scan_string(scan, name) && json_scan_expect(scan, ':')));
}

extern bool json_scan_boolean(JsonScan *scan, bool *value);
extern bool json_scan_skip_value(JsonScan *scan);

#endif
