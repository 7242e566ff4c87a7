/*
 * simplify.c
 *	  Takes out of a local query the precautions that the store's contents make needless.
 *
 * A plan must be right for any data: it converts each term to its column's type, tests its
 * datatype, and matches properties that nobody reads in case they have two values.  At execution
 * the store can tell that all prices are integers, one to a product.  What remains is then the
 * query that someone who knew the data would have written.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "fdw/scan/facts.h"
#include "fdw/scan/simplify.h"
#include "functions/column.h"
#include "term/iri.h"

#define SORTS_EXACT (SORTS_INTEGER | SORT_OF(ID_DECIMAL))
#define SORTS_DATE_TIME (SORT_OF(ID_DATE_TIME) | SORT_OF(ID_DATE_TIME_UTC))

typedef struct Simplifier
{
	Store *store;
	const Pattern *root;
	double touched_rows;
	bool has_service;

	/* Where the walk is: a graph, unbound for the default one, or NULL if that is not known. */
	const Term *graph;

	/* By variable. */
	TermSorts *sorts; /* that any pattern may bind it to; 0 until they are asked for */
	int *mentions;
} Simplifier;

static const Term default_graph = {TERM_UNBOUND};

static const Term *
graph_inside(const Simplifier *simplifier, const Pattern *pattern)
{
	if (pattern->kind == PATTERN_GRAPH)
		return pattern->name.var == NO_VAR ? &pattern->name.term : NULL;
	return simplifier->graph;
}

/* Within one basic graph pattern a variable must suit all its places. */
static TermSorts
sorts_in_triples(Store *store, const Term *graph, const List *triples, VarId var)
{
	TermSorts sorts = SORTS_ANY;
	const ListCell *cell;

	foreach(cell, triples)
	{
		const TriplePattern *triple = lfirst(cell);

		if (triple->subject.var == var || triple->predicate.var == var)
			sorts &= SORTS_NODE;
		if (triple->object.var == var && triple->predicate.var == NO_VAR && graph != NULL)
			sorts &= facts_object_sorts(store, graph, &triple->predicate.term);
	}
	return sorts;
}

typedef struct SortSearch
{
	Simplifier *simplifier;
	VarId var;
	TermSorts sorts;
} SortSearch;

static bool
triples_mention(const List *triples, VarId var)
{
	const ListCell *cell;

	foreach(cell, triples)
	{
		const TriplePattern *triple = lfirst(cell);

		if (triple->subject.var == var || triple->predicate.var == var || triple->object.var == var)
			return true;
	}
	return false;
}

static bool
computes(const Pattern *pattern, VarId var)
{
	ListCell *cell;

	foreach(cell, pattern->aggregates)
	{
		if (((SparqlAggregate *) lfirst(cell))->result == var)
			return true;
	}
	return (pattern->kind == PATTERN_EXTEND && pattern->var == var) ||
		   (pattern->kind == PATTERN_PATH &&
			(pattern->subject.var == var || pattern->object.var == var)) ||
		   (pattern->kind == PATTERN_GRAPH && pattern->name.var == var) ||
		   (pattern->kind == PATTERN_VALUES && list_member_int(pattern->vars, var));
}

static bool
add_sorts(Walker *walker, const Pattern *pattern)
{
	SortSearch *search = walker->arg;
	Simplifier *simplifier = search->simplifier;
	const Term *outside = simplifier->graph;

	if (computes(pattern, search->var))
		search->sorts = SORTS_ANY;
	else if (triples_mention(pattern->triples, search->var))
		search->sorts |=
			sorts_in_triples(simplifier->store, simplifier->graph, pattern->triples, search->var);
	if (pattern->kind != PATTERN_GRAPH)
		return true;

	simplifier->graph = graph_inside(simplifier, pattern);
	walk_pattern(walker, pattern_input(pattern));
	simplifier->graph = outside;
	return false;
}

/* Is the expression a variable that only ever has terms of these sorts? */
static bool
is_only(Simplifier *simplifier, const SparqlExpr *expr, TermSorts allowed)
{
	SortSearch search = {simplifier, expr->var};
	Walker walker = {.pattern = add_sorts, .arg = &search};
	const Term *graph = simplifier->graph;

	if (expr->kind != EXPR_VARIABLE)
		return false;

	if (simplifier->sorts[expr->var] == 0)
	{
		simplifier->graph = &default_graph;
		walk_pattern(&walker, simplifier->root);
		simplifier->graph = graph;
		simplifier->sorts[expr->var] = search.sorts;
	}
	return (simplifier->sorts[expr->var] & ~allowed) == 0;
}

