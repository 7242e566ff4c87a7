/*
 * parse_query.c
 *	  The four query forms, with their grouping and solution modifiers.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "syntax/grammar.h"
#include "syntax/serql.h"
#include "term/iri.h"

typedef struct SelectItem
{
	VarId var;
	SparqlExpr *expr; /* NULL for a plain variable */
	const char *position;
} SelectItem;

/* The clauses of a query or subquery. */
typedef struct Clauses
{
	bool distinct;
	bool reduced;
	const char *star; /* where it stands, in SELECT * */
	List *items;
	Pattern *where; /* extended with the keys that are expressions */
	List *keys;
	List *aggregates;
	List *having;
	List *order;
	int64 offset;
	int64 limit;
	Pattern *values;
} Clauses;

void
grammar_prologue(Parser *parser)
{
	Lexer *lexer = parser->lexer;

	for (;;)
	{
		if (lexer_accept_keyword(lexer, "PREFIX"))
		{
			Str name = lexer->token.prefix;

			if (!lexer_at(lexer, TOKEN_PREFIXED_NAME) || lexer->token.value.len > 0)
				lexer_expected(lexer, "a prefix that ends with \":\"");
			lexer_advance(lexer);
			lexer_declare_prefix(lexer, name, lexer_take_iri_reference(lexer));
		}
		else if (lexer_accept_keyword(lexer, "BASE"))
		{
			const char *position = lexer_position(lexer);

			lexer->base = lexer_take_iri_reference(lexer);
			if (!iri_is_absolute(lexer->base))
				lexer_error(lexer, position, "expected an absolute IRI after BASE");
		}
		else
			return;
	}
}

Dataset *
grammar_dataset(Parser *parser, const char *keyword)
{
	Lexer *lexer = parser->lexer;
	Dataset *dataset = lexer_at_keyword(lexer, keyword) ? palloc0(sizeof(Dataset)) : NULL;

	while (dataset != NULL && lexer_accept_keyword(lexer, keyword))
	{
		List **graphs = lexer_accept_keyword(lexer, "NAMED") ? &dataset->named_graphs :
															   &dataset->default_graphs;
		Term *graph = palloc(sizeof(Term));

		*graph = lexer_take_iri(lexer);
		*graphs = lappend(*graphs, graph);
	}
	return dataset;
}

static void
parse_select_clause(Parser *parser, Clauses *clauses)
{
	Lexer *lexer = parser->lexer;

	lexer_expect_keyword(lexer, "SELECT");
	clauses->distinct = lexer_accept_keyword(lexer, "DISTINCT");
	clauses->reduced = !clauses->distinct && lexer_accept_keyword(lexer, "REDUCED");
	if (lexer_at(lexer, '*'))
	{
		clauses->star = lexer_position(lexer);
		lexer_advance(lexer);
		return;
	}

	parser->aggregates = &clauses->aggregates;
	while (lexer_at(lexer, TOKEN_VARIABLE) || lexer_at(lexer, '('))
	{
		SelectItem *item = palloc0(sizeof(SelectItem));

		if (lexer_accept(lexer, '('))
		{
			item->expr = grammar_expr(parser);
			lexer_expect_keyword(lexer, "AS");
		}
		item->position = lexer_position(lexer);
		item->var = grammar_variable(parser);
		if (item->expr != NULL)
			lexer_expect(lexer, ')');
		clauses->items = lappend(clauses->items, item);
	}
	parser->aggregates = NULL;
	if (clauses->items == NIL)
		lexer_expected(lexer, "a variable, \"(expression AS ?variable)\" or \"*\"");
}

static void
parse_where_clause(Parser *parser, Clauses *clauses)
{
	if (!lexer_accept_keyword(parser->lexer, "WHERE") && !lexer_at(parser->lexer, '{'))
		lexer_expected(parser->lexer, "WHERE or \"{\"");
	clauses->where = grammar_group(parser);
}

static bool
at_condition(const Parser *parser)
{
	return lexer_at(parser->lexer, TOKEN_VARIABLE) || grammar_at_constraint(parser);
}

