/*
 * media.h
 *	  Media types: the formats that we read and write, and content negotiation.
 */
#ifndef ENDPOINT_MEDIA_H
#define ENDPOINT_MEDIA_H

#include <stdbool.h>

typedef struct Format
{
	const char *name;		  /* as the SQL functions know it */
	const char *content_type; /* what we send */
	const char *types[4];	  /* what we answer to: the registered type, then others in use */
	const char *extensions[4];
} Format;

/* Each is in our order of preference, and ends in an entry without a name. */
extern const Format media_solution_formats[];
extern const Format media_boolean_formats[];
extern const Format media_graph_formats[];

/* Whether a Content-Type, which may be NULL, is of the type, whatever its parameters. */
extern bool media_type_is(const char *content_type, const char *type);

/* Whether a Content-Type leaves the charset open, or names UTF-8 or its subset ASCII. */
extern bool media_is_utf8(const char *content_type);

/* How much an Accept header, which may be NULL, wants a type: 0 for not at all. */
extern int media_preference(const char *accept, const char *type);

/* These return NULL if none of the formats fits. */
extern const Format *media_negotiate(const Format *formats, const char *accept);
extern const Format *media_find_by_type(const Format *formats, const char *content_type);
extern const Format *media_find_by_name(const Format *formats, const char *name_or_extension);

/* The registered types, for a message. The caller frees the result. */
extern char *media_list_types(const Format *formats);

#endif /* ENDPOINT_MEDIA_H */
