/*
 * wiki.h
 *	  What an undeclared "schema:" means in a request to Wikidata or DBpedia.
 */
#ifndef SYNTAX_WIKI_H
#define SYNTAX_WIKI_H

#include "syntax/parser.h"

/*
 * schema.org names its terms with https, while Wikidata and DBpedia keep the http that it began
 * with.  So in what is sent to an endpoint, an undeclared "schema:" has their meaning if there is a
 * sign of them: one of their hosts or main prefixes.
 */
extern bool wiki_is_suggested(Str text);
extern Str wiki_namespace(const Prefix *prefix);

/* The lookup for a request to the server with these options, which may include a table's. */
extern PrefixLookup wiki_prefixes_for_server(const List *options, Str request);

#endif
