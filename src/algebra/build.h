/*
 * build.h
 *	  Constructors of algebra trees.
 *
 * They never change their arguments, and keep trees flat: a join of joins is one join, and so
 * for UNION, && and ||.  Build a long chain from a list, since flattening copies the lists.
 */
#ifndef ALGEBRA_BUILD_H
#define ALGEBRA_BUILD_H

#include "algebra/algebra.h"

#define RDF_ATOM(name) atom_term(term_iri(STR(RDF_NS name)))

extern TriplePattern *triple_make(Atom subject, Atom predicate, Atom object);

extern PropertyPath *path_link(Term iri);
extern PropertyPath *path_make(PathKind kind, List *parts);

extern SparqlExpr *expr_constant(Term term);
extern SparqlExpr *expr_boolean(bool value);
extern SparqlExpr *expr_integer(int64 value);
extern SparqlExpr *expr_string(Str text);
extern SparqlExpr *expr_variable(VarId var);
extern SparqlExpr *expr_atom(Atom atom);
extern SparqlExpr *expr_call(Builtin builtin, List *args);
extern SparqlExpr *expr_call1(Builtin builtin, SparqlExpr *arg);
extern SparqlExpr *expr_call2(Builtin builtin, SparqlExpr *left, SparqlExpr *right);
extern SparqlExpr *expr_extension(Term function, List *args);
extern SparqlExpr *expr_exists(Pattern *pattern);

/* NULL for no operands, and the operand itself for one. */
extern SparqlExpr *expr_and(List *operands);
extern SparqlExpr *expr_or(List *operands);

/* The operands of an &&, or else the expression alone; NIL for NULL. */
extern List *expr_conjuncts(SparqlExpr *expr);

extern SparqlAggregate *aggregate_make(AggregateKind kind, bool distinct, SparqlExpr *argument,
									   VarId result);
extern OrderKey *order_key_make(SparqlExpr *expr, bool descending);

/* pattern_bgp(NIL) has one empty solution, and pattern_nothing() has none. */
extern Pattern *pattern_bgp(List *triples);
extern Pattern *pattern_nothing(void);
extern Pattern *pattern_values(List *vars, List *rows);

/* Links, inverses and sequences become triples, through new hidden variables. */
extern Pattern *pattern_path(VarTable *vars, Atom subject, PropertyPath *path, Atom object);

/* Both take any number of inputs.  A join keeps their order, and merges adjacent BGPs. */
extern Pattern *pattern_join_all(List *inputs);
extern Pattern *pattern_union(List *inputs);

extern Pattern *pattern_join(Pattern *left, Pattern *right);
extern Pattern *pattern_left_join(Pattern *left, Pattern *right, SparqlExpr *condition);
extern Pattern *pattern_minus(Pattern *left, Pattern *right);
extern Pattern *pattern_extend(Pattern *input, VarId var, SparqlExpr *expr);
extern Pattern *pattern_graph(Pattern *input, Atom name);
extern Pattern *pattern_service(Pattern *input, Atom name, bool silent);
extern Pattern *pattern_group(Pattern *input, List *keys, List *aggregates);
extern Pattern *pattern_project(Pattern *input, List *vars);
extern Pattern *pattern_distinct(Pattern *input);
extern Pattern *pattern_reduced(Pattern *input);

/* A constant key orders nothing, and some endpoints take a number for that of a column. */
extern Pattern *pattern_without_constant_keys(const Pattern *order);

/* With no condition, keys or bounds, these return the input.  Filters merge, as do slices. */
extern Pattern *pattern_filter(Pattern *input, SparqlExpr *condition);
extern Pattern *pattern_order(Pattern *input, List *keys);
extern Pattern *pattern_slice(Pattern *input, int64 offset, int64 limit);

/* A copy of the one node, over other inputs. */
extern Pattern *pattern_with_inputs(const Pattern *pattern, List *inputs);

extern SparqlQuery *query_make(QueryForm form, VarTable *vars, Pattern *pattern);

/* The variables of a SELECT, in order. */
extern List *query_projection(const SparqlQuery *query);

/* "SELECT", "ASK" and so on. */
extern const char *query_form_name(QueryForm form);

static inline bool
expr_is_call(const SparqlExpr *expr, Builtin builtin)
{
	return expr->kind == EXPR_BUILTIN && expr->builtin == builtin;
}

static inline bool
pattern_is_empty_bgp(const Pattern *pattern)
{
	return pattern->kind == PATTERN_BGP && pattern->triples == NIL;
}

#endif
