/*
 * format.c
 *	  The document formats, and how each is named.
 */
#include "postgres.h"

#include "formats/format.h"

/* Each list of words is separated by spaces. */
typedef struct FormatNames
{
	const char *title;
	const char *names;
	const char *extensions;
	const char *media_types;
} FormatNames;

static const FormatNames formats[] = {
	[FORMAT_UNKNOWN] = {"RDF", "", "", ""},
	[FORMAT_NTRIPLES] = {"N-Triples", "ntriples n-triples nt", "nt ntriples",
						 "application/n-triples"},
	[FORMAT_NQUADS] = {"N-Quads", "nquads n-quads nq", "nq nquads",
					   "application/n-quads text/x-nquads"},
	[FORMAT_TURTLE] = {"Turtle", "turtle ttl", "ttl turtle n3",
					   "text/turtle application/x-turtle text/n3"},
	[FORMAT_TRIG] = {"TriG", "trig", "trig", "application/trig application/x-trig"},
	[FORMAT_RDFXML] = {"RDF/XML", "rdfxml rdf/xml rdf-xml", "rdf rdfs owl xml",
					   "application/rdf+xml"},
	[FORMAT_JSON] = {"JSON", "json", "srj", "application/sparql-results+json"},
	[FORMAT_XML] = {"XML", "xml", "srx", "application/sparql-results+xml"},
	[FORMAT_CSV] = {"CSV", "csv", "csv", "text/csv"},
	[FORMAT_TSV] = {"TSV", "tsv", "tsv", "text/tab-separated-values"},
};

#define RDF_FORMAT_NAMES "turtle, trig, ntriples, nquads and rdfxml"

/* The format whose list at that offset in FormatNames holds the word, in any case. */
static Format
find_format(size_t list_offset, const char *word, size_t length)
{
	for (int format = 0; format < (int) lengthof(formats); format++)
	{
		const char *p = *(const char *const *) ((const char *) &formats[format] + list_offset);

		while (*p != '\0')
		{
			size_t entry = strcspn(p, " ");

			if (entry == length && pg_strncasecmp(p, word, length) == 0)
				return (Format) format;
			p += entry + (p[entry] == ' ');
		}
	}
	return FORMAT_UNKNOWN;
}

static Format
find_by_name(const char *name)
{
	Format format = find_format(offsetof(FormatNames, names), name, strlen(name));

	return format != FORMAT_UNKNOWN ? format : format_from_media_type(name);
}

Format
format_from_name(const char *name)
{
	Format format = find_by_name(name);

	if (format == FORMAT_UNKNOWN)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("unrecognized format \"%s\"", name),
						errhint("Valid formats are json, xml, csv and tsv for solutions, and %s "
								"for graphs.",
								RDF_FORMAT_NAMES)));
	return format;
}

Format
format_from_rdf_name(const char *name)
{
	Format format = find_by_name(name);

	if (!format_is_rdf(format))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("unrecognized RDF format \"%s\"", name),
						errhint("Valid formats are %s.", RDF_FORMAT_NAMES)));
	return format;
}

Format
format_from_media_type(const char *media_type)
{
	if (media_type == NULL)
		return FORMAT_UNKNOWN;
	return find_format(offsetof(FormatNames, media_types), media_type, strcspn(media_type, "; \t"));
}

Format
format_from_file_name(const char *path_or_url)
{
	const char *end;
	const char *start;

	if (path_or_url == NULL)
		return FORMAT_UNKNOWN;
	end = path_or_url + strcspn(path_or_url, strstr(path_or_url, "://") ? "?#" : "");
	if (end - path_or_url > 3 && pg_strncasecmp(end - 3, ".gz", 3) == 0)
		end -= 3;
	for (start = end; start > path_or_url; start--)
	{
		if (start[-1] == '.')
			return find_format(offsetof(FormatNames, extensions), start, end - start);
	}
	return FORMAT_UNKNOWN;
}

const char *
format_title(Format format)
{
	return formats[format].title;
}
