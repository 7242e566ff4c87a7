/*
 * parse_expr.c
 *	  Expressions and aggregates.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/notation.h"
#include "algebra/walk.h"
#include "syntax/grammar.h"

/* A repeated aggregate is computed once, if it is among the first so many. */
#define MAX_SHARED_AGGREGATES 64

static List *
parse_arguments(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	List *args = NIL;

	lexer_expect(lexer, '(');
	if (lexer_accept(lexer, ')'))
		return NIL;
	do
		args = lappend(args, grammar_expr(parser));
	while (lexer_accept(lexer, ','));
	if (!lexer_accept(lexer, ')'))
		lexer_expected(lexer, "an operator, \",\" or \")\"");
	return args;
}

static bool
at_aggregate(const Lexer *lexer, AggregateKind *kind)
{
	for (*kind = AGGREGATE_COUNT; *kind <= AGGREGATE_GROUP_CONCAT; (*kind)++)
		if (lexer_at_keyword(lexer, notation_aggregate_name(*kind)))
			return true;
	return false;
}

static VarId
collect_aggregate(Parser *parser, SparqlAggregate *aggregate)
{
	int shared = Min(list_length(*parser->aggregates), MAX_SHARED_AGGREGATES);

	for (int i = 0; i < shared; i++)
	{
		const SparqlAggregate *earlier = list_nth(*parser->aggregates, i);

		if (earlier->kind == aggregate->kind && earlier->distinct == aggregate->distinct &&
			str_equal(earlier->separator, aggregate->separator) &&
			expr_equal(earlier->argument, aggregate->argument) &&
			!expr_is_volatile(aggregate->argument))
			return earlier->result;
	}
	aggregate->result = vars_add_hidden(parser->vars);
	*parser->aggregates = lappend(*parser->aggregates, aggregate);
	return aggregate->result;
}

SparqlExpr *
grammar_variable_expr(Parser *parser)
{
	SparqlExpr *expr = expr_variable(grammar_variable(parser));

	/* One that is not grouped stands for a SAMPLE of it. */
	if (parser->aggregates == NULL || !bms_is_member(expr->var, parser->ungrouped))
		return expr;
	return expr_variable(
		collect_aggregate(parser, aggregate_make(AGGREGATE_SAMPLE, false, expr, NO_VAR)));
}

static SparqlExpr *
parse_aggregate(Parser *parser, AggregateKind kind)
{
	Lexer *lexer = parser->lexer;
	List **aggregates = parser->aggregates;
	SparqlAggregate *aggregate = aggregate_make(kind, false, NULL, NO_VAR);

	if (aggregates == NULL)
		lexer_error(lexer, lexer_position(lexer),
					"%s is allowed only in SELECT, HAVING and ORDER BY, outside other aggregates",
					notation_aggregate_name(kind));
	lexer_advance(lexer);
	lexer_expect(lexer, '(');
	aggregate->distinct = lexer_accept_keyword(lexer, "DISTINCT");
	if (kind != AGGREGATE_COUNT || !lexer_accept(lexer, '*'))
	{
		parser->aggregates = NULL;
		aggregate->argument = grammar_expr(parser);
		parser->aggregates = aggregates;
	}
	if (kind == AGGREGATE_GROUP_CONCAT && lexer_accept(lexer, ';'))
	{
		lexer_expect_keyword(lexer, "SEPARATOR");
		lexer_expect(lexer, '=');
		aggregate->separator = lexer_take_string(lexer);
	}
	lexer_expect(lexer, ')');
	return expr_variable(collect_aggregate(parser, aggregate));
}

static SparqlExpr *
parse_builtin(Parser *parser, Builtin builtin)
{
	Lexer *lexer = parser->lexer;
	const char *position = lexer_position(lexer);
	SparqlExpr *call;

	lexer_advance(lexer);
	if (builtin == FN_BOUND)
	{
		lexer_expect(lexer, '(');
		call = expr_call1(FN_BOUND, expr_variable(grammar_variable(parser)));
		lexer_expect(lexer, ')');
		return call;
	}

	return lexer_make_call(lexer, position, builtin, parse_arguments(parser));
}

/* The grammar's BuiltInCall; NULL if none is next. */
static SparqlExpr *
parse_keyword_call(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	AggregateKind kind;
	Builtin builtin;

	if (!lexer_at(lexer, TOKEN_WORD))
		return NULL;
	if (builtin_from_keyword(lexer->token.text, &builtin))
		return parse_builtin(parser, builtin);
	if (at_aggregate(lexer, &kind))
		return parse_aggregate(parser, kind);
	if (lexer_accept_keyword(lexer, "EXISTS"))
		return expr_exists(grammar_group(parser));
	if (!lexer_accept_keyword(lexer, "NOT"))
		return NULL;
	lexer_expect_keyword(lexer, "EXISTS");
	return expr_call1(FN_NOT, expr_exists(grammar_group(parser)));
}

