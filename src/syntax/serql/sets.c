/*
 * sets.c
 *	  SeRQL's UNION, MINUS and INTERSECT, of tables and of graphs.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "syntax/serql/grammar.h"

/* Stands for "unbound" where rows are compared. */
#define NULL_MARKER STR("urn:x-serql:null")

List *
serql_with_outer_variables(const Serql *serql, const Pattern *pattern, List *columns)
{
	if (bms_is_empty(serql->matched))
		return columns;
	return list_union_int(
		columns, scope_to_list(bms_int_members(scope_pattern_mentions(pattern), serql->matched)));
}

static Table *
distinct_table(const Serql *serql, Pattern *pattern, List *columns)
{
	Table *table = palloc(sizeof(Table));

	pattern = pattern_project(pattern, serql_with_outer_variables(serql, pattern, columns));
	*table = (Table){pattern_distinct(pattern), columns};
	return table;
}

/* The table's pattern, without a projection that hides none of the "contested" variables. */
static Pattern *
unprojected(const Table *table, const Bitmapset *contested)
{
	Pattern *input = pattern_input(table->pattern);
	Bitmapset *hidden;

	if (table->pattern->kind != PATTERN_PROJECT || input->kind == PATTERN_ORDER)
		return table->pattern;
	hidden = bms_del_members(scope_possible(input), scope_from_list(table->columns));
	return bms_overlap(hidden, contested) ? table->pattern : input;
}

static Table *
unite(const Serql *serql, const List *tables, bool distinct)
{
	List *branches = NIL;
	List *columns = NIL;
	Bitmapset *contested;
	Table *result;
	ListCell *cell;

	foreach(cell, tables)
		columns = list_concat_unique_int(columns, ((Table *) lfirst(cell))->columns);
	contested = scope_from_list(columns);
	foreach(cell, tables)
		branches = lappend(branches, unprojected(lfirst(cell), contested));
	result = distinct_table(serql, pattern_union(branches), columns);
	if (!distinct)
		result->pattern = pattern_input(result->pattern);
	return result;
}

static Pattern *
add_key(Pattern *pattern, VarId key, VarId column)
{
	return pattern_extend(
		pattern, key,
		expr_call2(FN_COALESCE, expr_variable(column), expr_constant(term_iri(NULL_MARKER))));
}

/*
 * Here an unbound column equals only an unbound one, while in SPARQL's join and MINUS it agrees
 * with anything.  So the sides meet on keys that are always bound.
 */
static Table *
compare_tables(Serql *serql, const Table *left, const Table *right, SetOperator kind)
{
	Bitmapset *certain = bms_intersect(scope_certain(left->pattern), scope_certain(right->pattern));
	List *columns = list_union_int(left->columns, right->columns);
	Pattern *rows = left->pattern;
	Pattern *others = right->pattern;
	List *keys = NIL;
	ListCell *cell;

	/* In a join, the projections keep the number of matches down. */
	if (kind == SET_MINUS)
	{
		rows = unprojected(left, scope_possible(others));
		others = unprojected(right, bms_join(scope_possible(rows), scope_from_list(columns)));
	}
	if (columns == NIL)
		columns = list_make1_int(vars_add_hidden(serql->vars));
	foreach(cell, columns)
	{
		VarId key = lfirst_int(cell);

		if (!bms_is_member(key, certain))
		{
			key = vars_add_hidden(serql->vars);
			rows = add_key(rows, key, lfirst_int(cell));
			others = add_key(others, key, lfirst_int(cell));
		}
		keys = lappend_int(keys, key);
	}
	if (!equal(keys, columns))
		others = pattern_project(others, serql_with_outer_variables(serql, others, keys));
	return distinct_table(
		serql, kind == SET_MINUS ? pattern_minus(rows, others) : pattern_join(rows, others),
		left->columns);
}

Table *
serql_combine(Serql *serql, const List *tables, const List *operators)
{
	Table *result = llast(tables);

	for (int end = list_length(operators); end > 0;)
	{
		SetOperator kind = list_nth_int(operators, end - 1);
		int start = end - 1;
		List *run = NIL;

		if (kind == SET_MINUS || kind == SET_INTERSECT)
		{
			result = compare_tables(serql, list_nth(tables, --end), result, kind);
			continue;
		}
		while (start > 0 && list_nth_int(operators, start - 1) == (int) kind)
			start--;
		for (int i = start; i < end; i++)
			run = lappend(run, list_nth(tables, i));
		result = unite(serql, lappend(run, result), kind == SET_UNION);
		end = start;
	}
	return result;
}

/* Makes the template's blank nodes, once for each solution. */
typedef struct NewNodes
{
	Serql *serql;
	Pattern *pattern;
	NameMap *vars_by_label;
} NewNodes;

static SparqlExpr *
template_value(NewNodes *nodes, const Atom *atom)
{
	VarId var;

	if (atom_is_variable(atom) || atom->term.kind != TERM_BLANK)
		return expr_atom(*atom);
	var = names_find(nodes->vars_by_label, atom->term.text);
	if (var == NAME_NOT_FOUND)
	{
		var = vars_add_hidden(nodes->serql->vars);
		names_set(nodes->vars_by_label, atom->term.text, var);
		nodes->pattern = pattern_extend(nodes->pattern, var, expr_call(FN_BNODE, NIL));
	}
	return expr_variable(var);
}

/* Each solution is repeated for each triple of the template, whose number then picks the terms. */
Table *
serql_triples_table(Serql *serql, Pattern *pattern, const List *template, List *columns)
{
	NewNodes nodes = {serql, pattern, names_create()};
	VarId number = vars_add_hidden(serql->vars);
	SparqlExpr *picks[3] = {NULL};
	List *numbers = NIL;
	List *bound = NIL;
	Table *table = palloc(sizeof(Table));
	ListCell *cell;

	foreach(cell, template)
	{
		const TriplePattern *triple = lfirst(cell);
		const Atom *atoms[] = {&triple->subject, &triple->predicate, &triple->object};
		SparqlExpr *constant = expr_integer(foreach_current_index(cell));
		SparqlExpr *is_picked = expr_call2(FN_EQUAL, expr_variable(number), constant);

		numbers = lappend(numbers, &constant->term);
		for (size_t i = 0; i < lengthof(picks); i++)
		{
			SparqlExpr *value = template_value(&nodes, atoms[i]);

			picks[i] = picks[i] ? expr_call(FN_IF, list_make3(is_picked, value, picks[i])) : value;
		}
	}

	pattern = template != NIL ? nodes.pattern : pattern_nothing();
	if (list_length(template) > 1)
		pattern = pattern_join(pattern, pattern_values(list_make1_int(number), numbers));
	for (int i = 0; template != NIL && i < list_length(columns); i++)
	{
		pattern = pattern_extend(pattern, list_nth_int(columns, i), picks[i]);
		bound = lappend(bound, expr_call1(FN_BOUND, expr_variable(list_nth_int(columns, i))));
	}
	*table = (Table){pattern_project(pattern_filter(pattern, expr_and(bound)), columns), columns};
	return table;
}
