/*
 * scope.h
 *	  Which variables a pattern binds, and which a tree mentions.
 *
 * Each call walks the tree, and returns a new set of VarIds, hidden ones included.
 */
#ifndef ALGEBRA_SCOPE_H
#define ALGEBRA_SCOPE_H

#include "algebra/algebra.h"

/* Those that some solution may bind: "in scope", as the Recommendation says. */
extern Bitmapset *scope_possible(const Pattern *pattern);

/* Those that every solution binds. */
extern Bitmapset *scope_certain(const Pattern *pattern);

/* Those that appear anywhere, even under EXISTS, MINUS or a projection that hides them. */
extern Bitmapset *scope_pattern_mentions(const Pattern *pattern);
extern Bitmapset *scope_expr_mentions(const SparqlExpr *expr);

/* Those of an expression outside any EXISTS. */
extern Bitmapset *scope_expr_operands(const SparqlExpr *expr);

/* What SELECT * means: the named variables in scope, in order of first appearance in the text. */
extern List *scope_visible(const VarTable *vars, const Pattern *pattern);

/* Between sets and integer lists. */
extern List *scope_to_list(const Bitmapset *set);
extern Bitmapset *scope_from_list(const List *vars);

#endif
