/*
 * token.h
 *	  The tokens that N-Triples and Turtle have in common.
 *
 * Each function takes a pointer into the reader's window and returns a pointer past what it has
 * read, or records a fault and returns NULL.
 */
#ifndef FORMATS_TOKEN_H
#define FORMATS_TOKEN_H

#include "formats/reader_private.h"
#include "formats/scan.h"

extern const char *token_unusual_iri(Reader *reader, const char *p, StringInfo buffer, Str *iri);

/* "p" is at "<".  The IRI, not yet resolved, is left in the window unless it needs the buffer. */
static inline const char *
token_iri(Reader *reader, const char *p, StringInfo buffer, Str *iri)
{
	const char *stop = scan_iri(p + 1);

	if (unlikely(*stop != '>'))
		return token_unusual_iri(reader, p, buffer, iri);
	*iri = str_make(p + 1, (int) (stop - p - 1));
	return stop + 1;
}

/* Appends the escape or the character, other than a quote or a line end, at "p" in a string. */
extern const char *token_string_character(Reader *reader, const char *p, StringInfo buffer);

/* "p" is at "_". */
extern const char *token_blank(Reader *reader, const char *p, StringInfo buffer, Term *blank);

/* "p" is at "@". */
extern const char *token_language(Reader *reader, const char *p, Str lexical, Term *literal);

/* Makes a literal of the datatype that was read at "at".  False after recording a fault. */
extern bool token_typed_literal(Reader *reader, const char *at, Str lexical, Str datatype,
								Term *literal);

#endif