static SparqlExpr *
parse_extension_call(Parser *parser, Term function)
{
	Lexer *lexer = parser->lexer;
	const char *position = lexer_position(lexer);

	lexer_expect(lexer, '(');
	if (lexer_at_keyword(lexer, "DISTINCT"))
		lexer_report(lexer, lexer_position(lexer), ERRCODE_FEATURE_NOT_SUPPORTED,
					 "custom aggregates are not supported", NULL);
	lexer_seek(lexer, position);
	return expr_extension(function, parse_arguments(parser));
}

static SparqlExpr *
parse_primary(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	SparqlExpr *expr;
	Term term;

	if (lexer_at(lexer, TOKEN_VARIABLE))
		return grammar_variable_expr(parser);
	if (lexer_accept(lexer, '('))
	{
		expr = grammar_expr(parser);
		if (!lexer_accept(lexer, ')'))
			lexer_expected(lexer, "an operator or \")\"");
		return expr;
	}
	if (lexer_accept_term(lexer, &term))
	{
		if (term.kind == TERM_IRI && lexer_at(lexer, '('))
			return parse_extension_call(parser, term);
		return expr_constant(term);
	}
	expr = parse_keyword_call(parser);
	if (expr == NULL)
		lexer_expected(lexer, "an expression");
	return expr;
}

static SparqlExpr *
parse_unary(Parser *parser)
{
	if (lexer_accept(parser->lexer, '!'))
		return expr_call1(FN_NOT, parse_primary(parser));
	if (lexer_accept(parser->lexer, '+'))
		return expr_call1(FN_UNARY_PLUS, parse_primary(parser));
	if (lexer_accept(parser->lexer, '-'))
		return expr_call1(FN_UNARY_MINUS, parse_primary(parser));
	return parse_primary(parser);
}

static SparqlExpr *
parse_product(Parser *parser)
{
	SparqlExpr *expr = parse_unary(parser);

	for (;;)
	{
		if (lexer_accept(parser->lexer, '*'))
			expr = expr_call2(FN_MULTIPLY, expr, parse_unary(parser));
		else if (lexer_accept(parser->lexer, '/'))
			expr = expr_call2(FN_DIVIDE, expr, parse_unary(parser));
		else
			return expr;
	}
}

static SparqlExpr *
parse_sum(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	SparqlExpr *expr = parse_product(parser);

	/* In "?a -1", the sign of the number is the operator. */
	for (;;)
	{
		char sign = *lexer_position(lexer);

		if (sign != '+' && sign != '-')
			return expr;
		lexer_seek(lexer, lexer_position(lexer) + 1);
		expr = expr_call2(sign == '+' ? FN_ADD : FN_SUBTRACT, expr, parse_product(parser));
	}
}

static SparqlExpr *
parse_comparison(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	SparqlExpr *left = parse_sum(parser);
	Builtin comparison;

	if (lexer_accept_comparison(lexer, &comparison))
		return expr_call2(comparison, left, parse_sum(parser));
	if (lexer_accept_keyword(lexer, "IN"))
		return expr_call(FN_IN, lcons(left, parse_arguments(parser)));
	if (!lexer_accept_keyword(lexer, "NOT"))
		return left;
	lexer_expect_keyword(lexer, "IN");
	return expr_call(FN_NOT_IN, lcons(left, parse_arguments(parser)));
}

static SparqlExpr *
parse_conjunction(Parser *parser)
{
	SparqlExpr *first = parse_comparison(parser);
	List *operands;

	if (!lexer_at(parser->lexer, TOKEN_AND))
		return first;
	for (operands = list_make1(first); lexer_accept(parser->lexer, TOKEN_AND);)
		operands = lappend(operands, parse_comparison(parser));
	return expr_and(operands);
}

SparqlExpr *
grammar_expr(Parser *parser)
{
	SparqlExpr *first;
	List *operands;

	check_stack_depth();
	first = parse_conjunction(parser);
	if (!lexer_at(parser->lexer, TOKEN_OR))
		return first;
	for (operands = list_make1(first); lexer_accept(parser->lexer, TOKEN_OR);)
		operands = lappend(operands, parse_conjunction(parser));
	return expr_or(operands);
}

bool
grammar_at_constraint(const Parser *parser)
{
	const Lexer *lexer = parser->lexer;
	AggregateKind kind;
	Builtin builtin;

	if (!lexer_at(lexer, TOKEN_WORD))
		return lexer_at(lexer, '(') || lexer_at_iri(lexer);
	return builtin_from_keyword(lexer->token.text, &builtin) || at_aggregate(lexer, &kind) ||
		   lexer_at_keyword(lexer, "EXISTS") || lexer_at_keyword(lexer, "NOT");
}

SparqlExpr *
grammar_constraint(Parser *parser)
{
	if (!grammar_at_constraint(parser))
		lexer_expected(parser->lexer, "an expression in parentheses, or a function call");
	if (lexer_at_iri(parser->lexer))
		return parse_extension_call(parser, lexer_take_iri(parser->lexer));
	return parse_primary(parser);
}
