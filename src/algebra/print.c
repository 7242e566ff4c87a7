/*
 * print.c
 *	  Algebra as text for people to read.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/notation.h"
#include "algebra/print.h"

/* Indentation stops here, or the text of a long chain would grow with its square. */
#define MAX_INDENT 100

typedef struct Printer
{
	Notation notation;
	const VarTable *vars;
	int *hidden_numbers; /* in order of printing; NULL to use the variables' names */
	int hidden_count;
	List *exists; /* patterns met on the current line, to be printed under it */
} Printer;

static void
put(Printer *printer, const char *text)
{
	appendStringInfoString(printer->notation.out, text);
}

static void
put_term(Notation *notation, const Term *term)
{
	if (notation_is_bare(term))
		appendBinaryStringInfo(notation->out, term->text.data, term->text.len);
	else
		term_append_ntriples(notation->out, term);
}

static void
put_var(Notation *notation, VarId var)
{
	Printer *printer = (Printer *) notation;

	if (printer->hidden_numbers == NULL || !vars_looks_hidden(printer->vars, var))
	{
		appendStringInfo(notation->out, "?%s", vars_name(printer->vars, var));
		return;
	}
	if (printer->hidden_numbers[var] == 0)
		printer->hidden_numbers[var] = ++printer->hidden_count;
	appendStringInfo(notation->out, "??%d", printer->hidden_numbers[var]);
}

static void
defer_exists(Notation *notation, const Pattern *pattern)
{
	Printer *printer = (Printer *) notation;

	put(printer, "{...}");
	printer->exists = lappend(printer->exists, unconstify(Pattern *, pattern));
}

static Printer
line_printer(StringInfo out, const VarTable *vars)
{
	return (Printer){.notation = {out, put_term, put_var, defer_exists}, .vars = vars};
}

static Printer
tree_printer(const VarTable *vars)
{
	Printer printer = line_printer(makeStringInfo(), vars);

	printer.hidden_numbers = palloc0(vars_count(vars) * sizeof(int));
	return printer;
}

static void
start_line(Printer *printer, int depth, const char *text)
{
	CHECK_FOR_INTERRUPTS();
	if (printer->notation.out->len > 0)
		put(printer, "\n");
	appendStringInfoSpaces(printer->notation.out, 2 * Min(depth, MAX_INDENT));
	put(printer, text);
}

static void
put_triple(Printer *printer, const TriplePattern *triple)
{
	notation_atom(&printer->notation, &triple->subject);
	put(printer, " ");
	notation_atom(&printer->notation, &triple->predicate);
	put(printer, " ");
	notation_atom(&printer->notation, &triple->object);
}

static void
put_triple_lines(Printer *printer, int depth, const List *triples)
{
	ListCell *cell;

	foreach(cell, triples)
	{
		start_line(printer, depth, "");
		put_triple(printer, lfirst(cell));
	}
}

/* What follows the operator's name on its line. */
static void
put_parameters(Printer *printer, const Pattern *pattern)
{
	Notation *notation = &printer->notation;
	ListCell *cell;

	if (pattern->kind == PATTERN_PATH)
	{
		put(printer, " ");
		notation_atom(notation, &pattern->subject);
		put(printer, " ");
		notation_path(notation, pattern->path);
		put(printer, " ");
		notation_atom(notation, &pattern->object);
	}
	else if (pattern->kind == PATTERN_GRAPH || pattern->kind == PATTERN_SERVICE)
	{
		put(printer, pattern->silent ? " silent " : " ");
		notation_atom(notation, &pattern->name);
	}
	else if (pattern->kind == PATTERN_EXTEND)
	{
		put(printer, " ");
		put_var(notation, pattern->var);
		put(printer, " :=");
	}
	else if (pattern->kind == PATTERN_SLICE)
	{
		if (pattern->offset > 0)
			appendStringInfo(notation->out, " offset " INT64_FORMAT, pattern->offset);
		if (pattern->limit != NO_LIMIT)
			appendStringInfo(notation->out, " limit " INT64_FORMAT, pattern->limit);
	}

	if (pattern->expr != NULL)
	{
		put(printer, " ");
		notation_expr(notation, pattern->expr);
	}
	foreach(cell, pattern->vars)
	{
		put(printer, " ");
		put_var(notation, lfirst_int(cell));
	}
	foreach(cell, pattern->aggregates)
	{
		const SparqlAggregate *aggregate = lfirst(cell);

		put(printer, " (");
		put_var(notation, aggregate->result);
		put(printer, " := ");
		notation_aggregate(notation, aggregate);
		put(printer, ")");
	}
	foreach(cell, pattern->order)
	{
		put(printer, " ");
		notation_order_key(notation, lfirst(cell));
	}
}

