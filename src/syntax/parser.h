/*
 * parser.h
 *	  From SPARQL or SeRQL text to algebra.
 *
 * A tree is allocated in the current memory context, and does not point into the text or the
 * options.  A syntax error gives the line, the column and what was expected.
 */
#ifndef SYNTAX_PARSER_H
#define SYNTAX_PARSER_H

#include "algebra/names.h"
#include "algebra/update.h"

typedef enum QueryLanguage
{
	LANGUAGE_SPARQL,
	LANGUAGE_SERQL
} QueryLanguage;

/* Sets *iri to the namespace of a prefix, if it knows it. */
typedef bool (*PrefixLookup)(Str prefix, Str *iri);

/* All zeroes, or a NULL pointer, means SPARQL with no base and only the prefixes it declares. */
typedef struct ParseOptions
{
	QueryLanguage language;
	Str base;						/* without one, relative IRIs stay as they are written */
	PrefixLookup fallback_prefixes; /* for undeclared prefixes; usually prefixes_lookup */

	/* Variables that may stand in INSERT DATA and DELETE DATA, with their positions in "values". */
	NameMap *bound;
	const Term *values;
} ParseOptions;

extern SparqlQuery *parse_query(Str text, const ParseOptions *options);
extern SparqlUpdate *parse_update(Str text, const ParseOptions *options);

/* For options and arguments that are written as in SPARQL: <iri> or prefix:name, and a path. */
extern Term parse_iri(Str text, const ParseOptions *options);
extern PropertyPath *parse_path(Str text, const ParseOptions *options);

/* "sparql" or "serql", in any case; raises an error for any other name. */
extern QueryLanguage parse_language_name(const char *name);

#endif
