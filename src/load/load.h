/*
 * load.h
 *	  Loads an RDF document into the local store, inside the caller's transaction.
 */
#ifndef LOAD_LOAD_H
#define LOAD_LOAD_H

#include "formats/format.h"
#include "formats/source.h"

/* All zeroes is a valid choice. */
typedef struct LoadOptions
{
	const char *graph; /* the IRI of the graph for triples that name none; NULL for the default */
	Format format;	   /* FORMAT_UNKNOWN to guess */
	const char *base;
	bool skip_bad_lines;
} LoadOptions;

/*
 * Reads the source to its end, closes it, and returns the number of quads that were new.  The
 * document gets blank nodes of its own.  The caller checks the privilege to write, and has no
 * store writer open.
 */
extern int64 load_source(Source *source, const LoadOptions *options);

/*
 * Opens a server file or a URL as rdf.load does, if "user" may read it.  SPARQL's LOAD has a
 * stricter rule, and opens its URL through remote/fetch.h.
 */
extern Source *load_open(const char *path_or_url, Oid user);

#endif
