/*
 * notation.c
 *	  Shorthands for the SPARQL expressions that translation builds again and again.
 */
#include "postgres.h"

#include "algebra/walk.h"
#include "fdw/pushdown/notation.h"

SparqlExpr *
sparql_text(const char *text)
{
	return expr_string(str_from_cstring(text));
}

SparqlExpr *
sparql_literal(const char *lexical, Datatype datatype)
{
	return expr_constant(term_literal(str_from_cstring(lexical), datatype));
}

SparqlExpr *
sparql_cast(Datatype datatype, SparqlExpr *argument)
{
	return expr_extension(term_iri(datatype_iri(datatype)), list_make1(argument));
}

SparqlExpr *
sparql_call3(Builtin builtin, SparqlExpr *a, SparqlExpr *b, SparqlExpr *c)
{
	return expr_call(builtin, list_make3(a, b, c));
}

SparqlExpr *
sparql_not(SparqlExpr *test)
{
	if (test == NULL)
		return expr_boolean(false);
	if (expr_is_call(test, FN_NOT))
		return linitial(test->args);
	if (expr_is_call(test, FN_EQUAL))
		return expr_call(FN_NOT_EQUAL, test->args);
	if (expr_is_call(test, FN_IN))
		return expr_call(FN_NOT_IN, test->args);
	return expr_call1(FN_NOT, test);
}

SparqlExpr *
sparql_both(SparqlExpr *a, SparqlExpr *b)
{
	if (a == NULL || b == NULL)
		return a != NULL ? a : b;
	return expr_equal(a, b) ? a : expr_and(list_make2(a, b));
}

SparqlExpr *
sparql_either(SparqlExpr *a, SparqlExpr *b)
{
	if (a == NULL || b == NULL)
		return a != NULL ? a : b;
	return expr_or(list_make2(a, b));
}

SparqlExpr *
sparql_if(SparqlExpr *test, SparqlExpr *then, SparqlExpr *otherwise)
{
	return test != NULL ? sparql_call3(FN_IF, test, then, otherwise) : then;
}

SparqlExpr *
sparql_or_false(SparqlExpr *test)
{
	if (expr_is_call(test, FN_BOUND) || test->kind == EXPR_CONSTANT)
		return test;
	return expr_call2(FN_COALESCE, test, expr_boolean(false));
}

SparqlExpr *
sparql_is_present(SparqlExpr *value)
{
	if (value->kind == EXPR_VARIABLE)
		return expr_call1(FN_BOUND, value);
	return sparql_or_false(expr_call1(FN_IS_LITERAL, value));
}

SparqlExpr *
sparql_has_datatype(SparqlExpr *term, Str datatype)
{
	return expr_call2(FN_EQUAL, expr_call1(FN_DATATYPE, term), expr_constant(term_iri(datatype)));
}

SparqlExpr *
sparql_replace(SparqlExpr *text, const char *regex, const char *replacement)
{
	return sparql_call3(FN_REPLACE, text, sparql_text(regex), sparql_text(replacement));
}

SparqlExpr *
sparql_in(SparqlExpr *value, List *elements)
{
	return expr_call(FN_IN, lcons(value, list_copy(elements)));
}

static bool
is_ascii(Str text)
{
	for (int i = 0; i < text.len; i++)
	{
		if (IS_HIGHBIT_SET(text.data[i]))
			return false;
	}
	return true;
}

SparqlExpr *
sparql_as_stored(SparqlExpr *constant)
{
	if (constant->term.kind != TERM_LITERAL || constant->term.datatype != DT_STRING ||
		is_ascii(constant->term.text))
		return constant;
	return expr_call1(FN_STR, expr_constant(term_lang_literal(constant->term.text, STR("en"))));
}

Pattern *
sparql_bind(Pattern *input, VarId var, SparqlExpr *value)
{
	Pattern *extend = pattern_extend(input, var, value);

	extend->is_bind = true;
	return extend;
}

static bool
is_constant(const SparqlExpr *expr, bool value)
{
	return expr->kind == EXPR_CONSTANT && term_equal(&expr->term, &expr_boolean(value)->term);
}

SparqlExpr *
sparql_fold(SparqlExpr *expr)
{
	bool is_or = expr_is_call(expr, FN_OR);
	List *kept = NIL;
	ListCell *cell;

	if (expr_is_call(expr, FN_NOT) || expr_is_call(expr, FN_IF))
	{
		bool is_true = is_constant(linitial(expr->args), true);

		if (!is_true && !is_constant(linitial(expr->args), false))
			return expr;
		return expr->builtin == FN_NOT ? expr_boolean(!is_true) :
										 list_nth(expr->args, is_true ? 1 : 2);
	}
	if (!is_or && !expr_is_call(expr, FN_AND))
		return expr;

	foreach(cell, expr->args)
	{
		if (is_constant(lfirst(cell), is_or))
			return lfirst(cell);
		if (!is_constant(lfirst(cell), !is_or))
			kept = lappend(kept, lfirst(cell));
	}
	if (kept == NIL)
		return expr_boolean(!is_or);

	/* The operator also makes a boolean of its operand, so it stays unless that is a test itself.
	 */
	if (list_length(kept) == 1 && ((SparqlExpr *) linitial(kept))->kind == EXPR_VARIABLE)
		return expr;
	return is_or ? expr_or(kept) : expr_and(kept);
}
