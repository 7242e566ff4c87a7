/*
 * naming.h
 *	  SQL names for classes and properties.
 */
#ifndef FDW_IMPORT_NAMING_H
#define FDW_IMPORT_NAMING_H

#include "nodes/pg_list.h"

/* A name that is wanted: "stem", then the IRI's local name in snake_case, then "suffix". */
typedef struct NameRequest
{
	const char *stem; /* NULL for none */
	const char *iri;
	const char *suffix; /* likewise */
	const char **name;	/* receives the result */
} NameRequest;

/* Names that must differ from each other. */
typedef struct NameSpace NameSpace;

extern NameSpace *naming_create(void);
extern void naming_reserve(NameSpace *space, const char *name);

extern NameRequest *naming_request(const char *stem, const char *iri, const char *suffix,
								   const char **name);

/* Gives each NameRequest a free name.  The order of the list does not matter. */
extern void naming_assign(NameSpace *space, List *requests);

#endif
