/*
 * xml_text.h
 *	  XML's names and escapes, and the vocabulary that RDF/XML reserves.
 */
#ifndef FORMATS_XML_TEXT_H
#define FORMATS_XML_TEXT_H

#include "lib/stringinfo.h"

#include "term/str.h"

#define XML_NS "http://www.w3.org/XML/1998/namespace"
#define SPARQL_RESULTS_NS "http://www.w3.org/2005/sparql-results#"

/* Where text is going, which decides what must be escaped. */
typedef enum XmlPlace
{
	XML_ANYWHERE, /* content or an attribute, and keeping to one line */
	XML_CANONICAL_CONTENT,
	XML_CANONICAL_ATTRIBUTE
} XmlPlace;

/* Raises an error for a character that XML 1.0 has no way to express. */
extern void xml_append_escaped(StringInfo out, Str text, XmlPlace place);

extern bool xml_is_space(Str text);

/* The length of the longest NCName with which the text ends. */
extern int xml_name_suffix_length(Str text);

/* Whether rdf:<name> is part of the syntax of RDF/XML, and so names no class or property. */
extern bool xml_is_rdf_syntax_name(Str name);

#endif
