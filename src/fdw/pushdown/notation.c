/*
 * notation.c
 *	  Shorthands for the SPARQL expressions that translation builds again and again.
 */
#include "postgres.h"

#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"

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

/* Here NULL stands for "false". */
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
	if (expr_is_call(test, FN_BOUND))
		return test;
	return expr_call2(FN_COALESCE, test, expr_boolean(false));
}

/* For a value that is a literal unless it is an error. */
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
