/*
 * build.c
 *	  Constructors of algebra trees.
 */
#include "postgres.h"

#include "common/int.h"
#include "miscadmin.h"

#include "algebra/build.h"

TriplePattern *
triple_make(Atom subject, Atom predicate, Atom object)
{
	TriplePattern *triple = palloc(sizeof(TriplePattern));

	*triple = (TriplePattern){subject, predicate, object};
	return triple;
}

PropertyPath *
path_link(Term iri)
{
	PropertyPath *path = path_make(PATH_LINK, NIL);

	path->iri = iri;
	return path;
}

PropertyPath *
path_make(PathKind kind, List *parts)
{
	PropertyPath *path;

	if ((kind == PATH_SEQUENCE || kind == PATH_ALTERNATIVE) && list_length(parts) == 1)
		return linitial(parts);
	path = palloc(sizeof(PropertyPath));
	*path = (PropertyPath){.kind = kind, .parts = parts};
	return path;
}

static SparqlExpr *
new_expr(SparqlExprKind kind)
{
	SparqlExpr *expr = palloc(sizeof(SparqlExpr));

	*expr = (SparqlExpr){.kind = kind, .var = NO_VAR};
	return expr;
}

SparqlExpr *
expr_constant(Term term)
{
	SparqlExpr *expr = new_expr(EXPR_CONSTANT);

	expr->term = term;
	return expr;
}

SparqlExpr *
expr_boolean(bool value)
{
	return expr_constant(term_literal(value ? STR("true") : STR("false"), DT_BOOLEAN));
}

SparqlExpr *
expr_integer(int64 value)
{
	return expr_constant(term_literal(str_from_cstring(psprintf(INT64_FORMAT, value)), DT_INTEGER));
}

SparqlExpr *
expr_string(Str text)
{
	return expr_constant(term_literal(text, DT_STRING));
}

SparqlExpr *
expr_variable(VarId var)
{
	SparqlExpr *expr = new_expr(EXPR_VARIABLE);

	expr->var = var;
	return expr;
}

SparqlExpr *
expr_atom(Atom atom)
{
	return atom_is_variable(&atom) ? expr_variable(atom.var) : expr_constant(atom.term);
}

static List *
flatten_operands(Builtin connective, List *operands)
{
	List *flat = NIL;
	ListCell *cell;

	foreach(cell, operands)
	{
		SparqlExpr *operand = lfirst(cell);

		if (expr_is_call(operand, connective))
			flat = list_concat(flat, operand->args);
		else
			flat = lappend(flat, operand);
	}
	return flat;
}

SparqlExpr *
expr_call(Builtin builtin, List *args)
{
	SparqlExpr *expr;

	if (builtin == FN_AND || builtin == FN_OR)
	{
		if (list_length(args) < 2)
			return args == NIL ? NULL : linitial(args);
		args = flatten_operands(builtin, args);
	}
	expr = new_expr(EXPR_BUILTIN);
	expr->builtin = builtin;
	expr->args = args;
	return expr;
}

SparqlExpr *
expr_call1(Builtin builtin, SparqlExpr *arg)
{
	return expr_call(builtin, list_make1(arg));
}

SparqlExpr *
expr_call2(Builtin builtin, SparqlExpr *left, SparqlExpr *right)
{
	return expr_call(builtin, list_make2(left, right));
}

SparqlExpr *
expr_extension(Term function, List *args)
{
	SparqlExpr *expr = new_expr(EXPR_EXTENSION);

	expr->term = function;
	expr->args = args;
	return expr;
}

SparqlExpr *
expr_exists(Pattern *pattern)
{
	SparqlExpr *expr = new_expr(EXPR_EXISTS);

	expr->pattern = pattern;
	return expr;
}

SparqlExpr *
expr_and(List *operands)
{
	return expr_call(FN_AND, operands);
}

SparqlExpr *
expr_or(List *operands)
{
	return expr_call(FN_OR, operands);
}

List *
expr_conjuncts(SparqlExpr *expr)
{
	if (expr == NULL)
		return NIL;
	return expr_is_call(expr, FN_AND) ? list_copy(expr->args) : list_make1(expr);
}

SparqlAggregate *
aggregate_make(AggregateKind kind, bool distinct, SparqlExpr *argument, VarId result)
{
	SparqlAggregate *aggregate = palloc(sizeof(SparqlAggregate));

	*aggregate = (SparqlAggregate){kind, distinct, argument, STR(" "), result};
	return aggregate;
}

