/*
 * query.c
 *	  SeRQL's SELECT and CONSTRUCT queries, and their namespaces.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "syntax/serql.h"
#include "syntax/serql/grammar.h"

typedef struct Item
{
	SparqlExpr *expr;
	VarId column; /* NO_VAR for an expression without a name */
	const char *position;
} Item;

/* One SELECT or CONSTRUCT. */
typedef struct Clauses
{
	bool distinct;
	bool reduced;
	const char *position; /* of the projection or template */
	bool star;
	List *items;
	List *template;
	Pattern *pattern;
	List *order;
	int64 offset;
	int64 limit;
	Bitmapset *outer;	/* the variables that the queries around it match */
	Bitmapset *matched; /* those, and its own */
	List *statements;
} Clauses;

/* What the queries of one set expression have in common. */
typedef struct QuerySet
{
	Serql *serql;
	List *triple_columns; /* for CONSTRUCT; else NIL */
	VarId value_column;	  /* where a nested query's one value goes, or NO_VAR */
} QuerySet;

static void
parse_projection(Serql *serql, Clauses *clauses)
{
	Lexer *lexer = serql->lexer;

	if (lexer_at(lexer, TOKEN_END) || lexer_at_keyword(lexer, "FROM"))
		return;
	do
	{
		Item *item = palloc(sizeof(Item));

		item->position = lexer_position(lexer);
		item->expr = serql_value(serql);
		item->column = serql_is_null(serql, item->expr) ? NO_VAR : item->expr->var;
		if (lexer_accept_keyword(lexer, "AS"))
		{
			Str name = lexer->token.value;

			if (!lexer_at(lexer, TOKEN_STRING))
				item->column = serql_variable(serql);
			else if (name.len == 0 || memchr(name.data, '\0', name.len) != NULL)
				lexer_expected(lexer, "the name of a column");
			else
				item->column = vars_intern(serql->vars, lexer_take_string(lexer));
		}
		clauses->items = lappend(clauses->items, item);
	} while (lexer_accept(lexer, ','));
}

static void
parse_order(Serql *serql, Clauses *clauses)
{
	Lexer *lexer = serql->lexer;

	lexer_expect_keyword(lexer, "BY");
	do
	{
		SparqlExpr *key = serql_value(serql);
		bool descending =
			!lexer_accept_keyword(lexer, "ASC") && lexer_accept_keyword(lexer, "DESC");

		clauses->order = lappend(clauses->order, order_key_make(key, descending));
	} while (lexer_accept(lexer, ','));
}

static Clauses *
parse_clauses(Serql *serql, bool construct)
{
	Lexer *lexer = serql->lexer;
	Clauses *clauses = palloc0(sizeof(Clauses));
	List *outer_statements = serql->statements;

	lexer_expect_keyword(lexer, construct ? "CONSTRUCT" : "SELECT");
	clauses->distinct = lexer_accept_keyword(lexer, "DISTINCT");
	clauses->reduced = !clauses->distinct && lexer_accept_keyword(lexer, "REDUCED");
	clauses->position = lexer_position(lexer);
	if (lexer_accept(lexer, '*'))
		clauses->star = true;
	else if (construct)
		clauses->template = serql_template(serql);
	else
		parse_projection(serql, clauses);

	clauses->outer = bms_copy(serql->matched);
	serql->statements = NIL;
	clauses->pattern = serql_from_where(serql);
	clauses->matched = serql->matched;
	clauses->statements = serql->statements;
	serql->matched = bms_copy(clauses->outer);
	serql->statements = outer_statements;

	if (lexer_accept_keyword(lexer, "ORDER"))
		parse_order(serql, clauses);
	lexer_take_slice(lexer, &clauses->offset, &clauses->limit);
	return clauses;
}

static void
check_matched(Serql *serql, const Clauses *clauses, Bitmapset *read, const char *position)
{
	read = bms_del_members(read, clauses->matched);
	for (VarId var = -1; (var = bms_next_member(read, var)) >= 0;)
		if (!vars_is_hidden(serql->vars, var))
			lexer_error(serql->lexer, position, "variable %s does not appear after FROM",
						vars_label(serql->vars, var));
}