/* The sorts of term that are their own value in a column. */
static TermSorts
unconverted_sorts(const ColumnCall *call)
{
	switch (call->typmod < 0 ? call->type : InvalidOid)
	{
		case BOOLOID:
			return SORT_OF(ID_BOOLEAN);
		case INT2OID:
			return SORT_OF(ID_INTEGER);
		case INT4OID:
			return SORT_OF(ID_INTEGER) | SORT_BEYOND_INT2;
		case INT8OID:
			return SORTS_INTEGER;
		case NUMERICOID:
			return call->canonical ? SORT_OF(ID_DECIMAL) : SORTS_EXACT;
		case DATEOID:
			return SORT_OF(ID_DATE);
		case TIMESTAMPOID:
			return call->canonical ? SORT_OF(ID_DATE_TIME) : SORTS_DATE_TIME;
		case TIMESTAMPTZOID:
			return call->canonical ? SORT_OF(ID_DATE_TIME_UTC) : SORTS_DATE_TIME;
		default:
			return 0;
	}
}

static bool
is_never_nan(Simplifier *simplifier, const SparqlExpr *expr)
{
	if (expr->kind == EXPR_CONSTANT)
		return expr->term.datatype == DT_INTEGER || expr->term.datatype == DT_DECIMAL;
	return is_only(simplifier, expr, SORTS_EXACT);
}

/* Where only one term can have the text, the engine can look it up. */
static SparqlExpr *
simplify_equality(Simplifier *simplifier, SparqlExpr *equality)
{
	SparqlExpr *left = linitial(equality->args);
	SparqlExpr *right = lsecond(equality->args);

	if (right->kind != EXPR_CONSTANT || right->term.datatype != DT_STRING)
		return equality;
	if (is_only(simplifier, left, SORT_OF(ID_STRING)))
		return expr_call2(FN_SAME_TERM, left, right);
	if (expr_is_call(left, FN_STR) && iri_is_valid(right->term.text) &&
		is_only(simplifier, linitial(left->args), SORT_OF(ID_IRI)))
		return expr_call2(FN_SAME_TERM, linitial(left->args),
						  expr_constant(term_iri(right->term.text)));
	return equality;
}

/* Each of these rewrites keeps an error for an unbound variable an error. */
static SparqlExpr *
simplify_call(Simplifier *simplifier, SparqlExpr *expr)
{
	SparqlExpr *first = expr->args != NIL ? linitial(expr->args) : NULL;
	ColumnCall call;

	if (column_call_read(expr, &call))
	{
		if (call.type == TEXTOID && call.typmod < 0 &&
			is_only(simplifier, first, ~SORT_OF(ID_BLANK)))
			return simplify_call(simplifier, expr_call1(FN_STR, first));
		return is_only(simplifier, first, unconverted_sorts(&call)) ? first : expr;
	}
	if (expr_is_call(expr, FN_STR) && is_only(simplifier, first, SORT_OF(ID_STRING)))
		return first;
	if (expr_is_call(expr, FN_EQUAL))
		return simplify_equality(simplifier, expr);
	if (expr_is_call(expr, FN_IF) && expr_is_call(first, FN_IS_LITERAL) &&
		expr_equal(linitial(first->args), lthird(expr->args)) &&
		is_only(simplifier, lthird(expr->args), SORTS_NODE))
		return lthird(expr->args);
	if (expr_is_call(expr, FN_NOT) &&
		(expr_is_call(first, FN_LESS) || expr_is_call(first, FN_LESS_OR_EQUAL)) &&
		is_never_nan(simplifier, linitial(first->args)) &&
		is_never_nan(simplifier, lsecond(first->args)))
		return expr_call(first->builtin == FN_LESS ? FN_GREATER_OR_EQUAL : FN_GREATER, first->args);
	return expr;
}

static SparqlExpr *
simplify_expr(Mutator *mutator, const SparqlExpr *expr)
{
	return simplify_call(mutator->arg, mutate_expr_children(mutator, expr));
}

