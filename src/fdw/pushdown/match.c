/*
 * match.c
 *	  LIKE, ILIKE, and comparisons of lower() or upper() with a constant.
 *
 * Case conversion in SPARQL is not that of most collations.  So a test that ignores case becomes a
 * regular expression that lists, for each character, just those that the collation maps to it.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/fmgroids.h"
#include "utils/formatting.h"

#include "fdw/pushdown/translation.h"

typedef char *(*CaseFunction)(const char *text, size_t length, Oid collation);

typedef struct Folding
{
	CaseFunction function; /* NULL if case matters */
	Oid collation;
} Folding;

/* Characters that map to a letter without being its own upper or lower case. */
static const pg_wchar one_way_characters[] = {
	0x00B5, 0x0130, 0x0131, 0x017F, 0x01C5, 0x01C8, 0x01CB, 0x01F2, 0x0345, 0x03C2, 0x03D0,
	0x03D1, 0x03D5, 0x03D6, 0x03F0, 0x03F1, 0x03F4, 0x03F5, 0x1C80, 0x1C81, 0x1C82, 0x1C83,
	0x1C84, 0x1C85, 0x1C86, 0x1C87, 0x1C88, 0x1E9B, 0x1E9E, 0x1FBE, 0x2126, 0x212A, 0x212B,
};

static void
add_if_it_folds_to(const Folding *folding, const char *candidate, const char *target, List **found)
{
	ListCell *cell;

	foreach(cell, *found)
	{
		if (strcmp(lfirst(cell), candidate) == 0)
			return;
	}
	if (strcmp(folding->function(candidate, strlen(candidate), folding->collation), target) == 0)
		*found = lappend(*found, pstrdup(candidate));
}

/* False if nothing is mapped to the character. */
static bool
append_folded(StringInfo regex, const Folding *folding, const char *character, int length)
{
	char *target = pnstrdup(character, length);
	List *found = NIL;
	ListCell *cell;

	add_if_it_folds_to(folding, target, target, &found);
	add_if_it_folds_to(folding, str_toupper(target, length, folding->collation), target, &found);
	add_if_it_folds_to(folding, str_tolower(target, length, folding->collation), target, &found);
	for (int i = 0; i < lengthof(one_way_characters); i++)
	{
		unsigned char other[MAX_MULTIBYTE_CHAR_LEN + 1] = {0};

		unicode_to_utf8(one_way_characters[i], other);
		add_if_it_folds_to(folding, (char *) other, target, &found);
	}

	if (list_length(found) == 1)
		text_append_to_regex(regex, linitial(found), strlen(linitial(found)));
	else if (found != NIL)
	{
		appendStringInfoChar(regex, '[');
		foreach(cell, found)
			appendStringInfoString(regex, lfirst(cell));
		appendStringInfoChar(regex, ']');
	}
	return found != NIL;
}

/* A LIKE pattern, taken apart. */
typedef struct LikePattern
{
	bool open_start;
	bool open_end;
	bool has_inner_wildcard;
	bool matches_nothing;
	StringInfoData text;  /* between the open ends, if there is no wildcard */
	StringInfoData regex; /* likewise, in any case */
} LikePattern;

/* False if the pattern ends in its escape character, for PostgreSQL to complain about. */
static bool
read_pattern(const char *c, bool has_wildcards, const Folding *folding, LikePattern *pattern)
{
	*pattern = (LikePattern){0};
	initStringInfo(&pattern->text);
	initStringInfo(&pattern->regex);

	for (; has_wildcards && *c == '%'; c++)
		pattern->open_start = true;
	pattern->open_end = pattern->open_start && *c == '\0';

	for (; *c != '\0'; c += pg_mblen(c))
	{
		if (has_wildcards && *c == '%' && c[strspn(c, "%")] == '\0')
		{
			pattern->open_end = true;
			break;
		}
		if (has_wildcards && (*c == '%' || *c == '_'))
		{
			pattern->has_inner_wildcard = true;
			if (*c == '_' || c[1] != '%')
				appendStringInfoString(&pattern->regex, *c == '%' ? ".*" : ".");
			continue;
		}
		if (has_wildcards && *c == '\\' && *++c == '\0')
			return false;

		appendBinaryStringInfo(&pattern->text, c, pg_mblen(c));
		if (folding->function == NULL)
			text_append_to_regex(&pattern->regex, c, pg_mblen(c));
		else if (!append_folded(&pattern->regex, folding, c, pg_mblen(c)))
			pattern->matches_nothing = true;
	}
	return true;
}