/* Expands "*", and checks the items. */
static void
resolve_items(Serql *serql, Clauses *clauses)
{
	List *visible = clauses->star ? scope_visible(serql->vars, clauses->pattern) : NIL;
	Bitmapset *columns = NULL;
	ListCell *cell;

	foreach(cell, visible)
	{
		Item *item = palloc(sizeof(Item));

		*item = (Item){expr_variable(lfirst_int(cell)), lfirst_int(cell), clauses->position};
		clauses->items = lappend(clauses->items, item);
	}
	foreach(cell, clauses->items)
	{
		const Item *item = lfirst(cell);

		check_matched(serql, clauses, scope_expr_mentions(item->expr), item->position);
		if (item->column == NO_VAR)
			continue;
		if (bms_is_member(item->column, columns))
			lexer_error(serql->lexer, item->position, "column \"%s\" is selected twice",
						vars_label(serql->vars, item->column));
		columns = bms_add_member(columns, item->column);
	}
}

static Item *
only_item(Serql *serql, const Clauses *clauses)
{
	if (list_length(clauses->items) != 1)
		lexer_error(serql->lexer, clauses->position,
					"expected one column in this subquery, found %d", list_length(clauses->items));
	return linitial(clauses->items);
}

/* Expressions without a name become _1, _2 and so on. */
static void
name_columns(Serql *serql, Clauses *clauses)
{
	Bitmapset *taken = bms_copy(clauses->matched);
	int number = 0;
	ListCell *cell;

	foreach(cell, clauses->items)
		if (((Item *) lfirst(cell))->column != NO_VAR)
			taken = bms_add_member(taken, ((Item *) lfirst(cell))->column);
	foreach(cell, clauses->items)
	{
		Item *item = lfirst(cell);

		if (item->column == NO_VAR)
			do
				item->column =
					vars_intern(serql->vars, str_from_cstring(psprintf("_%d", ++number)));
			while (bms_is_member(item->column, taken));
	}
}

static bool
is_computed(const Item *item)
{
	return item->expr->kind != EXPR_VARIABLE || item->expr->var != item->column;
}

/* A column may take the name of a variable, as in label(x) AS "x".  The variable makes way. */
static void
hide_shadowed(Serql *serql, Clauses *clauses)
{
	int count = vars_count(serql->vars);
	VarId *map = NULL;
	ListCell *cell;

	foreach(cell, clauses->items)
	{
		const Item *item = lfirst(cell);

		if (!is_computed(item) || !bms_is_member(item->column, clauses->matched))
			continue;
		if (bms_is_member(item->column, clauses->outer))
			lexer_error(serql->lexer, item->position,
						"column \"%s\" has the name of a variable of the outer query",
						vars_label(serql->vars, item->column));
		if (map == NULL)
		{
			map = palloc(count * sizeof(VarId));
			for (VarId var = 0; var < count; var++)
				map[var] = var;
		}
		map[item->column] = vars_add_hidden(serql->vars);
	}
	if (map == NULL)
		return;
	clauses->pattern = pattern_map_vars(clauses->pattern, map);
	foreach(cell, clauses->items)
		((Item *) lfirst(cell))->expr = expr_map_vars(((Item *) lfirst(cell))->expr, map);
}

static Pattern *
project_and_slice(const Clauses *clauses, Pattern *pattern, List *vars)
{
	pattern = pattern_project(pattern_order(pattern, clauses->order), vars);
	if (clauses->distinct)
		pattern = pattern_distinct(pattern);
	else if (clauses->reduced)
		pattern = pattern_reduced(pattern);
	return pattern_slice(pattern, clauses->offset, clauses->limit);
}