static TermSorts
sorts_of_datatype(Str iri)
{
	switch (datatype_from_iri(iri))
	{
		case DT_STRING:
			return SORT_OF(ID_STRING);
		case DT_BOOLEAN:
			return SORT_OF(ID_BOOLEAN);
		case DT_INTEGER:
			return SORTS_INTEGER;
		case DT_DECIMAL:
			return SORT_OF(ID_DECIMAL);
		case DT_DATE:
			return SORT_OF(ID_DATE);
		case DT_DATE_TIME:
			return SORTS_DATE_TIME;
		default:
			return 0;
	}
}

/* The sorts of term for which a test of a variable is sure to be true; 0 if it is no such test. */
static TermSorts
read_sort_test(const SparqlExpr *test, VarId *var)
{
	const SparqlExpr *tested = test->args != NIL ? linitial(test->args) : NULL;
	TermSorts sorts;

	if (expr_is_call(test, FN_IS_IRI))
		sorts = SORT_OF(ID_IRI);
	else if (expr_is_call(test, FN_IS_LITERAL))
		sorts = ~SORTS_NODE;
	else if (expr_is_call(test, FN_EQUAL) && expr_is_call(tested, FN_DATATYPE) &&
			 ((SparqlExpr *) lsecond(test->args))->term.kind == TERM_IRI &&
			 ((SparqlExpr *) lsecond(test->args))->kind == EXPR_CONSTANT)
	{
		sorts = sorts_of_datatype(((SparqlExpr *) lsecond(test->args))->term.text);
		tested = linitial(tested->args);
	}
	else
		return 0;
	*var = tested->var;
	return tested->kind == EXPR_VARIABLE ? sorts : 0;
}

/* A literal that passes a test of a variable's language or datatype, if that is what it is. */
static bool
read_tag_test(const SparqlExpr *test, VarId *var, Term *model)
{
	const SparqlExpr *tag;
	const SparqlExpr *wanted;

	if (!expr_is_call(test, FN_EQUAL))
		return false;
	tag = linitial(test->args);
	wanted = lsecond(test->args);
	if (wanted->kind != EXPR_CONSTANT)
		return false;

	if (expr_is_call(tag, FN_DATATYPE) && wanted->term.kind == TERM_IRI)
		*model = term_typed_literal(STR(""), wanted->term.text);
	else if (expr_is_call(tag, FN_LANG) && wanted->term.datatype == DT_STRING)
		*model = (Term){TERM_LITERAL, DT_LANG_STRING, .tag = wanted->term.text};
	else
		return false;

	*var = ((SparqlExpr *) linitial(tag->args))->var;
	return ((SparqlExpr *) linitial(tag->args))->kind == EXPR_VARIABLE;
}

/* Some triples that every solution matches, and their graph. */
static List *
required_triples(const Simplifier *simplifier, const Pattern *pattern, const Term **graph)
{
	while (pattern->kind == PATTERN_LEFT_JOIN || pattern->kind == PATTERN_EXTEND)
		pattern = pattern_input(pattern);
	if (pattern->kind == PATTERN_JOIN)
		pattern = llast(pattern->inputs);
	*graph = graph_inside(simplifier, pattern);
	return pattern->kind == PATTERN_GRAPH ? pattern_input(pattern)->triples : pattern->triples;
}

static bool
passes_sort_test(Simplifier *simplifier, const SparqlExpr *test, const Pattern *input)
{
	VarId var;
	TermSorts allowed = read_sort_test(test, &var);
	const Term *graph;
	List *triples = required_triples(simplifier, input, &graph);

	if (allowed == 0)
		return false;
	if ((sorts_in_triples(simplifier->store, graph, triples, var) & ~allowed) == 0)
		return true;
	return bms_is_member(var, scope_certain(input)) &&
		   is_only(simplifier, expr_variable(var), allowed);
}

static bool
passes_tag_test(Simplifier *simplifier, const SparqlExpr *test, const Pattern *input)
{
	const Term *graph;
	VarId var;
	Term model;
	ListCell *cell;

	if (!read_tag_test(test, &var, &model))
		return false;
	foreach(cell, required_triples(simplifier, input, &graph))
	{
		const TriplePattern *triple = lfirst(cell);

		if (graph != NULL && triple->object.var == var && triple->predicate.var == NO_VAR &&
			facts_objects_are_like(simplifier->store, graph, &triple->predicate.term, &model,
								   simplifier->touched_rows))
			return true;
	}
	return false;
}