static VarId
parse_group_key(Parser *parser, Clauses *clauses, Bitmapset **scope)
{
	Lexer *lexer = parser->lexer;
	const char *position = NULL;
	VarId key = NO_VAR;
	SparqlExpr *expr;

	if (!at_condition(parser))
		lexer_expected(lexer, "a variable, an expression in parentheses, or a function call");
	if (lexer_at(lexer, TOKEN_VARIABLE))
		return grammar_variable(parser);
	if (lexer_accept(lexer, '('))
	{
		expr = grammar_expr(parser);
		if (lexer_accept_keyword(lexer, "AS"))
		{
			position = lexer_position(lexer);
			key = grammar_variable(parser);
		}
		lexer_expect(lexer, ')');
	}
	else
		expr = grammar_constraint(parser);

	if (expr->kind == EXPR_VARIABLE && (key == NO_VAR || key == expr->var))
		return expr->var;
	if (key == NO_VAR)
		key = vars_add_hidden(parser->vars);
	else if (bms_is_member(key, *scope))
		lexer_error(lexer, position,
					"variable ?%s is already in scope, so GROUP BY cannot assign it",
					vars_name(parser->vars, key));
	*scope = bms_add_member(*scope, key);
	clauses->where = pattern_extend(clauses->where, key, expr);
	return key;
}

static void
parse_group_clause(Parser *parser, Clauses *clauses)
{
	Bitmapset *scope = scope_possible(clauses->where);
	Bitmapset *keys = NULL;

	lexer_expect_keyword(parser->lexer, "BY");
	do
	{
		VarId key = parse_group_key(parser, clauses, &scope);

		if (!bms_is_member(key, keys))
			clauses->keys = lappend_int(clauses->keys, key);
		keys = bms_add_member(keys, key);
	} while (at_condition(parser));
}

static bool
at_direction(const Lexer *lexer)
{
	return lexer_at_keyword(lexer, "ASC") || lexer_at_keyword(lexer, "DESC");
}

static OrderKey *
parse_order_key(Parser *parser)
{
	Lexer *lexer = parser->lexer;
	bool descending = lexer_at_keyword(lexer, "DESC");

	if (lexer_at(lexer, TOKEN_VARIABLE))
		return order_key_make(grammar_variable_expr(parser), false);
	if (at_direction(lexer))
	{
		lexer_advance(lexer);
		if (!lexer_at(lexer, '('))
			lexer_expected(lexer, "\"(\", as in DESC(?variable)");
	}
	else if (!grammar_at_constraint(parser))
		lexer_expected(lexer, "a variable, ASC, DESC, an expression in parentheses, or a "
							  "function call");
	return order_key_make(grammar_constraint(parser), descending);
}

static bool
is_grouped(const Clauses *clauses)
{
	return clauses->keys != NIL || clauses->aggregates != NIL;
}

/* Everything after the WHERE clause. */
static void
parse_modifiers(Parser *parser, Clauses *clauses)
{
	Lexer *lexer = parser->lexer;
	ListCell *cell;

	if (lexer_accept_keyword(lexer, "GROUP"))
		parse_group_clause(parser, clauses);
	if (is_grouped(clauses))
		parser->ungrouped =
			bms_del_members(scope_possible(clauses->where), scope_from_list(clauses->keys));

	parser->aggregates = &clauses->aggregates;
	if (lexer_accept_keyword(lexer, "HAVING"))
		do
			clauses->having = lappend(clauses->having, grammar_constraint(parser));
		while (grammar_at_constraint(parser));
	if (lexer_accept_keyword(lexer, "ORDER"))
	{
		lexer_expect_keyword(lexer, "BY");
		foreach(cell, clauses->items)
			parser->ungrouped =
				bms_del_member(parser->ungrouped, ((SelectItem *) lfirst(cell))->var);
		do
			clauses->order = lappend(clauses->order, parse_order_key(parser));
		while (at_condition(parser) || at_direction(lexer));
	}
	parser->aggregates = NULL;
	parser->ungrouped = NULL;

	lexer_take_slice(lexer, &clauses->offset, &clauses->limit);
	if (lexer_accept_keyword(lexer, "VALUES"))
		clauses->values = grammar_data_block(parser);
}