static Table *
select_table(const QuerySet *set, Clauses *clauses)
{
	Serql *serql = set->serql;
	Table *table = palloc0(sizeof(Table));
	Pattern *pattern;
	ListCell *cell;

	if (set->value_column != NO_VAR)
	{
		Item *item = only_item(serql, clauses);

		/* ORDER BY may know the value by its own name. */
		if (item->column != NO_VAR && !bms_is_member(item->column, clauses->matched))
			clauses->pattern = pattern_extend(clauses->pattern, item->column, item->expr);
		item->column = set->value_column;
	}
	name_columns(serql, clauses);
	hide_shadowed(serql, clauses);

	pattern = clauses->pattern;
	foreach(cell, clauses->items)
	{
		const Item *item = lfirst(cell);

		if (is_computed(item) && !serql_is_null(serql, item->expr))
			pattern = pattern_extend(pattern, item->column, item->expr);
		table->columns = lappend_int(table->columns, item->column);
	}

	table->pattern = project_and_slice(clauses, pattern,
									   serql_with_outer_variables(serql, pattern, table->columns));
	return table;
}

/* In a template a blank node is a new one, so one that was matched gets there by a variable. */
static Atom
matched_atom(Serql *serql, Clauses *clauses, Atom atom)
{
	VarId var;

	if (atom_is_variable(&atom) || atom.term.kind != TERM_BLANK)
		return atom;
	var = vars_add_hidden(serql->vars);
	clauses->pattern = pattern_extend(clauses->pattern, var, expr_constant(atom.term));
	return atom_variable(var);
}

/* Completes clauses->template, and returns the solutions for it. */
static Pattern *
construct_pattern(Serql *serql, Clauses *clauses)
{
	Bitmapset *needed;
	ListCell *cell;

	foreach(cell, clauses->star ? clauses->statements : NIL)
	{
		const TriplePattern *triple = lfirst(cell);
		Atom subject = matched_atom(serql, clauses, triple->subject);
		Atom object = matched_atom(serql, clauses, triple->object);

		clauses->template =
			lappend(clauses->template, triple_make(subject, triple->predicate, object));
	}
	needed = scope_possible(pattern_bgp(clauses->template));
	check_matched(serql, clauses, bms_copy(needed), clauses->position);
	if (clauses->distinct)
		return project_and_slice(clauses, clauses->pattern, scope_to_list(needed));
	return pattern_slice(pattern_order(clauses->pattern, clauses->order), clauses->offset,
						 clauses->limit);
}

static bool
accept_set_operator(Lexer *lexer, SetOperator *kind)
{
	if (lexer_accept_keyword(lexer, "UNION"))
		*kind = lexer_accept_keyword(lexer, "ALL") ? SET_UNION_ALL : SET_UNION;
	else if (lexer_accept_keyword(lexer, "MINUS"))
		*kind = SET_MINUS;
	else if (lexer_accept_keyword(lexer, "INTERSECT"))
		*kind = SET_INTERSECT;
	else
		return false;
	return true;
}

/* One query, with its clauses at hand, or else a table that combines several. */
typedef struct Operand
{
	Clauses *clauses;
	Table *table;
} Operand;

static Table *
operand_table(const QuerySet *set, Operand operand)
{
	Pattern *pattern;

	if (operand.table != NULL)
		return operand.table;
	if (set->triple_columns == NIL)
		return select_table(set, operand.clauses);
	pattern = construct_pattern(set->serql, operand.clauses);
	return serql_triples_table(set->serql, pattern, operand.clauses->template, set->triple_columns);
}

static Operand
parse_query_set(const QuerySet *set)
{
	Lexer *lexer = set->serql->lexer;
	List *tables = NIL;
	List *operators = NIL;

	check_stack_depth();
	for (;;)
	{
		Operand operand = {0};
		SetOperator kind;
		bool more;

		if (lexer_accept(lexer, '('))
		{
			operand = parse_query_set(set);
			lexer_expect(lexer, ')');
		}
		else
		{
			operand.clauses = parse_clauses(set->serql, set->triple_columns != NIL);
			if (set->triple_columns == NIL)
				resolve_items(set->serql, operand.clauses);
		}

		more = accept_set_operator(lexer, &kind);
		if (!more && tables == NIL)
			return operand;
		tables = lappend(tables, operand_table(set, operand));
		if (!more)
			return (Operand){.table = serql_combine(set->serql, tables, operators)};
		operators = lappend_int(operators, kind);
	}
}

bool
serql_at_query(Serql *serql, const char *keyword)
{
	Lexer ahead = *serql->lexer;

	while (lexer_accept(&ahead, '('))
		;
	return lexer_at_keyword(&ahead, keyword);
}

