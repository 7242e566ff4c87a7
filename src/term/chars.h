/*
 * chars.h
 *	  The characters that SPARQL and the Turtle family share: UTF-8, name classes and escapes.
 */
#ifndef TERM_CHARS_H
#define TERM_CHARS_H

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"

#include "term/term.h"

#define UTF8_BOM STR("\xEF\xBB\xBF")

/*
 * Decodes the character at "p" and returns its length in bytes: 0 at "end", and for anything that
 * is not well-formed UTF-8 (cut short, overlong, a surrogate, past U+10FFFF).
 */
extern int chars_decode(const char *p, const char *end, pg_wchar *c);
extern void chars_append(StringInfo out, pg_wchar c);

/* How many leading bytes are well-formed UTF-8: text.len if all are.  NUL is allowed. */
extern int chars_valid_length(Str text);

/* The number of characters in UTF-8 text. */
extern int chars_count(Str text);

/* The grammars' PN_CHARS_BASE, PN_CHARS_U and PN_CHARS. */
extern bool chars_is_pn_base(pg_wchar c);
extern bool chars_is_pn_u(pg_wchar c);
extern bool chars_is_pn(pg_wchar c);

/* May stand between < and >. */
static inline bool
chars_is_iri(pg_wchar c)
{
	return c > ' ' && c != '<' && c != '>' && c != '"' && c != '{' && c != '}' && c != '|' &&
		   c != '^' && c != '`' && c != '\\';
}

static inline bool
chars_is_digit(pg_wchar c)
{
	return c - '0' < 10;
}

static inline bool
chars_is_letter(pg_wchar c)
{
	return (c | 0x20) - 'a' < 26;
}

/* -1 if not a hexadecimal digit. */
static inline int
chars_hex_value(pg_wchar c)
{
	if (chars_is_digit(c))
		return (int) (c - '0');
	return (c | 0x20) - 'a' < 6 ? (int) ((c | 0x20) - 'a' + 10) : -1;
}

/*
 * With "p" at a backslash, these decode an escape and return its length, or 0 if it is not one.
 * The first takes \uXXXX and \UXXXXXXXX, but no surrogate; the second also takes \n and its like.
 */
extern int chars_decode_uchar(const char *p, const char *end, pg_wchar *c);
extern int chars_decode_escape(const char *p, const char *end, pg_wchar *c);

/*
 * Each of these returns the length of the longest such token at "p", or 0.  A name never ends
 * with a bare dot.
 */
extern int chars_match_prefix(const char *p, const char *end);		/* PN_PREFIX */
extern int chars_match_local(const char *p, const char *end);		/* PN_LOCAL */
extern int chars_match_blank_label(const char *p, const char *end); /* after "_:" */
extern int chars_match_language(const char *p, const char *end);	/* after "@" */

/* The same for an INTEGER, DECIMAL or DOUBLE with its optional sign, telling which it is. */
extern int chars_match_number(const char *p, const char *end, Datatype *datatype);

/* Appends a PN_LOCAL without its backslashes. */
extern void chars_append_local(StringInfo out, Str local);

#endif
