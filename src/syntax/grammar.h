/*
 * grammar.h
 *	  What the parts of the SPARQL parser share.  It descends recursively, one token ahead, and
 *	  builds algebra as it goes, following section 18.2 of the Recommendation.
 */
#ifndef SYNTAX_GRAMMAR_H
#define SYNTAX_GRAMMAR_H

#include "syntax/lexer.h"

typedef struct Parser
{
	Lexer *lexer;
	const ParseOptions *options; /* of an update; may be NULL */
	VarTable *vars;
	List **aggregates;	  /* where to collect them; NULL where they are not allowed */
	Bitmapset *ungrouped; /* in HAVING and ORDER BY, the variables that are not keys */

	/* A blank node's label is good within one scope: a basic graph pattern or a template. */
	int blank_scope;
	int blank_scope_count;
	int first_pattern_scope; /* labels before it belong to earlier operations */
	NameMap *label_numbers;	 /* positions in "labels" */
	List *labels;
	int blank_term_count;
} Parser;

/* Where triples stand, which decides what they may hold. */
typedef enum TriplesPlace
{
	TRIPLES_PATTERN,
	TRIPLES_CONSTRUCT_WHERE,
	TRIPLES_TEMPLATE,
	TRIPLES_DELETE_TEMPLATE,
	TRIPLES_INSERT_DATA,
	TRIPLES_DELETE_DATA
} TriplesPlace;

/* parse_triples.c */
extern bool grammar_at_triples(const Parser *parser);
extern VarId grammar_variable(Parser *parser);
extern Atom grammar_variable_or_iri(Parser *parser);
extern Atom grammar_bound_value(Parser *parser);
extern PropertyPath *grammar_path(Parser *parser);
extern void grammar_begin_blank_scope(Parser *parser);
extern Term grammar_new_blank_term(Parser *parser);

/* Both read triples as far as they go, with the dots between and after them. */
extern Pattern *grammar_triples_block(Parser *parser);
extern List *grammar_triples_template(Parser *parser, TriplesPlace place);

/* parse_expr.c */
extern SparqlExpr *grammar_expr(Parser *parser);
extern SparqlExpr *grammar_variable_expr(Parser *parser);
extern bool grammar_at_constraint(const Parser *parser);
extern SparqlExpr *grammar_constraint(Parser *parser);

/* parse_pattern.c */
extern Pattern *grammar_group(Parser *parser);
extern Pattern *grammar_data_block(Parser *parser);

/* parse_query.c */
extern void grammar_prologue(Parser *parser);
extern Pattern *grammar_subselect(Parser *parser);

/* Any number of clauses that start with the keyword, FROM or USING; NULL for none. */
extern Dataset *grammar_dataset(Parser *parser, const char *keyword);

#endif
