/*
 * source.h
 *	  The graph that is being imported, and how it is profiled.
 */
#ifndef FDW_IMPORT_SOURCE_H
#define FDW_IMPORT_SOURCE_H

#include "fdw/import/profile.h"
#include "remote/server.h"

#define MAX_NAMES_IN_NOTICE 20

typedef struct ImportSource
{
	const char *server_name;
	RemoteServer *server; /* NULL for the local store */
	Term graph;			  /* unbound for the default one */
	const char *language; /* in lower case, or NULL */
	int sample_size;
	Profile *profile;
} ImportSource;

/* A group pattern, as SPARQL text, that matches "pattern" in the graph. */
extern char *source_in_graph(const ImportSource *source, const char *pattern);

/*
 * Both add a LIMIT to a SELECT, and give its rows as arrays of Term.  They lower the limit for as
 * long as an endpoint refuses or cuts the answer, which is whole if it has fewer rows than that.
 * The second is for a query that we can do without: it returns its failure, or NULL.
 */
extern List *source_select(const ImportSource *source, const char *query, int64 *limit);
extern ErrorData *source_try_select(const ImportSource *source, const char *query, int64 *limit,
									List **rows);

/* Profiles every class exactly, in one pass. */
extern void local_profile(ImportSource *source);

/* The first lists an endpoint's classes with their sizes; the second profiles some of them. */
extern void sample_list_classes(ImportSource *source);
extern void sample_profile(ImportSource *source, List *classes);

#endif
