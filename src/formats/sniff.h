/*
 * sniff.h
 *	  Tells from a document's first bytes what it holds.
 */
#ifndef FORMATS_SNIFF_H
#define FORMATS_SNIFF_H

#include "term/str.h"

typedef enum Content
{
	CONTENT_TEXT, /* may be of the Turtle family */
	CONTENT_XML,  /* may be RDF/XML */
	CONTENT_HTML,
	CONTENT_JSON,
	CONTENT_XML_RESULTS,
	CONTENT_TRIX,
	CONTENT_OWL_XML
} Content;

extern Content sniff_content(Str head);

/* As in "HTML", for messages. */
extern const char *sniff_title(Content content);

#endif
