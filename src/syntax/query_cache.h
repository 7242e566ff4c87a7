/*
 * query_cache.h
 *	  Spares a connection parsing the same query again and again.
 */
#ifndef SYNTAX_QUERY_CACHE_H
#define SYNTAX_QUERY_CACHE_H

#include "syntax/parser.h"

/* As parse_query().  The tree is the caller's own, in the current memory context. */
extern SparqlQuery *query_cache_parse(Str text, const ParseOptions *options);

#endif
