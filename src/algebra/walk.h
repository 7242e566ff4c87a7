/*
 * walk.h
 *	  Visiting and copying algebra trees.  Any callback may be NULL.
 */
#ifndef ALGEBRA_WALK_H
#define ALGEBRA_WALK_H

#include "algebra/algebra.h"

/* Visits a node before its children, and enters expressions and the patterns of EXISTS. */
typedef struct Walker Walker;

struct Walker
{
	/* These return whether to go on into the node's variables and children. */
	bool (*pattern)(Walker *self, const Pattern *pattern);
	bool (*expr)(Walker *self, const SparqlExpr *expr);

	/* Called for each mention, whether it binds, reads or projects the variable. */
	void (*var)(Walker *self, VarId var);
	void *arg;
};

extern void walk_pattern(Walker *walker, const Pattern *pattern);
extern void walk_expr(Walker *walker, const SparqlExpr *expr);
extern void walk_triple(Walker *walker, const TriplePattern *triple);
extern void walk_query(Walker *walker, const SparqlQuery *query);

/* Makes a changed copy.  Terms, paths and the rows of VALUES are shared with the original. */
typedef struct Mutator Mutator;

struct Mutator
{
	/* These return the replacement, usually with the help of mutate_*_children(). */
	Pattern *(*pattern)(Mutator *self, const Pattern *pattern);
	SparqlExpr *(*expr)(Mutator *self, const SparqlExpr *expr);

	/* Replaces each mention. */
	VarId (*var)(Mutator *self, VarId var);
	void *arg;
};

extern Pattern *mutate_pattern(Mutator *mutator, const Pattern *pattern);
extern SparqlExpr *mutate_expr(Mutator *mutator, const SparqlExpr *expr);

/* Copy the node itself, and mutate what is in it. */
extern Pattern *mutate_pattern_children(Mutator *mutator, const Pattern *pattern);
extern SparqlExpr *mutate_expr_children(Mutator *mutator, const SparqlExpr *expr);

/* Copies in which each variable v has become map[v], which may belong to another VarTable. */
extern Pattern *pattern_map_vars(const Pattern *pattern, const VarId *map);
extern SparqlExpr *expr_map_vars(const SparqlExpr *expr, const VarId *map);

extern bool pattern_contains(const Pattern *pattern, PatternKind kind);

/* Does it call a volatile builtin, or an extension function other than a cast or one of ours? */
extern bool expr_is_volatile(const SparqlExpr *expr);

/* Two EXISTS are equal only if they share their pattern. */
extern bool expr_equal(const SparqlExpr *a, const SparqlExpr *b);

#endif
