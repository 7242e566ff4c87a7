/*
 * virtuoso.c
 *	  Expressions that Virtuoso evaluates rightly and fast, in place of standard ones that it does
 *	  not.
 *
 * These call its own functions.  It rounds floating-point numbers to six digits in a response, so
 * they are rounded here too: a condition must see the value that a scan would return.  It does not
 * order dates rightly, so they become seconds since 1970.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "algebra/scope.h"
#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"

static SparqlExpr *
builtin(const char *name, List *args)
{
	return expr_extension(term_iri(str_from_cstring(psprintf("bif:%s", name))), args);
}

static SparqlExpr *
print(const char *format, SparqlExpr *number)
{
	return builtin("sprintf", list_make2(sparql_text(format), number));
}

static SparqlExpr *
epoch(void)
{
	return sparql_literal("1970-01-01T00:00:00Z", DT_DATE_TIME);
}

SparqlExpr *
virtuoso_has_datatype(SparqlExpr *term, Str datatype)
{
	SparqlExpr *test =
		expr_call2(FN_EQUAL, expr_extension(term_iri(STR(DIALECT_FAST_DATATYPE)), list_make1(term)),
				   expr_constant(term_iri(datatype)));

	/* That function takes IRIs and literals with a language for strings. */
	if (datatype_from_iri(datatype) == DT_STRING)
		return sparql_both(sparql_both(expr_call1(FN_IS_LITERAL, term), test),
						   expr_call2(FN_EQUAL, expr_call1(FN_LANG, term), sparql_text("")));
	if (datatype_from_iri(datatype) == DT_LANG_STRING)
		return expr_call2(FN_GREATER, expr_call1(FN_LANG, term), sparql_text(""));
	return test;
}

/* Its decimals take exponents and infinities, and treat NaN as SQL does. */
SparqlExpr *
virtuoso_read_number(const Operand *operand, Datatype target)
{
	SparqlExpr *term = operand->term;
	Datatype datatype = shape_datatype(&operand->shape);

	/* It holds a year as a date, which has no cast to a number. */
	SparqlExpr *value = sparql_cast(target, datatype == DT_OTHER ? expr_call1(FN_STR, term) : term);

	if (operand->shape.datatype != NULL && datatype != DT_FLOAT && datatype != DT_DOUBLE)
		return value;
	if (type_is_integer(operand->type))
		return sparql_if(builtin("isinteger", list_make1(term)), term, value);
	return sparql_if(
		sparql_either(builtin("isdouble", list_make1(term)), builtin("isfloat", list_make1(term))),
		sparql_cast(target, print("%g", term)), value);
}

/*
 * The IRI or blank node with the text of a term.  The empty text would fail the query, and IF() in
 * a key loses matches, so it is SUBSTR() that adds a character to that text alone.
 */
SparqlExpr *
virtuoso_node(SparqlExpr *term)
{
	SparqlExpr *text = expr_call2(FN_COALESCE, expr_call1(FN_STR, term), sparql_text(""));
	SparqlExpr *start = expr_call2(FN_ADD, expr_call1(FN_STRLEN, text), expr_integer(1));

	return expr_call1(FN_IRI,
					  expr_call2(FN_CONCAT, text, expr_call2(FN_SUBSTR, sparql_text("?"), start)));
}

static SparqlExpr *
one_if_in(SparqlExpr *value, List *elements)
{
	return sparql_if(sparql_in(value, elements), expr_integer(1), expr_integer(0));
}

/* Is the term one of the IRIs, or a literal with one of the texts?  Only IF() skips work. */
SparqlExpr *
virtuoso_text_in(SparqlExpr *term, List *iris, List *texts)
{
	return expr_call2(FN_EQUAL,
					  sparql_if(expr_call1(FN_IS_LITERAL, term),
								one_if_in(expr_call1(FN_STR, term), texts), one_if_in(term, iris)),
					  expr_integer(1));
}

SparqlExpr *
virtuoso_seconds(SparqlExpr *moment)
{
	return expr_call2(FN_SUBTRACT, moment, epoch());
}

SparqlExpr *
virtuoso_moment(SparqlExpr *seconds)
{
	return expr_call2(FN_ADD, epoch(), seconds);
}

SparqlExpr *
virtuoso_read_moment(const Operand *operand)
{
	Datatype datatype = shape_datatype(&operand->shape);
	SparqlExpr *moment = operand->term;
	SparqlExpr *days;

	if (datatype != DT_DATE && datatype != DT_DATE_TIME)
		moment = sparql_cast(DT_DATE_TIME, moment);
	if (operand->type != NATIVE_DATE)
		return virtuoso_seconds(moment);

	days = expr_call2(FN_DIVIDE, virtuoso_seconds(builtin("forget_timezone", list_make1(moment))),
					  sparql_literal(CppAsString2(SECS_PER_DAY) ".0", DT_DECIMAL));
	return expr_call2(FN_MULTIPLY, sparql_cast(DT_INTEGER, expr_call1(FN_FLOOR, days)),
					  expr_integer(SECS_PER_DAY));
}

