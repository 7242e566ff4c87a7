/*
 * bindings.h
 *	  Giving values to the variables of a request before it runs.
 *
 * The value takes the variable's place everywhere, subqueries and nested FILTERs included, and a
 * variable that the query selects still comes out.  It is an error to bind one that the request
 * assigns with AS.
 */
#ifndef ALGEBRA_BINDINGS_H
#define ALGEBRA_BINDINGS_H

#include "algebra/update.h"

/* "values" has a term for each variable of the request: an unbound one to leave it alone. */
extern SparqlQuery *bindings_apply_to_query(const SparqlQuery *query, const Term *values);
extern SparqlUpdate *bindings_apply_to_update(const SparqlUpdate *update, const Term *values);

#endif
