/*
 * conditions.c
 *	  SeRQL's values and boolean expressions, as SPARQL's.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "syntax/serql/grammar.h"

/* An IRI's namespace ends at its last "#", or else "/", or else ":". */
#define NAMESPACE_REGEX "^(.*#|.*/|.*:)(.*)$"

bool
serql_at_variable(const Serql *serql)
{
	/* Other keywords are known by where they stand, so they may name variables. */
	static const char *const reserved[] = {
		"SELECT", "CONSTRUCT", "FROM",	"WHERE", "UNION", "MINUS", "INTERSECT",
		"LIMIT",  "OFFSET",	   "USING", "AND",	 "OR",	  "NOT",   "LIKE",
		"IN",	  "AS",		   "TRUE",	"FALSE", "NULL",
	};
	Lexer ahead;

	if (!lexer_at(serql->lexer, TOKEN_WORD))
		return false;
	for (size_t i = 0; i < lengthof(reserved); i++)
		if (lexer_at_keyword(serql->lexer, reserved[i]))
			return false;
	ahead = *serql->lexer;
	return !(lexer_accept_keyword(&ahead, "ORDER") && lexer_at_keyword(&ahead, "BY"));
}

VarId
serql_variable(Serql *serql)
{
	Str name = serql->lexer->token.text;

	if (!serql_at_variable(serql))
		lexer_expected(serql->lexer, "a variable");
	lexer_advance(serql->lexer);
	return vars_intern(serql->vars, name);
}

bool
serql_accept_constant(Serql *serql, Term *term)
{
	if (!lexer_at(serql->lexer, TOKEN_BLANK))
		return lexer_accept_term(serql->lexer, term);
	*term = term_blank(serql->lexer->token.value);
	lexer_advance(serql->lexer);
	return true;
}

static SparqlExpr *
null_value(Serql *serql)
{
	if (serql->null_var == NO_VAR)
		serql->null_var = vars_add_hidden(serql->vars);
	return expr_variable(serql->null_var);
}

bool
serql_is_null(const Serql *serql, const SparqlExpr *expr)
{
	return expr->kind == EXPR_VARIABLE && expr->var == serql->null_var;
}

static SparqlExpr *
only_if(Serql *serql, Builtin test, SparqlExpr *tested, SparqlExpr *result)
{
	return expr_call(FN_IF, list_make3(expr_call1(test, tested), result, null_value(serql)));
}

static SparqlExpr *
iri_part(SparqlExpr *iri, Str group)
{
	return expr_call(FN_REPLACE, list_make3(expr_call1(FN_STR, iri),
											expr_string(STR(NAMESPACE_REGEX)), expr_string(group)));
}

static List *
parse_arguments(Serql *serql)
{
	List *args = NIL;

	lexer_expect(serql->lexer, '(');
	if (!lexer_at(serql->lexer, ')'))
		do
			args = lappend(args, serql_value(serql));
		while (lexer_accept(serql->lexer, ','));
	lexer_expect(serql->lexer, ')');
	return args;
}

/* The functions of SeRQL's own use their argument twice, so it has to be small. */
static SparqlExpr *
parse_simple_argument(Serql *serql)
{
	SparqlExpr *arg;
	Term term;

	lexer_expect(serql->lexer, '(');
	if (serql_accept_constant(serql, &term))
		arg = expr_constant(term);
	else
		arg = expr_variable(serql_variable(serql));
	lexer_expect(serql->lexer, ')');
	return arg;
}

static SparqlExpr *
parse_builtin(Serql *serql)
{
	Lexer *lexer = serql->lexer;
	Str name = lexer->token.text;
	Builtin builtin;

	if (!builtin_from_keyword(name, &builtin))
		lexer_error(lexer, name.data, "expected a function, found \"%.*s\"", name.len, name.data);
	lexer_advance(lexer);
	if (builtin == FN_BOUND)
	{
		SparqlExpr *arg = parse_simple_argument(serql);

		return arg->kind == EXPR_VARIABLE ? expr_call1(FN_BOUND, arg) : expr_boolean(true);
	}
	return lexer_make_call(lexer, name.data, builtin, parse_arguments(serql));
}