/*
 * A test that an index can serve, and that holds for every stored term that is no earlier than the
 * constant.  Two days make up for any zone and time of day.  There is no such upper bound, since
 * the years before 1 sort last.
 */
SparqlExpr *
virtuoso_lower_bound(const Operand *column, Const *constant)
{
	Datatype datatype = shape_datatype(&column->shape);
	Encoding encoding = {ENCODE_VALUE, TIMESTAMPOID};
	Timestamp bound = column->type == NATIVE_DATE ?
						  DatumGetDateADT(constant->constvalue) * USECS_PER_DAY :
						  DatumGetTimestamp(constant->constvalue);

	bound -= 2 * USECS_PER_DAY;
	if (column->term == NULL || (datatype != DT_DATE && datatype != DT_DATE_TIME) ||
		!encoding_is_ordinary(&encoding, TimestampGetDatum(bound)))
		return NULL;
	return expr_call2(FN_GREATER, column->term,
					  expr_constant(encoding_apply(&encoding, TimestampGetDatum(bound))));
}

/* A computed value as a term that will reach us whole. */
SparqlExpr *
virtuoso_export(SparqlExpr *value, NativeType type)
{
	if (type_is_moment(type))
		return virtuoso_moment(value);
	return type_is_float(type) ? expr_call1(FN_UCASE, print("%.17g", value)) : NULL;
}

/* It crashes if two lists for one variable have nothing in common, so it must see only the first.
 */
static void
hide_second_list(List **listed, SparqlExpr *test)
{
	SparqlExpr *tested = linitial(test->args);

	if (tested->kind != EXPR_VARIABLE ||
		((SparqlExpr *) lsecond(test->args))->kind != EXPR_CONSTANT)
		return;
	if (list_member_int(*listed, tested->var))
		linitial(test->args) = expr_call2(FN_COALESCE, tested, sparql_text(""));
	*listed = lappend_int(*listed, tested->var);
}

static bool
is_constant_iri(const SparqlExpr *expr)
{
	return expr->kind == EXPR_CONSTANT && expr->term.kind == TERM_IRI;
}

static SparqlExpr *
mend_expr(Mutator *mutator, const SparqlExpr *expr)
{
	SparqlExpr *copy;

	/* Its compiler answers BOUND() in advance where it believes it can, and is at times wrong. */
	if (expr_is_call(expr, FN_BOUND))
		return expr_call2(FN_EQUAL, builtin("isnull", expr->args), expr_integer(0));

	copy = mutate_expr_children(mutator, expr);
	if (expr_is_call(copy, FN_IN) || expr_is_call(copy, FN_SAME_TERM))
		hide_second_list(mutator->arg, copy);

	/* Its sameTerm() never finds an IRI that is computed, or comes from a nested OPTIONAL. */
	if (expr_is_call(copy, FN_SAME_TERM) && is_constant_iri(lsecond(copy->args)))
		copy->builtin = FN_EQUAL;
	return sparql_fold(copy);
}

static bool
find_values(Walker *walker, const Pattern *pattern)
{
	if (pattern->kind == PATTERN_VALUES)
		walker->arg = list_concat(walker->arg, pattern->vars);
	return true;
}

/* What a left join's inner side binds or tests may leak out of OPTIONAL, though not of a subquery.
 */
static Pattern *
enclose_optional(Mutator *mutator, const Pattern *pattern)
{
	Pattern *copy = mutate_pattern_children(mutator, pattern);
	Pattern *inner;
	Bitmapset *variables;

	if (copy->kind != PATTERN_LEFT_JOIN ||
		!pattern_contains(pattern_right_input(copy), PATTERN_EXTEND))
		return copy;

	inner = pattern_right_input(copy);
	variables = scope_possible(inner);
	if (inner->kind == PATTERN_DISTINCT ||
		(copy->expr != NULL && !bms_is_subset(scope_expr_mentions(copy->expr), variables)))
		return copy;
	return pattern_left_join(
		pattern_input(copy),
		pattern_project(pattern_filter(inner, copy->expr), scope_to_list(variables)), NULL);
}

Pattern *
virtuoso_mend_pattern(const Pattern *pattern)
{
	Walker walker = {.pattern = find_values};
	List *listed;
	Mutator mutator = {.pattern = enclose_optional, .expr = mend_expr, .arg = &listed};

	walk_pattern(&walker, pattern);
	listed = walker.arg;
	return mutate_pattern(&mutator, pattern);
}
