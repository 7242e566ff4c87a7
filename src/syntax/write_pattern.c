/*
 * write_pattern.c
 *	  Writes patterns as groups.
 *
 * Within a group, OPTIONAL, MINUS and BIND apply to all that precedes them, and FILTER to the
 * whole.  So a left input needs no braces unless it is a filter, and the text comes out flat.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "syntax/writing.h"

static void put_elements(Writer *writer, const Pattern *pattern, bool leading);

static bool
needs_subselect(const Pattern *pattern)
{
	return pattern->kind >= PATTERN_GROUP;
}

static void
put_node(Writer *writer, const Atom *atom, bool is_template)
{
	if (is_template)
		writing_template_atom(writer, atom);
	else
		notation_atom(&writer->notation, atom);
}

void
writing_triples(Writer *writer, const List *triples, bool is_template)
{
	const TriplePattern *previous = NULL;
	ListCell *cell;

	foreach(cell, triples)
	{
		const TriplePattern *triple = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (previous != NULL && atom_equal(&previous->subject, &triple->subject))
		{
			writing_put(writer, " ;");
			writer->depth++;
			writing_break(writer);
			writer->depth--;
		}
		else
		{
			if (previous != NULL)
				writing_put(writer, " .");
			writing_break(writer);
			put_node(writer, &triple->subject, is_template);
			writing_put(writer, " ");
		}
		notation_predicate(&writer->notation, &triple->predicate);
		writing_put(writer, " ");
		put_node(writer, &triple->object, is_template);
		previous = triple;
	}
	if (previous != NULL)
		writing_put(writer, " .");
}

static void
put_path(Writer *writer, const Pattern *pattern)
{
	writing_break(writer);
	notation_atom(&writer->notation, &pattern->subject);
	writing_put(writer, " ");
	notation_path(&writer->notation, pattern->path);
	writing_put(writer, " ");
	notation_atom(&writer->notation, &pattern->object);
	writing_put(writer, " .");
}

void
writing_values(Writer *writer, const Pattern *values)
{
	bool bare = list_length(values->vars) == 1;
	ListCell *cell;

	writing_clause(writer, bare ? "VALUES " : "VALUES (");
	foreach(cell, values->vars)
	{
		if (foreach_current_index(cell) > 0)
			writing_put(writer, " ");
		writing_variable(writer, lfirst_int(cell));
	}
	writing_put(writer, bare ? " {" : ") {");
	foreach(cell, values->rows)
	{
		writing_put(writer, bare ? " " : " (");
		notation_row(&writer->notation, lfirst(cell), list_length(values->vars));
		if (!bare)
			writing_put(writer, ")");
	}
	writing_put(writer, " }");
}

void
writing_assignment(Writer *writer, const Pattern *extend)
{
	writing_put(writer, "(");
	notation_expr(&writer->notation, extend->expr);
	writing_put(writer, " AS ");
	writing_variable(writer, extend->var);
	writing_put(writer, ")");
}

static void
put_filters(Writer *writer, SparqlExpr *condition)
{
	List *conjuncts = expr_conjuncts(condition);
	ListCell *cell;

	foreach(cell, conjuncts)
	{
		const SparqlExpr *conjunct = lfirst(cell);
		const SparqlExpr *tested =
			expr_is_call(conjunct, FN_NOT) ? linitial(conjunct->args) : conjunct;

		writing_clause(writer, tested->kind == EXPR_EXISTS ? "FILTER " : "FILTER(");
		notation_expr(&writer->notation, conjunct);
		if (tested->kind != EXPR_EXISTS)
			writing_put(writer, ")");
	}
}

static void
put_filtered_group(Writer *writer, const Pattern *pattern, SparqlExpr *condition)
{
	check_stack_depth();
	writing_open_brace(writer);
	if (condition == NULL && needs_subselect(pattern))
		writing_select(writer, pattern, NULL);
	else
		put_elements(writer, pattern, true);
	put_filters(writer, condition);
	writing_close_brace(writer);
}

void
writing_group(Writer *writer, const Pattern *pattern)
{
	if (pattern->kind == PATTERN_FILTER)
		put_filtered_group(writer, pattern_input(pattern), pattern->expr);
	else
		put_filtered_group(writer, pattern, NULL);
}

static void
put_union(Writer *writer, const Pattern *pattern)
{
	ListCell *cell;

	writing_break(writer);
	foreach(cell, pattern->inputs)
	{
		if (foreach_current_index(cell) > 0)
			writing_put(writer, " UNION ");
		writing_group(writer, lfirst(cell));
	}
}

static void
put_named_group(Writer *writer, const Pattern *pattern)
{
	if (pattern->kind == PATTERN_GRAPH)
		writing_clause(writer, "GRAPH ");
	else
		writing_clause(writer, pattern->silent ? "SERVICE SILENT " : "SERVICE ");
	notation_atom(&writer->notation, &pattern->name);
	writing_put(writer, " ");
	writing_group(writer, pattern_input(pattern));
}

/* OPTIONAL, MINUS or BIND, after what it applies to. */
static void
put_suffixed(Writer *writer, const Pattern *pattern)
{
	put_elements(writer, pattern_input(pattern), true);
	if (pattern->kind == PATTERN_LEFT_JOIN)
	{
		/* A filter of the right input gets braces of its own, to keep it from seeing the left. */
		writing_clause(writer, "OPTIONAL ");
		put_filtered_group(writer, pattern_right_input(pattern), pattern->expr);
	}
	else if (pattern->kind == PATTERN_MINUS)
	{
		writing_clause(writer, "MINUS ");
		writing_group(writer, pattern_right_input(pattern));
	}
	else
	{
		writing_clause(writer, "BIND");
		writing_assignment(writer, pattern);
	}
}

/* "leading" tells that nothing precedes the pattern in its group. */
static void
put_elements(Writer *writer, const Pattern *pattern, bool leading)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (pattern->kind == PATTERN_BGP)
		writing_triples(writer, pattern->triples, false);
	else if (pattern->kind == PATTERN_PATH)
		put_path(writer, pattern);
	else if (pattern->kind == PATTERN_VALUES)
		writing_values(writer, pattern);
	else if (pattern->kind == PATTERN_UNION)
		put_union(writer, pattern);
	else if (pattern->kind == PATTERN_GRAPH || pattern->kind == PATTERN_SERVICE)
		put_named_group(writer, pattern);
	else if (pattern->kind == PATTERN_JOIN)
	{
		foreach(cell, pattern->inputs)
			put_elements(writer, lfirst(cell), leading && foreach_current_index(cell) == 0);
	}
	else if (leading && pattern->kind != PATTERN_FILTER && !needs_subselect(pattern))
		put_suffixed(writer, pattern);
	else
	{
		writing_break(writer);
		writing_group(writer, pattern);
	}
}