static SparqlExpr *
regex_test(Translation *translation, SparqlExpr *text, const LikePattern *pattern)
{
	const char *end = pattern->open_end ? "" : "$";
	SparqlExpr *regex;

	/* To many regex libraries, "$" also matches before a last newline. */
	if (!pattern->open_end && !translation->is_local)
	{
		text = expr_call2(FN_CONCAT, text, sparql_text("#"));
		end = "#$";
	}

	/* There, only a literal with a language is matched by characters. */
	if (translation_has_quirk(translation, QUIRK_BYTEWISE_REGEX))
		text = expr_call2(FN_STRLANG, expr_call2(FN_COALESCE, text, sparql_text("")),
						  sparql_text("en"));

	regex =
		sparql_text(psprintf("%s%s%s", pattern->open_start ? "" : "^", pattern->regex.data, end));

	/* Without a flag, Virtuoso mistranslates a regular expression that is plain text. */
	if (pattern->has_inner_wildcard || translation_has_quirk(translation, QUIRK_BYTEWISE_REGEX))
		return sparql_call3(FN_REGEX, text, regex, sparql_text("s"));
	return expr_call2(FN_REGEX, text, regex);
}

static SparqlExpr *
pattern_test(Translation *translation, SparqlExpr *text, const LikePattern *pattern,
			 const Folding *folding)
{
	SparqlExpr *constant = translation_constant(
		translation, term_literal(str_from_cstring(pattern->text.data), DT_STRING));

	/* This is an error for NULL, which a constant would not be. */
	if (pattern->matches_nothing || (pattern->regex.len == 0 && pattern->open_end))
		return expr_call2(pattern->matches_nothing ? FN_LESS : FN_GREATER_OR_EQUAL,
						  expr_call1(FN_STRLEN, text), expr_integer(0));

	if (pattern->has_inner_wildcard || folding->function != NULL)
		return regex_test(translation, text, pattern);
	if (pattern->open_start)
		return expr_call2(pattern->open_end ? FN_CONTAINS : FN_STRENDS, text, constant);
	return expr_call2(pattern->open_end ? FN_STRSTARTS : FN_EQUAL, text, constant);
}

static bool
folds_by_character(Oid collation)
{
	CaseRules rules = text_case_rules(collation);

	return rules == CASE_ASCII || rules == CASE_SIMPLE;
}

/* Takes lower() or upper() off the expression, if a regular expression can stand in for it. */
static Folding
take_folding(Expr **expr)
{
	Call call;

	if (!operand_read_call(*expr, &call) ||
		(call.function != F_LOWER_TEXT && call.function != F_UPPER_TEXT) ||
		!folds_by_character(call.collation))
		return (Folding){NULL};

	*expr = linitial(call.args);
	return (Folding){call.function == F_LOWER_TEXT ? str_tolower : str_toupper, call.collation};
}

Test *
match_folded_equality(Translation *translation, Expr *left, Expr *right)
{
	const char *constant = text_constant(right);
	Folding folding = constant != NULL ? take_folding(&left) : (Folding){NULL};
	Operand *text = folding.function != NULL ? operand_value(translation, left) : NULL;
	LikePattern pattern;

	if (text == NULL)
		return NULL;
	read_pattern(constant, false, &folding, &pattern);
	return test_make(pattern_test(translation, text->value, &pattern, &folding), text->present);
}

static Test *
like_test(Translation *translation, const Call *call, bool ignores_case)
{
	Expr *left = linitial(call->args);
	const char *constant = text_constant(lsecond(call->args));
	Folding folding = {NULL};
	LikePattern pattern;
	SparqlExpr *value;
	Operand *text;

	if (constant == NULL)
		return NULL;
	if (!ignores_case)
		folding = take_folding(&left);
	else if (folds_by_character(call->collation))
		folding = (Folding){str_tolower, call->collation};
	else if (text_case_rules(call->collation) != CASE_FULL)
		return NULL;

	if ((text = operand_value(translation, left)) == NULL)
		return NULL;
	value = text->value;

	/* ILIKE is LIKE on the lower case of both. */
	if (ignores_case)
		constant = str_tolower(constant, strlen(constant), call->collation);
	if (ignores_case && folding.function == NULL)
		value = expr_call1(FN_LCASE, value);

	if (!read_pattern(constant, true, &folding, &pattern))
		return NULL;
	return test_make(pattern_test(translation, value, &pattern, &folding), text->present);
}

static Test *
prefix_test(Translation *translation, const Call *call)
{
	Operand *text = operand_value(translation, linitial(call->args));
	Operand *prefix = operand_value(translation, lsecond(call->args));

	if (text == NULL || prefix == NULL || !text_can_be_sought(translation, lsecond(call->args)))
		return NULL;
	return test_make(expr_call2(FN_STRSTARTS, text->value, prefix->value),
					 sparql_both(text->present, prefix->present));
}

Test *
match_call(Translation *translation, const Call *call)
{
	Test *test;

	if (!text_is_deterministic(call->collation))
		return NULL;

	switch (call->function)
	{
		case F_STARTS_WITH:
			return prefix_test(translation, call);
		case F_TEXTLIKE:
		case F_TEXTICLIKE:
			return like_test(translation, call, call->function == F_TEXTICLIKE);
		case F_TEXTNLIKE:
		case F_TEXTICNLIKE:
			test = like_test(translation, call, call->function == F_TEXTICNLIKE);
			return test != NULL ? test_make(sparql_not(test->holds), test->present) : NULL;
		default:
			return NULL;
	}
}
