/*
 * notation.c
 *	  SPARQL's notation for expressions and paths.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/notation.h"
#include "term/chars.h"

typedef enum Precedence
{
	PRECEDENCE_OR,
	PRECEDENCE_AND,
	PRECEDENCE_COMPARISON,
	PRECEDENCE_SUM,
	PRECEDENCE_PRODUCT,
	PRECEDENCE_UNARY,
	PRECEDENCE_PRIMARY
} Precedence;

typedef enum PathPrecedence
{
	PATH_LEVEL_ALTERNATIVE,
	PATH_LEVEL_SEQUENCE,
	PATH_LEVEL_INVERSE,
	PATH_LEVEL_REPEAT,
	PATH_LEVEL_PRIMARY
} PathPrecedence;

static void
put(Notation *notation, const char *text)
{
	appendStringInfoString(notation->out, text);
}

bool
notation_is_bare(const Term *term)
{
	Str text = term->text;
	Datatype datatype;

	if (term->datatype == DT_BOOLEAN)
		return str_equal(text, STR("true")) || str_equal(text, STR("false"));
	if ((term->datatype != DT_INTEGER && term->datatype != DT_DECIMAL) || text.len == 0)
		return false;

	/* Endpoints disagree about a leading plus or point. */
	return chars_match_number(text.data, text.data + text.len, &datatype) == text.len &&
		   datatype == term->datatype && chars_is_digit(text.data[text.data[0] == '-']);
}

void
notation_atom(Notation *notation, const Atom *atom)
{
	if (atom_is_variable(atom))
		notation->var(notation, atom->var);
	else
		notation->term(notation, &atom->term);
}

void
notation_predicate(Notation *notation, const Atom *predicate)
{
	if (!atom_is_variable(predicate) && predicate->term.kind == TERM_IRI &&
		str_equal(predicate->term.text, STR(RDF_NS "type")))
		put(notation, "a");
	else
		notation_atom(notation, predicate);
}

static void
put_path(Notation *notation, const PropertyPath *path, PathPrecedence needed)
{
	static const struct
	{
		PathPrecedence level;
		PathPrecedence part_level;
		const char *before;
		const char *between;
		const char *after;
	} forms[] = {
		[PATH_LINK] = {PATH_LEVEL_PRIMARY, PATH_LEVEL_PRIMARY, "", "", ""},
		[PATH_INVERSE] = {PATH_LEVEL_INVERSE, PATH_LEVEL_REPEAT, "^", "", ""},
		[PATH_SEQUENCE] = {PATH_LEVEL_SEQUENCE, PATH_LEVEL_INVERSE, "", "/", ""},
		[PATH_ALTERNATIVE] = {PATH_LEVEL_ALTERNATIVE, PATH_LEVEL_SEQUENCE, "", "|", ""},
		[PATH_ZERO_OR_ONE] = {PATH_LEVEL_REPEAT, PATH_LEVEL_PRIMARY, "", "", "?"},
		[PATH_ZERO_OR_MORE] = {PATH_LEVEL_REPEAT, PATH_LEVEL_PRIMARY, "", "", "*"},
		[PATH_ONE_OR_MORE] = {PATH_LEVEL_REPEAT, PATH_LEVEL_PRIMARY, "", "", "+"},
		[PATH_NEGATED] = {PATH_LEVEL_PRIMARY, PATH_LEVEL_PRIMARY, "!(", "|", ")"},
	};
	bool bracket = forms[path->kind].level < needed;
	ListCell *cell;

	check_stack_depth();
	if (bracket)
		put(notation, "(");
	put(notation, forms[path->kind].before);
	if (path->kind == PATH_LINK)
		notation->term(notation, &path->iri);
	foreach(cell, path->parts)
	{
		if (foreach_current_index(cell) > 0)
			put(notation, forms[path->kind].between);
		put_path(notation, lfirst(cell), forms[path->kind].part_level);
	}
	put(notation, forms[path->kind].after);
	if (bracket)
		put(notation, ")");
}

void
notation_path(Notation *notation, const PropertyPath *path)
{
	put_path(notation, path, PATH_LEVEL_ALTERNATIVE);
}

static bool
is_not_exists(const SparqlExpr *expr)
{
	return expr_is_call(expr, FN_NOT) && ((SparqlExpr *) linitial(expr->args))->kind == EXPR_EXISTS;
}

static Precedence
precedence_of(const SparqlExpr *expr)
{
	/* After a sign, a number needs brackets to stay apart from it. */
	if (expr->kind == EXPR_CONSTANT && expr->term.datatype != DT_BOOLEAN &&
		notation_is_bare(&expr->term))
		return PRECEDENCE_UNARY;
	if (expr->kind != EXPR_BUILTIN || is_not_exists(expr))
		return PRECEDENCE_PRIMARY;
	switch (expr->builtin)
	{
		case FN_OR:
			return PRECEDENCE_OR;
		case FN_AND:
			return PRECEDENCE_AND;
		case FN_IN:
		case FN_NOT_IN:
		case FN_EQUAL:
		case FN_NOT_EQUAL:
		case FN_LESS:
		case FN_LESS_OR_EQUAL:
		case FN_GREATER:
		case FN_GREATER_OR_EQUAL:
			return PRECEDENCE_COMPARISON;
		case FN_ADD:
		case FN_SUBTRACT:
			return PRECEDENCE_SUM;
		case FN_MULTIPLY:
		case FN_DIVIDE:
			return PRECEDENCE_PRODUCT;
		case FN_NOT:
		case FN_UNARY_PLUS:
		case FN_UNARY_MINUS:
			return PRECEDENCE_UNARY;
		default:
			return PRECEDENCE_PRIMARY;
	}
}

