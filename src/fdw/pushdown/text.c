/*
 * text.c
 *	  String functions, and what a collation does to them.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_database.h"
#include "catalog/pg_type_d.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "compat.h"
#include "fdw/pushdown/translation.h"

typedef struct Locale
{
	bool is_icu;
	const char *collate;
	const char *ctype;
} Locale;

static const char *
catalog_text(int cache, HeapTuple tuple, AttrNumber attribute)
{
	bool isnull;
	Datum value = SysCacheGetAttr(cache, tuple, attribute, &isnull);

	return isnull ? "" : TextDatumGetCString(value);
}

static Locale
collation_locale(Oid collation)
{
	bool is_default = collation == DEFAULT_COLLATION_OID;
	int cache = is_default ? DATABASEOID : COLLOID;
	HeapTuple tuple =
		SearchSysCache1(cache, ObjectIdGetDatum(is_default ? MyDatabaseId : collation));
	Locale locale;
	char provider;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for collation %u", collation);

	provider = is_default ? ((Form_pg_database) GETSTRUCT(tuple))->datlocprovider :
							((Form_pg_collation) GETSTRUCT(tuple))->collprovider;
	locale.is_icu = provider == COLLPROVIDER_ICU;
	if (provider != COLLPROVIDER_LIBC)
		locale.collate = locale.ctype = catalog_text(
			cache, tuple, is_default ? Anum_pg_database_datlocale : Anum_pg_collation_colllocale);
	else
	{
		locale.collate = catalog_text(
			cache, tuple, is_default ? Anum_pg_database_datcollate : Anum_pg_collation_collcollate);
		locale.ctype = catalog_text(
			cache, tuple, is_default ? Anum_pg_database_datctype : Anum_pg_collation_collctype);
	}
	ReleaseSysCache(tuple);
	return locale;
}

static bool
is_c(const char *name)
{
	return strcmp(name, "C") == 0 || strcmp(name, "POSIX") == 0;
}

bool
text_is_deterministic(Oid collation)
{
	return !OidIsValid(collation) || get_collation_isdeterministic(collation);
}

bool
text_sorts_by_code_point(Oid collation)
{
	Locale locale;

	if (!OidIsValid(collation))
		return false;
	locale = collation_locale(collation);
	return !locale.is_icu &&
		   (is_c(locale.collate) || pg_strcasecmp(locale.collate, "C.UTF-8") == 0 ||
			pg_strcasecmp(locale.collate, "C.utf8") == 0);
}

CaseRules
text_case_rules(Oid collation)
{
	/* The languages for which Unicode or the C library has rules of their own. */
	static const char *const tailored[] = {"az", "crh", "el", "hy", "ku", "lt", "tr", "tt"};
	Locale locale;

	if (!OidIsValid(collation))
		return CASE_TAILORED;
	locale = collation_locale(collation);
	if (!locale.is_icu && is_c(locale.ctype))
		return CASE_ASCII;

	for (int i = 0; i < lengthof(tailored); i++)
	{
		size_t length = strlen(tailored[i]);

		if (pg_strncasecmp(locale.ctype, tailored[i], length) == 0 &&
			!isalpha((unsigned char) locale.ctype[length]))
			return CASE_TAILORED;
	}
	return locale.is_icu || strcmp(locale.ctype, "PG_UNICODE_FAST") == 0 ? CASE_FULL : CASE_SIMPLE;
}

/* NULL unless the expression is a constant of a text type. */
char *
text_constant(Expr *expr)
{
	Const *constant = translation_as_constant(expr);

	if (constant == NULL || datum_native_type(constant->consttype) != NATIVE_TEXT)
		return NULL;
	return TextDatumGetCString(constant->constvalue);
}

/* Can it be the second argument of CONTAINS and its like? */
bool
text_can_be_sought(Translation *translation, Expr *expr)
{
	const char *text = text_constant(expr);

	return (text != NULL && text[0] != '\0') ||
		   !translation_has_quirk(translation, QUIRK_EMPTY_SUBSTRING);
}

/* Adds one character that stands for itself. */
void
text_append_to_regex(StringInfo regex, const char *character, int length)
{
	if (length == 1 && strchr("\\|.?*+(){}[]^$", *character) != NULL)
		appendStringInfoChar(regex, '\\');
	appendBinaryStringInfo(regex, character, length);
}

static SparqlExpr *
replace_value(SparqlExpr *text, const char *from, const char *to)
{
	StringInfoData regex;

	/* Endpoints do not agree on how to escape these in a replacement. */
	if (from == NULL || from[0] == '\0' || to == NULL || strpbrk(to, "\\$") != NULL)
		return NULL;

	initStringInfo(&regex);
	for (const char *c = from; *c != '\0'; c += pg_mblen(c))
		text_append_to_regex(&regex, c, pg_mblen(c));
	return sparql_replace(text, regex.data, to);
}

static SparqlExpr *
case_value(SparqlExpr *text, Builtin function, Oid collation)
{
	CaseRules rules = text_case_rules(collation);

	if (rules == CASE_FULL)
		return expr_call1(function, text);

	/* Only dotted I and capital sigma have a lower case that is more than a simple one. */
	if (rules == CASE_SIMPLE && function == FN_LCASE)
		return expr_call1(FN_LCASE, sparql_replace(sparql_replace(text, "\xC4\xB0", "i"),
												   "\xCE\xA3", "\xCF\x83"));
	return NULL;
}

