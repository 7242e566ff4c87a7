/*
 * bind.c
 *	  Puts the values of parameters in the place of their placeholders.
 *
 * NULL becomes an error where a value is wanted, and otherwise a term that matches nothing.  An
 * IRI that an endpoint's parser might refuse is made by IRI() instead: it then matches if the
 * endpoint does hold such a thing, and otherwise does no harm.
 */
#include "postgres.h"

#include "algebra/walk.h"
#include "fdw/pushdown/notation.h"
#include "fdw/scan/bind.h"
#include "syntax/writer.h"

typedef struct Binder
{
	VarTable *vars;
	RemoteServer *remote;
	List *parameters;
	int count;
	List **terms; /* by parameter: none for NULL, and any number for an array */
} Binder;

static List *
only(Term term)
{
	return list_make1(memcpy(palloc(sizeof(Term)), &term, sizeof(Term)));
}

static bool
find_terms(const Binder *binder, const Term *placeholder, List **terms)
{
	int number = encoding_placeholder_number(placeholder);

	if (number < 0 || number >= binder->count)
		return false;
	*terms = binder->terms[number];
	return true;
}

static bool
is_doubtful(const Binder *binder, const Term *term)
{
	if (binder->remote == NULL || term->kind != TERM_IRI || encoding_is_writable(term))
		return false;
	return !write_accepts_term(term) ||
		   !remote_server_has_quirk(binder->remote, QUIRK_ABORTS_ON_ERROR);
}

static SparqlExpr *
iri_from_text(const Binder *binder, SparqlExpr *text)
{
	if (remote_server_has_quirk(binder->remote, QUIRK_ABORTS_ON_ERROR))
		return expr_call1(FN_IRI, text);
	return expr_call2(FN_COALESCE, expr_call1(FN_IRI, text), expr_constant(encoding_nothing()));
}

static SparqlExpr *
term_expr(const Binder *binder, const Term *term)
{
	if (is_doubtful(binder, term))
		return iri_from_text(binder, expr_string(term->text));
	if (binder->remote != NULL && remote_server_has_quirk(binder->remote, QUIRK_RECODES_TEXT))
		return sparql_as_stored(expr_constant(*term));
	return expr_constant(*term);
}

/* An endpoint that cannot hold so many digits fails on the sum, and takes the nearest double. */
static SparqlExpr *
scalar_expr(const Binder *binder, const Term *placeholder, const Term *term)
{
	const Parameter *parameter =
		list_nth(binder->parameters, encoding_placeholder_number(placeholder));

	if (binder->remote == NULL || parameter->encoding.kind != ENCODE_VALUE ||
		!encoding_is_long_numeral(term) ||
		remote_server_has_quirk(binder->remote, QUIRK_ABORTS_ON_ERROR))
		return term_expr(binder, term);
	return expr_call2(FN_COALESCE, expr_call2(FN_ADD, expr_constant(*term), expr_integer(0)),
					  expr_constant(term_literal(term->text, DT_DOUBLE)));
}

static SparqlExpr *
bind_list(Mutator *mutator, const SparqlExpr *test, List *terms)
{
	List *elements = NIL;
	SparqlExpr *result;
	ListCell *cell;

	foreach(cell, terms)
		elements = lappend(elements, term_expr(mutator->arg, lfirst(cell)));
	result = sparql_in(mutate_expr(mutator, linitial(test->args)),
					   elements != NIL ? elements : list_make1(expr_constant(encoding_nothing())));
	return test->builtin == FN_IN ? result : sparql_not(result);
}

static SparqlExpr *
bind_expr(Mutator *mutator, const SparqlExpr *expr)
{
	Binder *binder = mutator->arg;
	List *terms;

	if (expr->kind == EXPR_CONSTANT && find_terms(binder, &expr->term, &terms))
		return terms != NIL ? scalar_expr(binder, &expr->term, linitial(terms)) :
							  expr_variable(vars_add_hidden(binder->vars));

	if ((expr_is_call(expr, FN_IN) || expr_is_call(expr, FN_NOT_IN)) &&
		list_length(expr->args) == 2)
	{
		const SparqlExpr *element = lsecond(expr->args);

		if (element->kind == EXPR_CONSTANT && find_terms(binder, &element->term, &terms))
			return bind_list(mutator, expr, terms);
	}
	return sparql_fold(mutate_expr_children(mutator, expr));
}

