/*
 * format.h
 *	  The document formats, and how each is named.
 */
#ifndef FORMATS_FORMAT_H
#define FORMATS_FORMAT_H

typedef enum Format
{
	FORMAT_UNKNOWN = 0,

	/* RDF */
	FORMAT_NTRIPLES,
	FORMAT_NQUADS,
	FORMAT_TURTLE,
	FORMAT_TRIG,
	FORMAT_RDFXML,

	/* query results */
	FORMAT_JSON,
	FORMAT_XML,
	FORMAT_CSV,
	FORMAT_TSV
} Format;

/* An Accept header for a request that wants RDF. */
#define FORMAT_ACCEPT_RDF                                                                          \
	"text/turtle, application/n-triples, application/trig;q=0.9, application/n-quads;q=0.9, "      \
	"application/rdf+xml;q=0.8, */*;q=0.1"

static inline bool
format_is_rdf(Format format)
{
	return format >= FORMAT_NTRIPLES && format <= FORMAT_RDFXML;
}

static inline bool
format_has_graphs(Format format)
{
	return format == FORMAT_NQUADS || format == FORMAT_TRIG;
}

/* These take a name as a user gives it, and raise an error that lists the valid ones. */
extern Format format_from_name(const char *name);
extern Format format_from_rdf_name(const char *name);

/* These give FORMAT_UNKNOWN for NULL, and for what they do not recognize. */
extern Format format_from_media_type(const char *media_type);
extern Format format_from_file_name(const char *path_or_url);

/* As in "N-Triples", for messages. */
extern const char *format_title(Format format);

#endif