static void
put_pattern(Printer *printer, int depth, const Pattern *pattern)
{
	static const char *const names[] = {
		[PATTERN_BGP] = "bgp",			 [PATTERN_PATH] = "path",
		[PATTERN_VALUES] = "values",	 [PATTERN_JOIN] = "join",
		[PATTERN_UNION] = "union",		 [PATTERN_LEFT_JOIN] = "leftjoin",
		[PATTERN_MINUS] = "minus",		 [PATTERN_FILTER] = "filter",
		[PATTERN_EXTEND] = "extend",	 [PATTERN_GRAPH] = "graph",
		[PATTERN_SERVICE] = "service",	 [PATTERN_GROUP] = "group",
		[PATTERN_ORDER] = "order",		 [PATTERN_PROJECT] = "project",
		[PATTERN_DISTINCT] = "distinct", [PATTERN_REDUCED] = "reduced",
		[PATTERN_SLICE] = "slice",
	};
	List *exists;
	ListCell *cell;

	check_stack_depth();
	printer->exists = NIL;
	start_line(printer, depth, names[pattern->kind]);
	put_parameters(printer, pattern);

	exists = printer->exists;
	foreach(cell, exists)
	{
		start_line(printer, depth + 1, "exists");
		put_pattern(printer, depth + 2, lfirst(cell));
	}
	put_triple_lines(printer, depth + 1, pattern->triples);
	foreach(cell, pattern->rows)
	{
		start_line(printer, depth + 1, "(");
		notation_row(&printer->notation, lfirst(cell), list_length(pattern->vars));
		put(printer, ")");
	}
	foreach(cell, pattern->inputs)
		put_pattern(printer, depth + 1, lfirst(cell));
}

static void
put_graph_lines(Printer *printer, const char *label, const List *graphs)
{
	ListCell *cell;

	foreach(cell, graphs)
	{
		start_line(printer, 1, label);
		put_term(&printer->notation, lfirst(cell));
	}
}

static void
put_dataset(Printer *printer, const Dataset *dataset)
{
	if (dataset == NULL)
		return;
	put_graph_lines(printer, "from ", dataset->default_graphs);
	put_graph_lines(printer, "from named ", dataset->named_graphs);
}

char *
print_query(const SparqlQuery *query)
{
	Printer printer = tree_printer(query->vars);
	ListCell *cell;

	put(&printer, query_form_name(query->form));
	foreach(cell, query->described)
	{
		put(&printer, " ");
		notation_atom(&printer.notation, lfirst(cell));
	}
	if (query->form == QUERY_CONSTRUCT)
	{
		start_line(&printer, 1, "template");
		put_triple_lines(&printer, 2, query->template);
	}
	put_dataset(&printer, query->dataset);
	put_pattern(&printer, 1, query->pattern);
	return printer.notation.out->data;
}

static void
put_quads(Printer *printer, const char *label, const List *quads)
{
	ListCell *cell;

	if (quads != NIL)
		start_line(printer, 1, label);
	foreach(cell, quads)
	{
		const QuadPattern *quad = lfirst(cell);

		start_line(printer, 2, "");
		put_triple(printer, &quad->triple);
		if (quad_pattern_has_graph(quad))
		{
			put(printer, " ");
			notation_atom(&printer->notation, &quad->graph);
		}
	}
}

char *
print_update(const SparqlUpdate *update)
{
	Printer printer = tree_printer(update->vars);
	ListCell *cell;

	foreach(cell, update->operations)
	{
		const UpdateOperation *operation = lfirst(cell);

		if (operation->kind >= UPDATE_LOAD)
		{
			start_line(&printer, 0, "");
			notation_graph_operation(&printer.notation, operation);
			continue;
		}
		start_line(&printer, 0, update_kind_name(operation->kind));
		if (operation->with.kind != TERM_UNBOUND)
		{
			start_line(&printer, 1, "with ");
			put_term(&printer.notation, &operation->with);
		}
		put_quads(&printer, "delete", operation->delete_quads);
		put_quads(&printer, "insert", operation->insert_quads);
		put_dataset(&printer, operation->using);
		if (operation->where != NULL)
			put_pattern(&printer, 1, operation->where);
	}
	return printer.notation.out->data;
}

void
print_atom(StringInfo out, const VarTable *vars, const Atom *atom)
{
	Printer printer = line_printer(out, vars);

	notation_atom(&printer.notation, atom);
}

void
print_path(StringInfo out, const PropertyPath *path)
{
	Printer printer = line_printer(out, NULL);

	notation_path(&printer.notation, path);
}

void
print_expr(StringInfo out, const VarTable *vars, const SparqlExpr *expr)
{
	Printer printer = line_printer(out, vars);

	notation_expr(&printer.notation, expr);
}

void
print_aggregate(StringInfo out, const VarTable *vars, const SparqlAggregate *aggregate)
{
	Printer printer = line_printer(out, vars);

	notation_aggregate(&printer.notation, aggregate);
}
