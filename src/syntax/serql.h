/*
 * serql.h
 *	  The SeRQL parser, which parse_query() calls.
 */
#ifndef SYNTAX_SERQL_H
#define SYNTAX_SERQL_H

#include "syntax/parser.h"

extern SparqlQuery *serql_parse(Str text, const ParseOptions *options);

#endif
