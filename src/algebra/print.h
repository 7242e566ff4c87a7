/*
 * print.h
 *	  Algebra as text for people to read.  To get SPARQL, see syntax/writer.h.
 */
#ifndef ALGEBRA_PRINT_H
#define ALGEBRA_PRINT_H

#include "algebra/update.h"

/* An operator a line, indented.  Equal trees print alike, however their variables are numbered. */
extern char *print_query(const SparqlQuery *query);
extern char *print_update(const SparqlUpdate *update);

/* These append to one line, in SPARQL's notation.  The pattern of an EXISTS is left out. */
extern void print_atom(StringInfo out, const VarTable *vars, const Atom *atom);
extern void print_path(StringInfo out, const PropertyPath *path);
extern void print_expr(StringInfo out, const VarTable *vars, const SparqlExpr *expr);
extern void print_aggregate(StringInfo out, const VarTable *vars, const SparqlAggregate *aggregate);

#endif
