/*
 * regex_syntax.h
 *	  Translates XPath's regular expressions into PCRE2's.
 */
#ifndef FUNCTIONS_REGEX_SYNTAX_H
#define FUNCTIONS_REGEX_SYNTAX_H

#include "term/str.h"

typedef struct RegexOptions
{
	/* XPath's flags s, m, i, x and q */
	bool dot_all;
	bool multiline;
	bool caseless;
	bool extended;
	bool literal;

	bool test_only;		/* it does not matter where the match is */
	bool with_callouts; /* at the start and after each repetition, to count work */
} RegexOptions;

/* False for an unknown flag. */
extern bool regex_read_flags(Str flags, RegexOptions *options);

/*
 * A pattern for PCRE2_UTF and PCRE2_MATCH_UNSET_BACKREF, and no other option.  NULL if the
 * expression is not valid, with the reason in "problem".
 */
extern char *regex_translate(Str expression, const RegexOptions *options, const char **problem);

#endif