static void
put_operand(Notation *notation, const SparqlExpr *expr, Precedence needed)
{
	bool bracket = precedence_of(expr) < needed;

	if (bracket)
		put(notation, "(");
	notation_expr(notation, expr);
	if (bracket)
		put(notation, ")");
}

static void
put_arguments(Notation *notation, const List *args, int first)
{
	ListCell *cell;

	put(notation, "(");
	for_each_from(cell, args, first)
	{
		if (foreach_current_index(cell) > first)
			put(notation, ", ");
		notation_expr(notation, lfirst(cell));
	}
	put(notation, ")");
}

static void
put_infix(Notation *notation, const SparqlExpr *expr, Precedence precedence)
{
	ListCell *cell;

	foreach(cell, expr->args)
	{
		const SparqlExpr *operand = lfirst(cell);

		/* Some engines read a - b - c from the right, so only sums and products go unbracketed. */
		if (foreach_current_index(cell) == 0 && expr_is_call(operand, expr->builtin) &&
			(expr->builtin == FN_ADD || expr->builtin == FN_MULTIPLY))
		{
			notation_expr(notation, operand);
			continue;
		}
		if (foreach_current_index(cell) > 0)
			appendStringInfo(notation->out, " %s ", builtin_name(expr->builtin));
		put_operand(notation, operand, precedence + 1);
	}
}

static void
put_builtin(Notation *notation, const SparqlExpr *expr)
{
	Precedence precedence = precedence_of(expr);

	if (is_not_exists(expr))
	{
		put(notation, "NOT ");
		notation_expr(notation, linitial(expr->args));
	}
	else if (precedence == PRECEDENCE_PRIMARY)
	{
		put(notation, builtin_name(expr->builtin));
		put_arguments(notation, expr->args, 0);
	}
	else if (precedence == PRECEDENCE_UNARY)
	{
		put(notation, builtin_name(expr->builtin));
		put_operand(notation, linitial(expr->args), PRECEDENCE_PRIMARY);
	}
	else if (expr->builtin == FN_IN || expr->builtin == FN_NOT_IN)
	{
		put_operand(notation, linitial(expr->args), PRECEDENCE_SUM);
		appendStringInfo(notation->out, " %s ", builtin_name(expr->builtin));
		put_arguments(notation, expr->args, 1);
	}
	else
		put_infix(notation, expr, precedence);
}

void
notation_expr(Notation *notation, const SparqlExpr *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (expr->kind)
	{
		case EXPR_CONSTANT:
			notation->term(notation, &expr->term);
			break;
		case EXPR_VARIABLE:
			notation->var(notation, expr->var);
			break;
		case EXPR_BUILTIN:
			put_builtin(notation, expr);
			break;
		case EXPR_EXTENSION:
			notation->term(notation, &expr->term);
			put_arguments(notation, expr->args, 0);
			break;
		case EXPR_EXISTS:
			put(notation, "EXISTS ");
			notation->exists(notation, expr->pattern);
			break;
	}
}

const char *
notation_aggregate_name(AggregateKind kind)
{
	static const char *const names[] = {
		[AGGREGATE_COUNT] = "COUNT",
		[AGGREGATE_SUM] = "SUM",
		[AGGREGATE_AVG] = "AVG",
		[AGGREGATE_MIN] = "MIN",
		[AGGREGATE_MAX] = "MAX",
		[AGGREGATE_SAMPLE] = "SAMPLE",
		[AGGREGATE_GROUP_CONCAT] = "GROUP_CONCAT",
	};

	return names[kind];
}

void
notation_aggregate(Notation *notation, const SparqlAggregate *aggregate)
{
	put(notation, notation_aggregate_name(aggregate->kind));
	put(notation, aggregate->distinct ? "(DISTINCT " : "(");
	if (aggregate->argument == NULL)
		put(notation, "*");
	else
		notation_expr(notation, aggregate->argument);
	if (aggregate->kind == AGGREGATE_GROUP_CONCAT)
	{
		Term separator = term_literal(aggregate->separator, DT_STRING);

		put(notation, "; SEPARATOR=");
		notation->term(notation, &separator);
	}
	put(notation, ")");
}

void
notation_order_key(Notation *notation, const OrderKey *key)
{
	bool bare = !key->descending && key->expr->kind == EXPR_VARIABLE;

	if (!bare)
		put(notation, key->descending ? "DESC(" : "ASC(");
	notation_expr(notation, key->expr);
	if (!bare)
		put(notation, ")");
}

void
notation_row(Notation *notation, const Term *row, int width)
{
	CHECK_FOR_INTERRUPTS();
	for (int i = 0; i < width; i++)
	{
		if (i > 0)
			put(notation, " ");
		if (row[i].kind == TERM_UNBOUND)
			put(notation, "UNDEF");
		else
			notation->term(notation, &row[i]);
	}
}

static void
put_graph_ref(Notation *notation, const GraphRef *ref)
{
	static const char *const keywords[] = {"DEFAULT", "GRAPH ", "NAMED", "ALL"};

	put(notation, keywords[ref->kind]);
	if (ref->kind == GRAPH_REF_IRI)
		notation->term(notation, &ref->iri);
}

void
notation_graph_operation(Notation *notation, const UpdateOperation *operation)
{
	put(notation, update_kind_name(operation->kind));
	put(notation, operation->silent ? " SILENT " : " ");
	if (operation->kind == UPDATE_LOAD)
	{
		notation->term(notation, &operation->source.iri);
		if (operation->target.kind == GRAPH_REF_DEFAULT)
			return;
		put(notation, " INTO ");
	}
	else if (operation->kind >= UPDATE_ADD)
	{
		put_graph_ref(notation, &operation->source);
		put(notation, " TO ");
	}
	put_graph_ref(notation, &operation->target);
}
