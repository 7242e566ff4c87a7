/*
 * parse_pattern.c
 *	  Group graph patterns: what stands between braces.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "syntax/grammar.h"

typedef struct Group
{
	List *joined;
	List *filters;

	/* Only BIND needs the variables in scope, so they are gathered when one is met. */
	Bitmapset *scope;
	List *not_in_scope_yet;
} Group;

static Pattern *parse_group(Parser *parser, SparqlExpr **filter);

static Term
parse_data_value(Lexer *lexer)
{
	Term term = {0};

	if (!lexer_accept_term(lexer, &term) && !lexer_accept_keyword(lexer, "UNDEF"))
		lexer_expected(lexer, "an IRI, a literal or UNDEF");
	return term;
}

static Term *
parse_data_row(Lexer *lexer, int width)
{
	const char *position = lexer_position(lexer);
	Term *row = palloc(width * sizeof(Term));
	int count = 0;

	if (!lexer_accept(lexer, '('))
		lexer_expected(lexer, "\"(\" or \"}\"");
	for (; !lexer_accept(lexer, ')'); count++)
	{
		Term term = parse_data_value(lexer);

		if (count < width)
			row[count] = term;
	}
	if (count != width)
		lexer_error(lexer, position, "expected %d value%s in this row, found %d", width,
					width == 1 ? "" : "s", count);
	return row;
}

static List *
parse_data_variables(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	Bitmapset *seen = NULL;
	List *vars = NIL;

	if (!lexer_accept(lexer, '('))
		lexer_expected(lexer, "a variable or \"(\"");
	while (!lexer_accept(lexer, ')'))
	{
		const char *position = lexer_position(lexer);
		VarId var = grammar_variable(parser);

		if (bms_is_member(var, seen))
			lexer_error(lexer, position, "variable ?%s is listed twice",
						vars_name(parser->vars, var));
		seen = bms_add_member(seen, var);
		vars = lappend_int(vars, var);
	}
	return vars;
}

Pattern *
grammar_data_block(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	bool bare = lexer_at(lexer, TOKEN_VARIABLE);
	List *vars = bare ? list_make1_int(grammar_variable(parser)) : parse_data_variables(parser);
	List *rows = NIL;

	lexer_expect(lexer, '{');
	while (!lexer_accept(lexer, '}'))
	{
		Term *row;

		if (bare)
		{
			row = palloc(sizeof(Term));
			*row = parse_data_value(lexer);
		}
		else
			row = parse_data_row(lexer, list_length(vars));
		rows = lappend(rows, row);
	}
	return pattern_values(vars, rows);
}

static void
join_to_group(Group *group, Pattern *pattern)
{
	group->joined = lappend(group->joined, pattern);
	group->not_in_scope_yet = lappend(group->not_in_scope_yet, pattern);
}

static void
parse_optional(Parser *parser, Group *group)
{
	SparqlExpr *condition;
	Pattern *right = parse_group(parser, &condition);

	group->joined =
		list_make1(pattern_left_join(pattern_join_all(group->joined), right, condition));
	group->not_in_scope_yet = lappend(group->not_in_scope_yet, right);
}

static void
parse_bind(Parser *parser, Group *group)
{
	Lexer *lexer = parser->lexer;
	const char *position;
	SparqlExpr *expr;
	Pattern *extend;
	ListCell *cell;

	lexer_expect(lexer, '(');
	expr = grammar_expr(parser);
	lexer_expect_keyword(lexer, "AS");
	position = lexer_position(lexer);
	extend = pattern_extend(pattern_join_all(group->joined), grammar_variable(parser), expr);
	extend->is_bind = true;
	lexer_expect(lexer, ')');

	foreach(cell, group->not_in_scope_yet)
		group->scope = bms_join(group->scope, scope_possible(lfirst(cell)));
	group->not_in_scope_yet = NIL;
	if (bms_is_member(extend->var, group->scope))
		lexer_error(lexer, position, "variable ?%s is already in scope, so BIND cannot assign it",
					vars_name(parser->vars, extend->var));
	group->scope = bms_add_member(group->scope, extend->var);
	group->joined = list_make1(extend);
}

static Pattern *
parse_union(Parser *parser)
{
	List *branches = NIL;

	do
		branches = lappend(branches, grammar_group(parser));
	while (lexer_accept_keyword(parser->lexer, "UNION"));
	return pattern_union(branches);
}

/* The grammar's GraphPatternNotTriples, but for FILTER. */
static void
parse_element(Parser *parser, Group *group)
{
	Lexer *lexer = parser->lexer;

	if (lexer_at(lexer, '{'))
		join_to_group(group, parse_union(parser));
	else if (lexer_accept_keyword(lexer, "OPTIONAL"))
		parse_optional(parser, group);
	else if (lexer_accept_keyword(lexer, "BIND"))
		parse_bind(parser, group);
	else if (lexer_accept_keyword(lexer, "VALUES"))
		join_to_group(group, grammar_data_block(parser));
	else if (lexer_accept_keyword(lexer, "MINUS"))
		group->joined =
			list_make1(pattern_minus(pattern_join_all(group->joined), grammar_group(parser)));
	else if (lexer_accept_keyword(lexer, "GRAPH"))
	{
		Atom name = grammar_variable_or_iri(parser);

		join_to_group(group, pattern_graph(grammar_group(parser), name));
	}
	else if (lexer_accept_keyword(lexer, "SERVICE"))
	{
		bool silent = lexer_accept_keyword(lexer, "SILENT");
		Atom name = grammar_variable_or_iri(parser);

		lexer->service_depth++;
		join_to_group(group, pattern_service(grammar_group(parser), name, silent));
		lexer->service_depth--;
	}
	else
		lexer_expected(lexer, "a triple pattern, \"{\", OPTIONAL, MINUS, GRAPH, SERVICE, FILTER, "
							  "BIND, VALUES or \"}\"");
}

static void
parse_elements(Parser *parser, Group *group)
{
	Lexer *lexer = parser->lexer;

	grammar_begin_blank_scope(parser);
	for (;;)
	{
		if (grammar_at_triples(parser))
			join_to_group(group, grammar_triples_block(parser));
		if (lexer_at(lexer, '}'))
			return;

		/* A FILTER does not end a basic graph pattern. */
		if (lexer_accept_keyword(lexer, "FILTER"))
			group->filters = lappend(group->filters, grammar_constraint(parser));
		else
		{
			parse_element(parser, group);
			grammar_begin_blank_scope(parser);
		}
		lexer_accept(lexer, '.');
	}
}

/* The group's own filters come back apart, since under OPTIONAL they see both sides. */
static Pattern *
parse_group(Parser *parser, SparqlExpr **filter)
{
	List **outer_aggregates = parser->aggregates;
	Bitmapset *outer_ungrouped = parser->ungrouped;
	int outer_blank_scope = parser->blank_scope;
	Group group = {0};

	check_stack_depth();
	lexer_expect(parser->lexer, '{');
	parser->aggregates = NULL;
	parser->ungrouped = NULL;
	if (lexer_at_keyword(parser->lexer, "SELECT"))
		group.joined = list_make1(grammar_subselect(parser));
	else
		parse_elements(parser, &group);
	lexer_expect(parser->lexer, '}');
	parser->aggregates = outer_aggregates;
	parser->ungrouped = outer_ungrouped;
	parser->blank_scope = outer_blank_scope;

	*filter = expr_and(group.filters);
	return pattern_join_all(group.joined);
}

Pattern *
grammar_group(Parser *parser)
{
	SparqlExpr *filter;
	Pattern *pattern = parse_group(parser, &filter);

	return pattern_filter(pattern, filter);
}
