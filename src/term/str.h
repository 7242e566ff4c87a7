/*
 * str.h
 *	  Counted UTF-8 strings.  RDF text may hold NUL, so C strings will not do.
 */
#ifndef TERM_STR_H
#define TERM_STR_H

/* Earlier, postgres.h had all of this. */
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

/* Not NUL-terminated, and does not own its bytes. */
typedef struct Str
{
	const char *data;
	int len;
} Str;

#define STR(literal) ((Str){"" literal, sizeof(literal) - 1})

static inline Str
str_make(const char *data, int len)
{
	return (Str){data, len};
}

static inline Str
str_from_cstring(const char *cstring)
{
	return (Str){cstring, (int) strlen(cstring)};
}

static inline bool
str_equal(Str a, Str b)
{
	return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

/* Is it this word, whatever the case of its letters? */
static inline bool
str_spells(Str text, const char *word)
{
	return (size_t) text.len == strlen(word) && pg_strncasecmp(text.data, word, text.len) == 0;
}

static inline bool
str_starts_with(Str text, Str prefix)
{
	return text.len >= prefix.len && str_equal(str_make(text.data, prefix.len), prefix);
}

static inline bool
str_ends_with(Str text, Str suffix)
{
	return text.len >= suffix.len &&
		   str_equal(str_make(text.data + text.len - suffix.len, suffix.len), suffix);
}

/* What follows the first "count" bytes. */
static inline Str
str_skip(Str text, int count)
{
	return (Str){text.data + count, text.len - count};
}

static inline bool
str_has_nul(Str text)
{
	return text.len > 0 && memchr(text.data, '\0', text.len) != NULL;
}

/* White space, as XML and SPARQL have it. */
static inline bool
ascii_is_space(int c)
{
	return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

/* Without the white space at either end. */
extern Str str_trim(Str text);

/* The byte offset of the first occurrence, or -1. */
extern int str_find(Str text, Str wanted);

/* The bytes that the first "count" characters take, or all of them if there are fewer. */
extern int str_char_offset(Str text, int64 count);

/* Stable across machines and releases: it may be stored. */
extern uint64 str_hash(Str text, uint64 seed);

/* A C string for a message: cut short if it is long. */
extern char *str_abbreviate(Str text);

/* Code point order. */
extern int str_compare(Str a, Str b);

/* Both copy into the current memory context. */
extern Str str_copy(Str text);
extern char *str_to_cstring(Str text);

/* How many bytes they start with in common, up to a limit. */
static inline int
str_shared_length(Str a, Str b, int limit)
{
	int length = 0;

	limit = Min(limit, Min(a.len, b.len));
	while (length + 8 <= limit && memcmp(a.data + length, b.data + length, 8) == 0)
		length += 8;
	while (length < limit && a.data[length] == b.data[length])
		length++;
	return length;
}

#endif
