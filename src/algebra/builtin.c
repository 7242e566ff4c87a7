/*
 * builtin.c
 *	  The spelling and arity of SPARQL's operators and functions.
 */
#include "postgres.h"

#include "algebra/builtin.h"

#define MANY PG_INT32_MAX

static const struct
{
	const char *name;
	int min_args;
	int max_args;
} builtins[BUILTIN_COUNT] = {
	[FN_OR] = {"||", 2, MANY},
	[FN_AND] = {"&&", 2, MANY},
	[FN_IN] = {"IN", 1, MANY},
	[FN_NOT_IN] = {"NOT IN", 1, MANY},
	[FN_NOT] = {"!", 1, 1},
	[FN_EQUAL] = {"=", 2, 2},
	[FN_NOT_EQUAL] = {"!=", 2, 2},
	[FN_LESS] = {"<", 2, 2},
	[FN_LESS_OR_EQUAL] = {"<=", 2, 2},
	[FN_GREATER] = {">", 2, 2},
	[FN_GREATER_OR_EQUAL] = {">=", 2, 2},
	[FN_ADD] = {"+", 2, 2},
	[FN_SUBTRACT] = {"-", 2, 2},
	[FN_MULTIPLY] = {"*", 2, 2},
	[FN_DIVIDE] = {"/", 2, 2},
	[FN_UNARY_PLUS] = {"+", 1, 1},
	[FN_UNARY_MINUS] = {"-", 1, 1},
	[FN_BOUND] = {"BOUND", 1, 1},
	[FN_IF] = {"IF", 3, 3},
	[FN_COALESCE] = {"COALESCE", 0, MANY},
	[FN_SAME_TERM] = {"sameTerm", 2, 2},
	[FN_IS_IRI] = {"isIRI", 1, 1},
	[FN_IS_BLANK] = {"isBlank", 1, 1},
	[FN_IS_LITERAL] = {"isLiteral", 1, 1},
	[FN_IS_NUMERIC] = {"isNumeric", 1, 1},
	[FN_STR] = {"STR", 1, 1},
	[FN_LANG] = {"LANG", 1, 1},
	[FN_DATATYPE] = {"DATATYPE", 1, 1},
	[FN_IRI] = {"IRI", 1, 1},
	[FN_BNODE] = {"BNODE", 0, 1},
	[FN_STRDT] = {"STRDT", 2, 2},
	[FN_STRLANG] = {"STRLANG", 2, 2},
	[FN_UUID] = {"UUID", 0, 0},
	[FN_STRUUID] = {"STRUUID", 0, 0},
	[FN_STRLEN] = {"STRLEN", 1, 1},
	[FN_SUBSTR] = {"SUBSTR", 2, 3},
	[FN_UCASE] = {"UCASE", 1, 1},
	[FN_LCASE] = {"LCASE", 1, 1},
	[FN_STRSTARTS] = {"STRSTARTS", 2, 2},
	[FN_STRENDS] = {"STRENDS", 2, 2},
	[FN_CONTAINS] = {"CONTAINS", 2, 2},
	[FN_STRBEFORE] = {"STRBEFORE", 2, 2},
	[FN_STRAFTER] = {"STRAFTER", 2, 2},
	[FN_ENCODE_FOR_URI] = {"ENCODE_FOR_URI", 1, 1},
	[FN_CONCAT] = {"CONCAT", 0, MANY},
	[FN_LANGMATCHES] = {"LANGMATCHES", 2, 2},
	[FN_REGEX] = {"REGEX", 2, 3},
	[FN_REPLACE] = {"REPLACE", 3, 4},
	[FN_ABS] = {"ABS", 1, 1},
	[FN_ROUND] = {"ROUND", 1, 1},
	[FN_CEIL] = {"CEIL", 1, 1},
	[FN_FLOOR] = {"FLOOR", 1, 1},
	[FN_RAND] = {"RAND", 0, 0},
	[FN_NOW] = {"NOW", 0, 0},
	[FN_YEAR] = {"YEAR", 1, 1},
	[FN_MONTH] = {"MONTH", 1, 1},
	[FN_DAY] = {"DAY", 1, 1},
	[FN_HOURS] = {"HOURS", 1, 1},
	[FN_MINUTES] = {"MINUTES", 1, 1},
	[FN_SECONDS] = {"SECONDS", 1, 1},
	[FN_TIMEZONE] = {"TIMEZONE", 1, 1},
	[FN_TZ] = {"TZ", 1, 1},
	[FN_MD5] = {"MD5", 1, 1},
	[FN_SHA1] = {"SHA1", 1, 1},
	[FN_SHA256] = {"SHA256", 1, 1},
	[FN_SHA384] = {"SHA384", 1, 1},
	[FN_SHA512] = {"SHA512", 1, 1},
};

static bool
spells(Str keyword, const char *name)
{
	return ((keyword.data[0] ^ name[0]) & ~0x20) == 0 && str_spells(keyword, name);
}

const char *
builtin_name(Builtin builtin)
{
	return builtins[builtin].name;
}

bool
builtin_from_keyword(Str keyword, Builtin *builtin)
{
	for (*builtin = FN_BOUND; *builtin < BUILTIN_COUNT; (*builtin)++)
		if (spells(keyword, builtins[*builtin].name))
			return true;

	if (spells(keyword, "URI"))
		*builtin = FN_IRI;
	else if (spells(keyword, "isURI"))
		*builtin = FN_IS_IRI;
	else
		return false;
	return true;
}

int
builtin_min_args(Builtin builtin)
{
	return builtins[builtin].min_args;
}

int
builtin_max_args(Builtin builtin)
{
	return builtins[builtin].max_args;
}

bool
builtin_is_volatile(Builtin builtin)
{
	return builtin == FN_RAND || builtin == FN_UUID || builtin == FN_STRUUID || builtin == FN_BNODE;
}
