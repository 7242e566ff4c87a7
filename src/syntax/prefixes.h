/*
 * prefixes.h
 *	  Reading the table rdf.prefixes, which everyone may do.
 */
#ifndef SYNTAX_PREFIXES_H
#define SYNTAX_PREFIXES_H

#include "syntax/parser.h"

/* A PrefixLookup: one index probe.  The IRI is allocated in the current memory context. */
extern bool prefixes_lookup(Str prefix, Str *iri);

/*
 * schema.org names its terms with https, while Wikidata and DBpedia keep the http that it began
 * with.  So in what is sent to an endpoint, an undeclared "schema:" has their meaning if there is a
 * sign of them: one of their hosts or main prefixes.
 */
extern bool prefixes_suggest_wiki(Str text);
extern Str prefixes_wiki_namespace(const Prefix *prefix);

/* The lookup for a request to the server with these options, which may include a table's. */
extern PrefixLookup prefixes_for_server(const List *options, Str request);

/* Every Prefix, in order of name. */
extern List *prefixes_all(void);

#endif