/* The solutions before SELECT's expressions are added, and before they are ordered. */
static Pattern *
build_solutions(const Clauses *clauses)
{
	Pattern *pattern = clauses->where;

	if (is_grouped(clauses))
		pattern = pattern_group(pattern, clauses->keys, clauses->aggregates);
	pattern = pattern_filter(pattern, expr_and(clauses->having));
	return clauses->values != NULL ? pattern_join(pattern, clauses->values) : pattern;
}

static void
check_grouped_item(Parser *parser, const SelectItem *item, const Bitmapset *scope)
{
	Bitmapset *read = item->expr ? scope_expr_operands(item->expr) : bms_make_singleton(item->var);
	VarId stray = bms_next_member(bms_del_members(read, scope), -1);

	if (stray >= 0)
		lexer_report(parser->lexer, item->position, ERRCODE_SYNTAX_ERROR,
					 psprintf("variable ?%s must appear in GROUP BY or be used in an aggregate",
							  vars_name(parser->vars, stray)),
					 "SAMPLE() picks one of a group's values.");
}

/* Extends *pattern with SELECT's expressions, and returns the variables to project. */
static List *
build_projection(Parser *parser, const Clauses *clauses, Pattern **pattern)
{
	Bitmapset *scope = scope_possible(*pattern);
	Bitmapset *projected = NULL;
	List *vars = NIL;
	ListCell *cell;

	foreach(cell, clauses->items)
	{
		const SelectItem *item = lfirst(cell);

		if (is_grouped(clauses))
			check_grouped_item(parser, item, scope);
		if (item->expr != NULL)
		{
			if (bms_is_member(item->var, scope) || bms_is_member(item->var, projected))
				lexer_error(parser->lexer, item->position,
							"variable ?%s is already in scope, so SELECT cannot assign it",
							vars_name(parser->vars, item->var));
			scope = bms_add_member(scope, item->var);
			*pattern = pattern_extend(*pattern, item->var, item->expr);
		}
		if (!bms_is_member(item->var, projected))
			vars = lappend_int(vars, item->var);
		projected = bms_add_member(projected, item->var);
	}
	return vars;
}

static Pattern *
parse_select(Parser *parser, Dataset **dataset)
{
	Clauses clauses = {0};
	Pattern *pattern;
	List *vars;

	parse_select_clause(parser, &clauses);
	if (dataset != NULL)
		*dataset = grammar_dataset(parser, "FROM");
	parse_where_clause(parser, &clauses);
	parse_modifiers(parser, &clauses);

	pattern = build_solutions(&clauses);
	if (clauses.star == NULL)
		vars = build_projection(parser, &clauses, &pattern);
	else if (is_grouped(&clauses))
		lexer_error(parser->lexer, clauses.star,
					"SELECT * is not allowed with GROUP BY or aggregates");
	else
		vars = scope_visible(parser->vars, pattern);

	pattern = pattern_project(pattern_order(pattern, clauses.order), vars);
	if (clauses.distinct)
		pattern = pattern_distinct(pattern);
	else if (clauses.reduced)
		pattern = pattern_reduced(pattern);
	return pattern_slice(pattern, clauses.offset, clauses.limit);
}

Pattern *
grammar_subselect(Parser *parser)
{
	return parse_select(parser, NULL);
}

/* For the forms that project nothing. */
static Pattern *
parse_modified_solutions(Parser *parser, Clauses *clauses)
{
	parse_modifiers(parser, clauses);
	return pattern_slice(pattern_order(build_solutions(clauses), clauses->order), clauses->offset,
						 clauses->limit);
}

static List *
parse_braced_triples(Parser *parser, TriplesPlace place)
{
	List *triples;

	lexer_expect(parser->lexer, '{');
	grammar_begin_blank_scope(parser);
	triples = grammar_triples_template(parser, place);
	if (!lexer_accept(parser->lexer, '}'))
		lexer_expected(parser->lexer, "a triple or \"}\"");
	return triples;
}

static Atom
template_atom(Parser *parser, Term *blanks, Atom atom)
{
	if (!atom_is_variable(&atom) || !vars_is_hidden(parser->vars, atom.var))
		return atom;
	if (blanks[atom.var].kind == TERM_UNBOUND)
		blanks[atom.var] = grammar_new_blank_term(parser);
	return atom_term(blanks[atom.var]);
}

