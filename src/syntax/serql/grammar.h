/*
 * grammar.h
 *	  What the parts of the SeRQL parser share.
 */
#ifndef SYNTAX_SERQL_GRAMMAR_H
#define SYNTAX_SERQL_GRAMMAR_H

#include "syntax/lexer.h"

#define SERQL_NS "http://www.openrdf.org/schema/serql#"
#define SESAME_NS "http://www.openrdf.org/schema/sesame#"

typedef struct Serql
{
	Lexer *lexer;
	VarTable *vars;
	Bitmapset *matched; /* the variables in FROM clauses: this query's and those around it */
	List *statements;	/* the TriplePatterns of this query's FROM clauses */
	VarId null_var;		/* one that is never bound; NO_VAR until it is needed */
} Serql;

/* The solutions of a query, and the variables that are its columns. */
typedef struct Table
{
	Pattern *pattern;
	List *columns;
} Table;

typedef enum SetOperator
{
	SET_UNION,
	SET_UNION_ALL,
	SET_MINUS,
	SET_INTERSECT
} SetOperator;

/* paths.c: any number of FROM clauses with their WHERE; and the template of CONSTRUCT. */
extern Pattern *serql_from_where(Serql *serql);
extern List *serql_template(Serql *serql);

/* conditions.c */
extern bool serql_at_variable(const Serql *serql);
extern VarId serql_variable(Serql *serql);
extern bool serql_accept_constant(Serql *serql, Term *term);
extern SparqlExpr *serql_value(Serql *serql);
extern bool serql_is_null(const Serql *serql, const SparqlExpr *expr);
extern SparqlExpr *serql_condition(Serql *serql);

/* query.c: does a query start here, after any opening parentheses? */
extern bool serql_at_query(Serql *serql, const char *keyword);

/* A SELECT in parentheses.  Unless "value" is NULL it has one column, which *value reads. */
extern Pattern *serql_subquery(Serql *serql, SparqlExpr **value);

/* sets.c: n tables with n - 1 SetOperators between them, which group to the right. */
extern Table *serql_combine(Serql *serql, const List *tables, const List *operators);

/* What to project: a subselect sees only those variables of outer queries that it projects. */
extern List *serql_with_outer_variables(const Serql *serql, const Pattern *pattern, List *columns);

/* The triples that a template makes of a pattern's solutions, as a table of the three columns. */
extern Table *serql_triples_table(Serql *serql, Pattern *pattern, const List *template,
								  List *columns);

/* direct.c: the pattern for a triple with serql:directType or its like; NULL for any other. */
extern Pattern *serql_direct_relation(VarTable *vars, const TriplePattern *triple);

#endif
