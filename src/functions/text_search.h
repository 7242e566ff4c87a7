/*
 * text_search.h
 *	  Full-text search in literals: what the functions share with the index.
 */
#ifndef FUNCTIONS_TEXT_SEARCH_H
#define FUNCTIONS_TEXT_SEARCH_H

#include "functions/function.h"

#define TEXT_MATCH_IRI FDW_NS "text_match"
#define TEXT_RANK_IRI FDW_NS "text_rank"

/* The text search configuration that a call's third argument names, or with NULL the default. */
extern Oid text_search_configuration(const Str *name);

/* Its schema and its own name, whether or not it exists. */
extern List *text_search_configuration_names(Str name);

/* A tsvector and a tsquery. */
extern Datum text_search_document(Oid configuration, Str text);
extern Datum text_search_query(Oid configuration, Str text);

#endif