static SparqlExpr *
drop_sure_tests(Simplifier *simplifier, SparqlExpr *condition, const Pattern *input)
{
	List *kept = NIL;
	ListCell *cell;

	foreach(cell, expr_conjuncts(condition))
	{
		if (!passes_sort_test(simplifier, lfirst(cell), input) &&
			!passes_tag_test(simplifier, lfirst(cell), input))
			kept = lappend(kept, lfirst(cell));
	}
	return expr_and(kept);
}

static void
count_mention(Walker *walker, VarId var)
{
	((Simplifier *) walker->arg)->mentions[var]++;
}

static bool
note_service(Walker *walker, const Pattern *pattern)
{
	((Simplifier *) walker->arg)->has_service |= pattern->kind == PATTERN_SERVICE;
	return true;
}

static int
count_mentions(const SparqlExpr *expr, VarId var)
{
	ListCell *cell;
	int count;

	if (expr == NULL)
		return 0;

	check_stack_depth();
	count = expr->kind == EXPR_VARIABLE && expr->var == var;
	foreach(cell, expr->args)
		count += count_mentions(lfirst(cell), var);
	return count;
}

/* Is it an OPTIONAL of one property that nothing else reads, and that cannot add a row? */
static bool
is_idle_optional(Simplifier *simplifier, const Pattern *join)
{
	const Pattern *right = pattern_right_input(join);
	const Term *graph = graph_inside(simplifier, right);
	const TriplePattern *triple;
	const Pattern *left = pattern_input(join);

	if (right->kind == PATTERN_GRAPH)
		right = pattern_input(right);
	if (graph == NULL || list_length(right->triples) != 1)
		return false;

	triple = linitial(right->triples);
	if (triple->predicate.var != NO_VAR || triple->object.var == NO_VAR ||
		simplifier->mentions[triple->object.var] !=
			1 + count_mentions(join->expr, triple->object.var))
		return false;

	while (left->kind == PATTERN_LEFT_JOIN)
		left = pattern_input(left);
	return (triple->subject.var == NO_VAR ||
			bms_is_member(triple->subject.var, scope_certain(left))) &&
		   facts_is_single_valued(simplifier->store, graph, &triple->predicate.term,
								  simplifier->touched_rows);
}

static Pattern *
simplify_pattern(Mutator *mutator, const Pattern *pattern)
{
	Simplifier *simplifier = mutator->arg;
	const Term *outside = simplifier->graph;
	Pattern *copy;

	while (pattern->kind == PATTERN_LEFT_JOIN && is_idle_optional(simplifier, pattern))
		pattern = pattern_input(pattern);

	simplifier->graph = graph_inside(simplifier, pattern);
	copy = mutate_pattern_children(mutator, pattern);
	simplifier->graph = outside;

	if (copy->kind == PATTERN_FILTER)
		return pattern_filter(pattern_input(copy),
							  drop_sure_tests(simplifier, copy->expr, pattern_input(copy)));
	if (copy->kind == PATTERN_LEFT_JOIN)
		copy->expr = drop_sure_tests(simplifier, copy->expr, pattern_right_input(copy));
	return copy;
}

const SparqlQuery *
simplify_query(const SparqlQuery *query, Store *store, double touched_rows)
{
	Simplifier simplifier = {.store = store,
							 .root = query->pattern,
							 .touched_rows = touched_rows,
							 .graph = &default_graph};
	Mutator mutator = {.pattern = simplify_pattern, .expr = simplify_expr, .arg = &simplifier};
	Walker survey = {.pattern = note_service, .var = count_mention, .arg = &simplifier};
	SparqlQuery *simple;

	simplifier.sorts = palloc0(vars_count(query->vars) * sizeof(TermSorts));
	simplifier.mentions = palloc0(vars_count(query->vars) * sizeof(int));
	walk_pattern(&survey, query->pattern);
	if (query->dataset != NULL || simplifier.has_service)
		return query;

	simple = palloc(sizeof(SparqlQuery));
	*simple = *query;
	simple->pattern = mutate_pattern(&mutator, query->pattern);
	return simple;
}
