/*
 * copy.h
 *	  A copy of a query that can outlive it.
 */
#ifndef ALGEBRA_COPY_H
#define ALGEBRA_COPY_H

#include "algebra/algebra.h"

/* Unlike a Mutator's, it shares no memory with the original. */
extern SparqlQuery *query_copy(const SparqlQuery *query);

#endif