/* Adds to "before" a pattern that must be joined in to give the atom its value. */
static Atom
bind_atom(Binder *binder, Atom atom, List **before)
{
	List *terms;
	Term term;
	VarId var;

	if (atom.var != NO_VAR || !find_terms(binder, &atom.term, &terms))
		return atom;

	term = terms != NIL ? *(Term *) linitial(terms) : encoding_nothing();
	if (!is_doubtful(binder, &term))
		return atom_term(term);

	var = vars_add_hidden(binder->vars);
	*before = lappend(*before, pattern_extend(pattern_bgp(NIL), var, term_expr(binder, &term)));
	return atom_variable(var);
}

static Pattern *
bind_values(Binder *binder, VarId var, List *terms)
{
	List *vars = list_make1_int(var);
	List *literals = NIL;
	List *texts = NIL;
	bool has_doubts = false;
	Pattern *iris;
	VarId text;
	ListCell *cell;

	foreach(cell, terms)
		has_doubts |= is_doubtful(binder, lfirst(cell));

	/* Not every endpoint takes VALUES without rows. */
	if (!has_doubts)
		return pattern_values(vars, terms != NIL ? terms : only(encoding_nothing()));

	foreach(cell, terms)
	{
		Term *term = lfirst(cell);

		if (term->kind == TERM_IRI)
			texts = list_concat(texts, only(term_literal(term->text, DT_STRING)));
		else
			literals = lappend(literals, term);
	}

	text = vars_add_hidden(binder->vars);
	iris = pattern_extend(pattern_values(list_make1_int(text), texts), var,
						  iri_from_text(binder, expr_variable(text)));
	return literals != NIL ? pattern_union(list_make2(iris, pattern_values(vars, literals))) : iris;
}

static Pattern *
bind_pattern(Mutator *mutator, const Pattern *pattern)
{
	Binder *binder = mutator->arg;
	List *before = NIL;
	List *terms;
	Pattern *copy;
	ListCell *cell;

	if (pattern->kind == PATTERN_VALUES && list_length(pattern->vars) == 1 &&
		list_length(pattern->rows) == 1 && find_terms(binder, linitial(pattern->rows), &terms))
		return bind_values(binder, linitial_int(pattern->vars), terms);

	copy = mutate_pattern_children(mutator, pattern);
	if (copy->kind == PATTERN_ORDER)
		return pattern_without_constant_keys(copy);

	foreach(cell, copy->triples)
	{
		const TriplePattern *triple = lfirst(cell);

		lfirst(cell) = triple_make(bind_atom(binder, triple->subject, &before),
								   bind_atom(binder, triple->predicate, &before),
								   bind_atom(binder, triple->object, &before));
	}
	if (copy->kind == PATTERN_PATH)
	{
		copy->subject = bind_atom(binder, copy->subject, &before);
		copy->object = bind_atom(binder, copy->object, &before);
	}
	else if (copy->kind == PATTERN_GRAPH)
		copy->name = bind_atom(binder, copy->name, &before);

	return before != NIL ? pattern_join_all(lappend(before, copy)) : copy;
}

SparqlQuery *
bind_parameters(const SparqlQuery *query, List *parameters, const NullableDatum *values,
				RemoteServer *remote)
{
	SparqlQuery *bound = palloc(sizeof(SparqlQuery));
	Binder binder = {.remote = remote, .parameters = parameters, .count = list_length(parameters)};
	Mutator mutator = {.pattern = bind_pattern, .expr = bind_expr, .arg = &binder};

	*bound = *query;
	if (parameters == NIL)
		return bound;

	binder.terms = palloc0(binder.count * sizeof(List *));
	for (int i = 0; i < binder.count; i++)
	{
		const Parameter *parameter = list_nth(parameters, i);

		if (values[i].isnull && parameter->encoding.kind == ENCODE_VALUE)
			continue;
		if (values[i].isnull)
			binder.terms[i] = only(encoding_nothing());
		else if (parameter->is_array)
			binder.terms[i] = encoding_apply_to_array(&parameter->encoding, values[i].value);
		else
			binder.terms[i] = only(encoding_apply(&parameter->encoding, values[i].value));
	}

	bound->vars = binder.vars = vars_copy(query->vars);
	bound->pattern = mutate_pattern(&mutator, query->pattern);
	return bound;
}