Pattern *
serql_subquery(Serql *serql, SparqlExpr **value)
{
	QuerySet set = {.serql = serql, .value_column = NO_VAR};
	Operand operand;

	if (value != NULL)
		set.value_column = vars_add_hidden(serql->vars);
	lexer_expect(serql->lexer, '(');
	operand = parse_query_set(&set);
	lexer_expect(serql->lexer, ')');

	/* Only whether there are rows matters, so a plain query needs no subselect. */
	if (operand.clauses != NULL && operand.clauses->offset == 0 &&
		operand.clauses->limit == NO_LIMIT)
	{
		if (value != NULL)
			*value = only_item(serql, operand.clauses)->expr;
		return operand.clauses->pattern;
	}
	if (value != NULL)
		*value = expr_variable(set.value_column);
	return operand_table(&set, operand)->pattern;
}

static void
parse_namespaces(Lexer *lexer)
{
	if (!lexer_accept_keyword(lexer, "USING"))
		return;
	lexer_expect_keyword(lexer, "NAMESPACE");
	do
	{
		Str name = lexer->token.text;

		if (!lexer_accept(lexer, TOKEN_WORD))
			lexer_expected(lexer, "a prefix");
		lexer_expect(lexer, '=');
		lexer_declare_prefix(lexer, name, lexer_take_iri_reference(lexer));
	} while (lexer_accept(lexer, ','));
}

/* They are declared at the end of the query, but needed from its start. */
static void
read_namespaces_ahead(Lexer *lexer)
{
	const char *start = lexer_position(lexer);

	lexer_declare_prefix(lexer, STR("rdf"), STR(RDF_NS));
	lexer_declare_prefix(lexer, STR("rdfs"), STR(RDFS_NS));
	lexer_declare_prefix(lexer, STR("xsd"), STR(XSD_NS));
	lexer_declare_prefix(lexer, STR("owl"), STR(OWL_NS));
	lexer_declare_prefix(lexer, STR("serql"), STR(SERQL_NS));
	lexer_declare_prefix(lexer, STR("sesame"), STR(SESAME_NS));
	while (!lexer_at(lexer, TOKEN_END) && !lexer_at_keyword(lexer, "USING"))
		lexer_advance(lexer);
	parse_namespaces(lexer);
	lexer_seek(lexer, start);
}

static SparqlQuery *
parse_graph_query(Serql *serql)
{
	QuerySet set = {.serql = serql, .value_column = NO_VAR};
	SparqlQuery *query = query_make(QUERY_CONSTRUCT, serql->vars, NULL);
	Atom columns[3];
	Operand operand;

	for (size_t i = 0; i < lengthof(columns); i++)
	{
		columns[i] = atom_variable(vars_add_hidden(serql->vars));
		set.triple_columns = lappend_int(set.triple_columns, columns[i].var);
	}
	operand = parse_query_set(&set);
	if (operand.table != NULL)
	{
		query->pattern = operand.table->pattern;
		query->template = list_make1(triple_make(columns[0], columns[1], columns[2]));
	}
	else
	{
		query->pattern = construct_pattern(serql, operand.clauses);
		query->template = operand.clauses->template;
	}
	return query;
}

SparqlQuery *
serql_parse(Str text, const ParseOptions *options)
{
	Lexer lexer;
	Serql serql = {.lexer = &lexer, .vars = vars_create(), .null_var = NO_VAR};
	QuerySet set = {.serql = &serql, .value_column = NO_VAR};
	SparqlQuery *query;

	lexer_start(&lexer, text, options, "SeRQL query");
	read_namespaces_ahead(&lexer);
	if (serql_at_query(&serql, "CONSTRUCT"))
		query = parse_graph_query(&serql);
	else if (serql_at_query(&serql, "SELECT"))
		query = query_make(QUERY_SELECT, serql.vars,
						   operand_table(&set, parse_query_set(&set))->pattern);
	else
		lexer_expected(&lexer, "SELECT or CONSTRUCT");
	parse_namespaces(&lexer);
	lexer_expect_end(&lexer);
	query->prefixes = lexer.used_prefixes;
	return query;
}
