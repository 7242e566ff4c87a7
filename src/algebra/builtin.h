/*
 * builtin.h
 *	  The operators and functions that SPARQL has keywords for.
 */
#ifndef ALGEBRA_BUILTIN_H
#define ALGEBRA_BUILTIN_H

#include "term/str.h"

typedef enum Builtin
{
	/* These decide for themselves what an error in an argument means. */
	FN_OR,	/* two or more arguments */
	FN_AND, /* likewise */
	FN_IN,	/* the tested expression, then the list */
	FN_NOT_IN,
	FN_BOUND,
	FN_IF,
	FN_COALESCE,

	/* For the rest, an error in an argument is an error. */
	FN_NOT,
	FN_EQUAL,
	FN_NOT_EQUAL,
	FN_LESS,
	FN_LESS_OR_EQUAL,
	FN_GREATER,
	FN_GREATER_OR_EQUAL,
	FN_ADD,
	FN_SUBTRACT,
	FN_MULTIPLY,
	FN_DIVIDE,
	FN_UNARY_PLUS,
	FN_UNARY_MINUS,
	FN_SAME_TERM,
	FN_IS_IRI,
	FN_IS_BLANK,
	FN_IS_LITERAL,
	FN_IS_NUMERIC,
	FN_STR,
	FN_LANG,
	FN_DATATYPE,
	FN_IRI,
	FN_BNODE,
	FN_STRDT,
	FN_STRLANG,
	FN_UUID,
	FN_STRUUID,
	FN_STRLEN,
	FN_SUBSTR,
	FN_UCASE,
	FN_LCASE,
	FN_STRSTARTS,
	FN_STRENDS,
	FN_CONTAINS,
	FN_STRBEFORE,
	FN_STRAFTER,
	FN_ENCODE_FOR_URI,
	FN_CONCAT,
	FN_LANGMATCHES,
	FN_REGEX,
	FN_REPLACE,
	FN_ABS,
	FN_ROUND,
	FN_CEIL,
	FN_FLOOR,
	FN_RAND,
	FN_NOW,
	FN_YEAR,
	FN_MONTH,
	FN_DAY,
	FN_HOURS,
	FN_MINUTES,
	FN_SECONDS,
	FN_TIMEZONE,
	FN_TZ,
	FN_MD5,
	FN_SHA1,
	FN_SHA256,
	FN_SHA384,
	FN_SHA512
} Builtin;

#define BUILTIN_COUNT (FN_SHA512 + 1)

/* The keyword or operator symbol. */
extern const char *builtin_name(Builtin builtin);

/* The function that a keyword names, in any case.  Operators are not found. */
extern bool builtin_from_keyword(Str keyword, Builtin *builtin);

/* The least and most arguments that it takes. */
extern int builtin_min_args(Builtin builtin);
extern int builtin_max_args(Builtin builtin);

/* Can two calls with the same arguments in one query differ? */
extern bool builtin_is_volatile(Builtin builtin);

#endif