static SparqlExpr *
parse_function(Serql *serql)
{
	Lexer *lexer = serql->lexer;
	SparqlExpr *arg;

	if (lexer_accept_keyword(lexer, "label"))
	{
		arg = parse_simple_argument(serql);
		return only_if(serql, FN_IS_LITERAL, arg, expr_call1(FN_STR, arg));
	}
	if (lexer_accept_keyword(lexer, "namespace"))
	{
		arg = parse_simple_argument(serql);
		return only_if(serql, FN_IS_IRI, arg, expr_call1(FN_IRI, iri_part(arg, STR("$1"))));
	}
	if (lexer_accept_keyword(lexer, "localName"))
	{
		arg = parse_simple_argument(serql);
		return only_if(serql, FN_IS_IRI, arg, iri_part(arg, STR("$2")));
	}
	if (lexer_accept_keyword(lexer, "isBNode"))
		return expr_call1(FN_IS_BLANK, parse_simple_argument(serql));
	if (lexer_accept_keyword(lexer, "isResource"))
		return expr_call1(FN_NOT, expr_call1(FN_IS_LITERAL, parse_simple_argument(serql)));
	return parse_builtin(serql);
}

/* Is the next token a word with "(" after it? */
static bool
at_call(const Lexer *lexer)
{
	Lexer ahead = *lexer;

	return lexer_accept(&ahead, TOKEN_WORD) && lexer_at(&ahead, '(');
}

SparqlExpr *
serql_value(Serql *serql)
{
	Lexer *lexer = serql->lexer;
	Term term;

	check_stack_depth();
	if (serql_accept_constant(serql, &term))
	{
		if (term.kind == TERM_IRI && lexer_at(lexer, '('))
			return expr_extension(term, parse_arguments(serql));
		return expr_constant(term);
	}
	if (lexer_accept_keyword(lexer, "NULL"))
		return null_value(serql);
	if (!serql_at_variable(serql))
		lexer_expected(lexer, "a variable, an IRI, a literal or a function");
	return at_call(lexer) ? parse_function(serql) : expr_variable(serql_variable(serql));
}

/* False where the test is an error. */
static SparqlExpr *
is_true(SparqlExpr *test)
{
	return expr_call2(FN_COALESCE, test, expr_boolean(false));
}

static SparqlExpr *
has_value(SparqlExpr *value)
{
	if (value->kind == EXPR_VARIABLE)
		return expr_call1(FN_BOUND, value);
	if (expr_is_call(value, FN_LANG))
		return is_true(expr_call2(FN_NOT_EQUAL, value, expr_string(STR(""))));
	return is_true(expr_call2(FN_SAME_TERM, value, value));
}

static SparqlExpr *
parse_quantified(Serql *serql, Builtin comparison, SparqlExpr *left, bool all)
{
	SparqlExpr *right;
	Pattern *pattern = serql_subquery(serql, &right);
	SparqlExpr *test = expr_call2(comparison, left, right);

	if (!all)
		return expr_exists(pattern_filter(pattern, test));
	return expr_call1(FN_NOT,
					  expr_exists(pattern_filter(pattern, expr_call1(FN_NOT, is_true(test)))));
}

static SparqlExpr *
parse_comparison(Serql *serql, Builtin comparison, SparqlExpr *left)
{
	Lexer *lexer = serql->lexer;
	SparqlExpr *right;

	if (at_call(lexer) && lexer_accept_keyword(lexer, "ANY"))
		return parse_quantified(serql, comparison, left, false);
	if (at_call(lexer) && lexer_accept_keyword(lexer, "ALL"))
		return parse_quantified(serql, comparison, left, true);

	right = serql_value(serql);
	if ((comparison == FN_EQUAL || comparison == FN_NOT_EQUAL) &&
		(serql_is_null(serql, left) || serql_is_null(serql, right)))
	{
		SparqlExpr *test = has_value(serql_is_null(serql, left) ? right : left);

		return comparison == FN_EQUAL ? expr_call1(FN_NOT, test) : test;
	}
	return expr_call2(comparison, left, right);
}