OrderKey *
order_key_make(SparqlExpr *expr, bool descending)
{
	OrderKey *key = palloc(sizeof(OrderKey));

	*key = (OrderKey){expr, descending};
	return key;
}

static Pattern *
new_pattern(PatternKind kind, List *inputs)
{
	Pattern *pattern = palloc0(sizeof(Pattern));

	pattern->kind = kind;
	pattern->inputs = inputs;
	pattern->subject.var = pattern->object.var = pattern->name.var = pattern->var = NO_VAR;
	pattern->limit = NO_LIMIT;
	return pattern;
}

Pattern *
pattern_bgp(List *triples)
{
	Pattern *pattern = new_pattern(PATTERN_BGP, NIL);

	pattern->triples = triples;
	return pattern;
}

Pattern *
pattern_nothing(void)
{
	/* More endpoints understand this than an empty VALUES. */
	return pattern_filter(pattern_bgp(NIL), expr_boolean(false));
}

Pattern *
pattern_values(List *vars, List *rows)
{
	Pattern *pattern = new_pattern(PATTERN_VALUES, NIL);

	pattern->vars = vars;
	pattern->rows = rows;
	return pattern;
}

Pattern *
pattern_path(VarTable *vars, Atom subject, PropertyPath *path, Atom object)
{
	Pattern *pattern;

	check_stack_depth();
	if (path->kind == PATH_LINK)
		return pattern_bgp(list_make1(triple_make(subject, atom_term(path->iri), object)));
	if (path->kind == PATH_INVERSE)
		return pattern_path(vars, object, linitial(path->parts), subject);
	if (path->kind == PATH_SEQUENCE)
	{
		List *steps = NIL;
		ListCell *cell;

		foreach(cell, path->parts)
		{
			Atom next = lnext(path->parts, cell) ? atom_variable(vars_add_hidden(vars)) : object;

			steps = lappend(steps, pattern_path(vars, subject, lfirst(cell), next));
			subject = next;
		}
		return pattern_join_all(steps);
	}
	pattern = new_pattern(PATTERN_PATH, NIL);
	pattern->subject = subject;
	pattern->path = path;
	pattern->object = object;
	return pattern;
}

static List *
flatten_inputs(PatternKind kind, List *inputs)
{
	List *flat = NIL;
	ListCell *cell;

	foreach(cell, inputs)
	{
		Pattern *input = lfirst(cell);

		flat = input->kind == kind ? list_concat(flat, input->inputs) : lappend(flat, input);
	}
	return flat;
}

Pattern *
pattern_join_all(List *inputs)
{
	List *merged = NIL;
	List *triples = NIL;
	ListCell *cell;

	if (list_length(inputs) == 1)
		return linitial(inputs);

	inputs = flatten_inputs(PATTERN_JOIN, inputs);
	foreach(cell, inputs)
	{
		Pattern *input = lfirst(cell);

		if (input->kind == PATTERN_BGP)
		{
			triples = list_concat(triples, input->triples);
			continue;
		}
		if (triples != NIL)
			merged = lappend(merged, pattern_bgp(triples));
		triples = NIL;
		merged = lappend(merged, input);
	}
	if (triples != NIL || merged == NIL)
		merged = lappend(merged, pattern_bgp(triples));
	return list_length(merged) == 1 ? linitial(merged) : new_pattern(PATTERN_JOIN, merged);
}

Pattern *
pattern_union(List *inputs)
{
	if (list_length(inputs) < 2)
		return inputs == NIL ? pattern_nothing() : linitial(inputs);
	return new_pattern(PATTERN_UNION, flatten_inputs(PATTERN_UNION, inputs));
}

Pattern *
pattern_join(Pattern *left, Pattern *right)
{
	return pattern_join_all(list_make2(left, right));
}

Pattern *
pattern_left_join(Pattern *left, Pattern *right, SparqlExpr *condition)
{
	Pattern *pattern = new_pattern(PATTERN_LEFT_JOIN, list_make2(left, right));

	pattern->expr = condition;
	return pattern;
}

Pattern *
pattern_minus(Pattern *left, Pattern *right)
{
	return new_pattern(PATTERN_MINUS, list_make2(left, right));
}

