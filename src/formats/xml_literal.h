/*
 * xml_literal.h
 *	  Turns the events inside an rdf:parseType="Literal" element into exclusive canonical XML.
 */
#ifndef FORMATS_XML_LITERAL_H
#define FORMATS_XML_LITERAL_H

#include "lib/stringinfo.h"

#include "formats/xml_events.h"

typedef struct XmlLiteral XmlLiteral;

/* Serves one literal after another. */
extern XmlLiteral *xml_literal_create(void);

/* Appends the event.  False if it is not part of the literal, but ends the element around it. */
extern bool xml_literal_take(XmlLiteral *literal, const XmlEvent *event, StringInfo out);

#endif