/* The argument if it is a constant of at least "least", else -1. */
static int64
count_argument(const Call *call, int position, int least)
{
	Const *constant = translation_as_constant(list_nth(call->args, position));

	if (constant == NULL || DatumGetInt32(constant->constvalue) < least)
		return -1;
	return DatumGetInt32(constant->constvalue);
}

static SparqlExpr *
substring_value(SparqlExpr *text, int64 start, int64 length)
{
	if (start < 0 || length < 0)
		return NULL;
	return sparql_call3(FN_SUBSTR, text, expr_integer(start), expr_integer(length));
}

static SparqlExpr *
suffix_value(SparqlExpr *text, int64 length)
{
	SparqlExpr *whole = expr_call1(FN_STRLEN, text);

	if (length < 0)
		return NULL;
	return sparql_if(
		expr_call2(FN_GREATER, whole, expr_integer(length)),
		expr_call2(FN_SUBSTR, text, expr_call2(FN_SUBTRACT, whole, expr_integer(length - 1))),
		text);
}

static SparqlExpr *
position_value(SparqlExpr *text, SparqlExpr *sought)
{
	SparqlExpr *before = expr_call1(FN_STRLEN, expr_call2(FN_STRBEFORE, text, sought));

	return sparql_if(expr_call2(FN_CONTAINS, text, sought),
					 expr_call2(FN_ADD, before, expr_integer(1)), expr_integer(0));
}

/* Without its last spaces, and what "also" matches. */
static SparqlExpr *
trimmed_value(Translation *translation, SparqlExpr *text, const char *also)
{
	if (translation->is_local)
		return sparql_replace(text, psprintf("%s +$", also), "");

	/* To many regex libraries, "$" also matches before a last newline. */
	return sparql_replace(expr_call2(FN_CONCAT, text, sparql_text("#")), psprintf("%s *#$", also),
						  "");
}

/* For functions of one text, whose other arguments are constants. */
static SparqlExpr *
function_value(Translation *translation, const Call *call, SparqlExpr *text)
{
	int64 start;

	switch (call->function)
	{
		case F_LENGTH_TEXT:
		case F_CHAR_LENGTH_TEXT:
		case F_CHARACTER_LENGTH_TEXT:
			return expr_call1(FN_STRLEN, text);
		case F_LOWER_TEXT:
			return case_value(text, FN_LCASE, call->collation);
		case F_UPPER_TEXT:
			return case_value(text, FN_UCASE, call->collation);
		case F_SUBSTR_TEXT_INT4:
		case F_SUBSTRING_TEXT_INT4:
			start = count_argument(call, 1, 1);
			return start >= 0 ? expr_call2(FN_SUBSTR, text, expr_integer(start)) : NULL;
		case F_SUBSTR_TEXT_INT4_INT4:
		case F_SUBSTRING_TEXT_INT4_INT4:
			return substring_value(text, count_argument(call, 1, 1), count_argument(call, 2, 0));
		case F_LEFT:
			return substring_value(text, 1, count_argument(call, 1, 0));
		case F_RIGHT:
			return suffix_value(text, count_argument(call, 1, 1));
		case F_REPLACE:
			return replace_value(text, text_constant(lsecond(call->args)),
								 text_constant(lthird(call->args)));
		case F_LTRIM_TEXT:
			return sparql_replace(text, "^ +", "");
		case F_RTRIM_TEXT:
			return trimmed_value(translation, text, "");
		case F_BTRIM_TEXT:
			return trimmed_value(translation, text, "^ +|");
		case F_MD5_TEXT:
			return translation_has_quirk(translation, QUIRK_RECODES_TEXT) ?
					   NULL :
					   expr_call1(FN_MD5, text);
		default:
			return NULL;
	}
}

Operand *
text_call(Translation *translation, const Call *call)
{
	Operand *text;
	Operand *other = NULL;
	SparqlExpr *value;

	if (call->name[0] == '\0' || call->args == NIL || !text_is_deterministic(call->collation) ||
		datum_native_type(exprType(linitial(call->args))) != NATIVE_TEXT)
		return NULL;
	if ((text = operand_value(translation, linitial(call->args))) == NULL)
		return NULL;

	if (call->function == F_TEXTCAT || call->function == F_STRPOS ||
		call->function == F_POSITION_TEXT_TEXT)
	{
		if ((other = operand_value(translation, lsecond(call->args))) == NULL ||
			(call->function != F_TEXTCAT && !text_can_be_sought(translation, lsecond(call->args))))
			return NULL;
		value = call->function == F_TEXTCAT ? expr_call2(FN_CONCAT, text->value, other->value) :
											  position_value(text->value, other->value);
	}
	else
		value = function_value(translation, call, text->value);
	if (value == NULL)
		return NULL;

	/* There a function's result and an equal constant or column would make two groups. */
	if (call->type == TEXTOID && translation_has_quirk(translation, QUIRK_RECODES_TEXT))
		value = expr_call1(FN_STR, value);
	return operand_derive(call->type, value, text, other);
}
