/*
 * copy.c
 *	  Copies a query with a Mutator, and then all that a Mutator leaves shared.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/build.h"
#include "algebra/copy.h"
#include "algebra/walk.h"

static Term *
copy_terms(const Term *terms, int count)
{
	Term *copy = palloc(count * sizeof(Term));

	for (int i = 0; i < count; i++)
		copy[i] = term_copy(&terms[i]);
	return copy;
}

/* Of a list of arrays of Terms. */
static List *
copy_rows(const List *rows, int width)
{
	List *copy = list_copy(rows);
	ListCell *cell;

	foreach(cell, copy)
		lfirst(cell) = copy_terms(lfirst(cell), width);
	return copy;
}

static Atom
copy_atom(const Atom *atom)
{
	return (Atom){atom->var, term_copy(&atom->term)};
}

static List *
copy_triples(const List *triples)
{
	List *copy = list_copy(triples);
	ListCell *cell;

	foreach(cell, copy)
	{
		const TriplePattern *triple = lfirst(cell);

		lfirst(cell) = triple_make(copy_atom(&triple->subject), copy_atom(&triple->predicate),
								   copy_atom(&triple->object));
	}
	return copy;
}

static PropertyPath *
copy_path(const PropertyPath *path)
{
	PropertyPath *copy = path_make(path->kind, list_copy(path->parts));
	ListCell *cell;

	check_stack_depth();
	copy->iri = term_copy(&path->iri);
	copy->inferred = copy_terms(path->inferred, 2 * path->inferred_count);
	copy->inferred_count = path->inferred_count;
	copy->is_reflexive = path->is_reflexive;
	copy->inferred_nodes = copy_terms(path->inferred_nodes, path->inferred_node_count);
	copy->inferred_node_count = path->inferred_node_count;
	foreach(cell, copy->parts)
		lfirst(cell) = copy_path(lfirst(cell));
	return copy;
}

static SparqlExpr *
copy_expr(Mutator *mutator, const SparqlExpr *expr)
{
	SparqlExpr *copy = mutate_expr_children(mutator, expr);

	copy->term = term_copy(&expr->term);
	return copy;
}

static Pattern *
copy_pattern(Mutator *mutator, const Pattern *pattern)
{
	Pattern *copy = mutate_pattern_children(mutator, pattern);
	ListCell *cell;

	copy->triples = copy_triples(pattern->triples);
	copy->subject = copy_atom(&pattern->subject);
	copy->path = pattern->path != NULL ? copy_path(pattern->path) : NULL;
	copy->object = copy_atom(&pattern->object);
	copy->rows = copy_rows(pattern->rows, list_length(pattern->vars));
	copy->name = copy_atom(&pattern->name);
	foreach(cell, copy->aggregates)
	{
		SparqlAggregate *aggregate = lfirst(cell);

		aggregate->separator = str_copy(aggregate->separator);
	}
	return copy;
}

SparqlQuery *
query_copy(const SparqlQuery *query)
{
	Mutator mutator = {.pattern = copy_pattern, .expr = copy_expr};
	SparqlQuery *copy =
		query_make(query->form, vars_copy(query->vars), mutate_pattern(&mutator, query->pattern));
	ListCell *cell;

	if (query->dataset != NULL)
	{
		copy->dataset = palloc(sizeof(Dataset));
		*copy->dataset = (Dataset){copy_rows(query->dataset->default_graphs, 1),
								   copy_rows(query->dataset->named_graphs, 1)};
	}
	copy->template = copy_triples(query->template);
	foreach(cell, query->described)
	{
		Atom *atom = palloc(sizeof(Atom));

		*atom = copy_atom(lfirst(cell));
		copy->described = lappend(copy->described, atom);
	}
	foreach(cell, query->prefixes)
	{
		const Prefix *original = lfirst(cell);
		Prefix *prefix = palloc(sizeof(Prefix));

		*prefix = (Prefix){str_copy(original->name), str_copy(original->iri)};
		copy->prefixes = lappend(copy->prefixes, prefix);
	}
	return copy;
}
