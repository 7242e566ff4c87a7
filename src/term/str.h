/*
 * str.h
 *	  Counted UTF-8 strings.  RDF text may hold NUL, so C strings will not do.
 */
#ifndef TERM_STR_H
#define TERM_STR_H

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

static inline bool
str_starts_with(Str text, Str prefix)
{
	return text.len >= prefix.len && str_equal(str_make(text.data, prefix.len), prefix);
}

/* Code point order. */
extern int str_compare(Str a, Str b);

/* Both copy into the current memory context. */
extern Str str_copy(Str text);
extern char *str_to_cstring(Str text);

#endif