/* In CONSTRUCT WHERE, a blank node is a variable of the pattern, and a new node in the template. */
static List *
template_from_pattern(Parser *parser, const List *triples)
{
	Term *blanks = palloc0(vars_count(parser->vars) * sizeof(Term));
	List *template = NIL;
	ListCell *cell;

	foreach(cell, triples)
	{
		const TriplePattern *triple = lfirst(cell);
		Atom subject = template_atom(parser, blanks, triple->subject);
		Atom object = template_atom(parser, blanks, triple->object);

		template = lappend(template, triple_make(subject, triple->predicate, object));
	}
	return template;
}

static void
parse_construct(Parser *parser, SparqlQuery *query)
{
	Clauses clauses = {0};

	if (lexer_at(parser->lexer, '{'))
	{
		query->template = parse_braced_triples(parser, TRIPLES_TEMPLATE);
		query->dataset = grammar_dataset(parser, "FROM");
		parse_where_clause(parser, &clauses);
	}
	else
	{
		query->dataset = grammar_dataset(parser, "FROM");
		if (!lexer_accept_keyword(parser->lexer, "WHERE"))
			lexer_expected(parser->lexer, query->dataset != NULL ? "WHERE" : "\"{\" or WHERE");
		clauses.where = pattern_bgp(parse_braced_triples(parser, TRIPLES_CONSTRUCT_WHERE));
		query->template = template_from_pattern(parser, clauses.where->triples);
	}
	query->pattern = parse_modified_solutions(parser, &clauses);
}

static void
add_described(SparqlQuery *query, Atom atom)
{
	Atom *copy = palloc(sizeof(Atom));

	*copy = atom;
	query->described = lappend(query->described, copy);
}

static void
parse_describe(Parser *parser, SparqlQuery *query)
{
	Lexer *lexer = parser->lexer;
	bool star = lexer_accept(lexer, '*');
	Clauses clauses = {.where = pattern_bgp(NIL)};

	if (!star)
		do
			add_described(query, grammar_variable_or_iri(parser));
		while (lexer_at(lexer, TOKEN_VARIABLE) || lexer_at_iri(lexer));
	query->dataset = grammar_dataset(parser, "FROM");
	if (lexer_at_keyword(lexer, "WHERE") || lexer_at(lexer, '{'))
		parse_where_clause(parser, &clauses);
	query->pattern = parse_modified_solutions(parser, &clauses);
	if (star)
	{
		List *vars = scope_visible(parser->vars, query->pattern);
		ListCell *cell;

		foreach(cell, vars)
			add_described(query, atom_variable(lfirst_int(cell)));
	}
}

static void
parse_ask(Parser *parser, SparqlQuery *query)
{
	Clauses clauses = {0};

	query->dataset = grammar_dataset(parser, "FROM");
	parse_where_clause(parser, &clauses);
	query->pattern = parse_modified_solutions(parser, &clauses);
}

SparqlQuery *
parse_query(Str text, const ParseOptions *options)
{
	Lexer lexer;
	Parser parser = {.lexer = &lexer};
	SparqlQuery *query;

	if (options != NULL && options->language == LANGUAGE_SERQL)
		return serql_parse(text, options);

	lexer_start(&lexer, text, options, "SPARQL query");
	parser.vars = vars_create();
	query = query_make(QUERY_SELECT, parser.vars, NULL);
	grammar_prologue(&parser);
	if (lexer_at_keyword(&lexer, "SELECT"))
		query->pattern = parse_select(&parser, &query->dataset);
	else if (lexer_accept_keyword(&lexer, "ASK"))
	{
		query->form = QUERY_ASK;
		parse_ask(&parser, query);
	}
	else if (lexer_accept_keyword(&lexer, "CONSTRUCT"))
	{
		query->form = QUERY_CONSTRUCT;
		parse_construct(&parser, query);
	}
	else if (lexer_accept_keyword(&lexer, "DESCRIBE"))
	{
		query->form = QUERY_DESCRIBE;
		parse_describe(&parser, query);
	}
	else
		lexer_expected(&lexer, "SELECT, ASK, CONSTRUCT or DESCRIBE");
	lexer_expect_end(&lexer);
	query->prefixes = lexer.used_prefixes;
	return query;
}