Pattern *
pattern_extend(Pattern *input, VarId var, SparqlExpr *expr)
{
	Pattern *pattern = new_pattern(PATTERN_EXTEND, list_make1(input));

	pattern->var = var;
	pattern->expr = expr;
	return pattern;
}

Pattern *
pattern_graph(Pattern *input, Atom name)
{
	Pattern *pattern = new_pattern(PATTERN_GRAPH, list_make1(input));

	pattern->name = name;
	return pattern;
}

Pattern *
pattern_service(Pattern *input, Atom name, bool silent)
{
	Pattern *pattern = new_pattern(PATTERN_SERVICE, list_make1(input));

	pattern->name = name;
	pattern->silent = silent;
	return pattern;
}

Pattern *
pattern_group(Pattern *input, List *keys, List *aggregates)
{
	Pattern *pattern = new_pattern(PATTERN_GROUP, list_make1(input));

	pattern->vars = keys;
	pattern->aggregates = aggregates;
	return pattern;
}

Pattern *
pattern_project(Pattern *input, List *vars)
{
	Pattern *pattern = new_pattern(PATTERN_PROJECT, list_make1(input));

	pattern->vars = vars;
	return pattern;
}

Pattern *
pattern_distinct(Pattern *input)
{
	return new_pattern(PATTERN_DISTINCT, list_make1(input));
}

Pattern *
pattern_reduced(Pattern *input)
{
	return new_pattern(PATTERN_REDUCED, list_make1(input));
}

Pattern *
pattern_filter(Pattern *input, SparqlExpr *condition)
{
	Pattern *pattern;

	if (condition == NULL)
		return input;
	if (input->kind == PATTERN_FILTER)
	{
		condition = expr_call2(FN_AND, input->expr, condition);
		input = pattern_input(input);
	}
	pattern = new_pattern(PATTERN_FILTER, list_make1(input));
	pattern->expr = condition;
	return pattern;
}

Pattern *
pattern_order(Pattern *input, List *keys)
{
	Pattern *pattern;

	if (keys == NIL)
		return input;
	pattern = new_pattern(PATTERN_ORDER, list_make1(input));
	pattern->order = keys;
	return pattern;
}

Pattern *
pattern_without_constant_keys(const Pattern *order)
{
	List *keys = NIL;
	ListCell *cell;

	foreach(cell, order->order)
		if (((OrderKey *) lfirst(cell))->expr->kind != EXPR_CONSTANT)
			keys = lappend(keys, lfirst(cell));
	return pattern_order(pattern_input(order), keys);
}

Pattern *
pattern_slice(Pattern *input, int64 offset, int64 limit)
{
	Pattern *pattern;

	if (offset == 0 && limit == NO_LIMIT)
		return input;
	if (input->kind == PATTERN_SLICE)
	{
		if (input->limit != NO_LIMIT)
		{
			int64 left = Max(input->limit - offset, 0);

			limit = limit == NO_LIMIT ? left : Min(limit, left);
		}
		if (pg_add_s64_overflow(offset, input->offset, &offset))
			offset = PG_INT64_MAX;
		input = pattern_input(input);
	}
	pattern = new_pattern(PATTERN_SLICE, list_make1(input));
	pattern->offset = Min(offset, SLICE_MAX);
	pattern->limit = Min(limit, SLICE_MAX);
	return pattern;
}

Pattern *
pattern_with_inputs(const Pattern *pattern, List *inputs)
{
	Pattern *copy = palloc(sizeof(Pattern));

	*copy = *pattern;
	copy->inputs = inputs;
	return copy;
}

SparqlQuery *
query_make(QueryForm form, VarTable *vars, Pattern *pattern)
{
	SparqlQuery *query = palloc(sizeof(SparqlQuery));

	*query = (SparqlQuery){.form = form, .vars = vars, .pattern = pattern};
	return query;
}

List *
query_projection(const SparqlQuery *query)
{
	const Pattern *pattern = query->pattern;

	if (query->form != QUERY_SELECT)
		return NIL;
	while (pattern->kind != PATTERN_PROJECT)
	{
		if (list_length(pattern->inputs) != 1)
			elog(ERROR, "SELECT query has no projection");
		pattern = pattern_input(pattern);
	}
	return pattern->vars;
}

const char *
query_form_name(QueryForm form)
{
	static const char *const names[] = {"SELECT", "ASK", "CONSTRUCT", "DESCRIBE"};

	return names[form];
}
