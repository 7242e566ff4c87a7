/*
 * notation.h
 *	  Shorthands for the SPARQL expressions that pushdown builds again and again.
 */
#ifndef FDW_PUSHDOWN_NOTATION_H
#define FDW_PUSHDOWN_NOTATION_H

#include "algebra/build.h"

extern SparqlExpr *sparql_text(const char *text);
extern SparqlExpr *sparql_literal(const char *lexical, Datatype datatype);
extern SparqlExpr *sparql_cast(Datatype datatype, SparqlExpr *argument);
extern SparqlExpr *sparql_call3(Builtin builtin, SparqlExpr *a, SparqlExpr *b, SparqlExpr *c);
extern SparqlExpr *sparql_replace(SparqlExpr *text, const char *regex, const char *replacement);
extern SparqlExpr *sparql_in(SparqlExpr *value, List *elements);
extern SparqlExpr *sparql_has_datatype(SparqlExpr *term, Str datatype);

/* For QUIRK_RECODES_TEXT: the same value, but in the encoding that stored strings have. */
extern SparqlExpr *sparql_as_stored(SparqlExpr *constant);

/* A test that is NULL is true, except in sparql_either(), where it is false. */
extern SparqlExpr *sparql_not(SparqlExpr *test);
extern SparqlExpr *sparql_both(SparqlExpr *a, SparqlExpr *b);
extern SparqlExpr *sparql_either(SparqlExpr *a, SparqlExpr *b);
extern SparqlExpr *sparql_if(SparqlExpr *test, SparqlExpr *then, SparqlExpr *otherwise);

/* Neither is ever an error.  The value is a literal or an error. */
extern SparqlExpr *sparql_or_false(SparqlExpr *test);
extern SparqlExpr *sparql_is_present(SparqlExpr *value);

/* The same call without operands that are "true" or "false", which some endpoints get wrong. */
extern SparqlExpr *sparql_fold(SparqlExpr *expr);

/* An extension that is written as BIND, which endpoints take in more places than (... AS ?var). */
extern Pattern *sparql_bind(Pattern *input, VarId var, SparqlExpr *value);

#endif