/* The whole of a label or an IRI must match, with "*" for any characters. */
static SparqlExpr *
parse_like(Serql *serql, SparqlExpr *value)
{
	Str pattern = lexer_take_string(serql->lexer);
	Str flags = STR("s");
	StringInfoData regex;

	if (lexer_accept_keyword(serql->lexer, "IGNORE"))
	{
		lexer_expect_keyword(serql->lexer, "CASE");
		flags = STR("si");
	}
	initStringInfo(&regex);
	appendStringInfoChar(&regex, '^');
	for (int i = 0; i < pattern.len; i++)
	{
		char c = pattern.data[i];

		if (c == '*')
			appendStringInfoChar(&regex, '.');
		else if (c != '\0' && strchr("\\.?+|^$(){}[]", c) != NULL)
			appendStringInfoChar(&regex, '\\');
		appendStringInfoChar(&regex, c);
	}
	appendStringInfoChar(&regex, '$');
	return expr_call(FN_REGEX,
					 list_make3(expr_call1(FN_STR, value),
								expr_string(str_make(regex.data, regex.len)), expr_string(flags)));
}

static VarId
replace_variable(Mutator *mutator, VarId var)
{
	const VarId *old_and_new = mutator->arg;

	return var == old_and_new[0] ? old_and_new[1] : var;
}

static SparqlExpr *
parse_in(Serql *serql, SparqlExpr *value)
{
	SparqlExpr *member;
	Pattern *pattern;

	if (!serql_at_query(serql, "SELECT"))
		return expr_call(FN_IN, lcons(value, parse_arguments(serql)));
	pattern = serql_subquery(serql, &member);

	/* With the value in the member's place, the test is a lookup instead of a scan. */
	if (value->kind == EXPR_VARIABLE && member->kind == EXPR_VARIABLE &&
		!bms_is_member(member->var, serql->matched) &&
		!pattern_contains(pattern, PATTERN_PROJECT) &&
		bms_is_member(member->var, scope_certain(pattern)))
	{
		VarId old_and_new[] = {member->var, value->var};
		Mutator mutator = {.var = replace_variable, .arg = old_and_new};

		return expr_call2(FN_AND, has_value(value), expr_exists(mutate_pattern(&mutator, pattern)));
	}
	return expr_exists(pattern_filter(pattern, expr_call2(FN_SAME_TERM, value, member)));
}

static SparqlExpr *
parse_element(Serql *serql)
{
	Lexer *lexer = serql->lexer;
	Builtin comparison;
	SparqlExpr *expr;

	check_stack_depth();
	if (lexer_accept(lexer, '('))
	{
		expr = serql_condition(serql);
		lexer_expect(lexer, ')');
		return expr;
	}
	if (lexer_accept_keyword(lexer, "NOT"))
		return expr_call1(FN_NOT, parse_element(serql));
	if (at_call(lexer) && lexer_accept_keyword(lexer, "EXISTS"))
		return expr_exists(serql_subquery(serql, NULL));

	expr = serql_value(serql);
	if (lexer_accept_comparison(lexer, &comparison))
		return parse_comparison(serql, comparison, expr);
	if (lexer_accept_keyword(lexer, "LIKE"))
		return parse_like(serql, expr);
	if (lexer_accept_keyword(lexer, "IN"))
		return parse_in(serql, expr);
	if (expr->kind == EXPR_VARIABLE ||
		(expr->kind == EXPR_CONSTANT && expr->term.datatype != DT_BOOLEAN))
		lexer_expected(lexer, "a comparison, LIKE or IN");
	return expr;
}

SparqlExpr *
serql_condition(Serql *serql)
{
	List *alternatives = NIL;

	do
	{
		List *conjuncts = NIL;

		do
			conjuncts = lappend(conjuncts, parse_element(serql));
		while (lexer_accept_keyword(serql->lexer, "AND"));
		alternatives = lappend(alternatives, expr_and(conjuncts));
	} while (lexer_accept_keyword(serql->lexer, "OR"));
	return expr_or(alternatives);
}
