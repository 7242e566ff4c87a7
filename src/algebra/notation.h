/*
 * notation.h
 *	  SPARQL's notation for expressions and paths, shared by the printer and the writer.
 */
#ifndef ALGEBRA_NOTATION_H
#define ALGEBRA_NOTATION_H

#include "algebra/update.h"

/* The leaves are spelled by whoever embeds this. */
typedef struct Notation Notation;

struct Notation
{
	StringInfo out;
	void (*term)(Notation *self, const Term *term);
	void (*var)(Notation *self, VarId var);
	void (*exists)(Notation *self, const Pattern *pattern); /* what follows the keyword */
};

extern void notation_atom(Notation *notation, const Atom *atom);
extern void notation_predicate(Notation *notation, const Atom *predicate);
extern void notation_path(Notation *notation, const PropertyPath *path);
extern void notation_expr(Notation *notation, const SparqlExpr *expr);
extern void notation_aggregate(Notation *notation, const SparqlAggregate *aggregate);
extern void notation_order_key(Notation *notation, const OrderKey *key);

/* One row of VALUES, without brackets. */
extern void notation_row(Notation *notation, const Term *row, int width);

/* The whole of an operation from UPDATE_LOAD on. */
extern void notation_graph_operation(Notation *notation, const UpdateOperation *operation);

/* Is it a number or boolean that reads back as the same term without quotes? */
extern bool notation_is_bare(const Term *term);

extern const char *notation_aggregate_name(AggregateKind kind);

#endif
