/*
 * xml_events.h
 *	  XML as a stream of events: feed a chunk, then take what it held.
 *
 * libxml2's callbacks only record events, so whoever takes them is free to raise errors.  Nothing
 * external is ever fetched, and entities may not blow the document up.  The parser is freed with
 * the memory context that was current when it was opened.
 */
#ifndef FORMATS_XML_EVENTS_H
#define FORMATS_XML_EVENTS_H

#include "formats/input.h"

typedef enum XmlEventKind
{
	XML_START,
	XML_END,
	XML_TEXT, /* never two in a row from one chunk */
	XML_COMMENT,
	XML_INSTRUCTION
} XmlEventKind;

/* The strings last as long as the parser.  The first two are NULL where there is none. */
typedef struct XmlName
{
	const char *space;
	const char *prefix;
	const char *local;
} XmlName;

typedef struct XmlAttribute
{
	XmlName name;
	Str value;
} XmlAttribute;

/* Valid until the next chunk is fed. */
typedef struct XmlEvent
{
	XmlEventKind kind;
	int size; /* of the record, with what follows this struct */
	int line; /* where the event ends */
	int column;
	XmlName name; /* of an element, or the target of an instruction */
	Str text;
	int attribute_count;
	XmlAttribute attributes[FLEXIBLE_ARRAY_MEMBER];
} XmlEvent;

typedef struct XmlFault
{
	Position position;
	bool is_encoding;
	bool is_declared; /* the encoding that the text is not in; if not, that is UTF-8 */
	char message[256];
} XmlFault;

typedef struct XmlEvents XmlEvents;

/* The encoding must extend ASCII.  With "is_utf8", a declaration of it is ignored. */
extern XmlEvents *xml_events_open(bool is_utf8, bool allow_entities);

/* Drops the events of the previous chunk.  Feed no bytes to say that the document has ended. */
extern void xml_events_feed(XmlEvents *events, Str bytes);

/* NULL when the chunk has no more. */
extern const XmlEvent *xml_events_next(XmlEvents *events);

/* What stopped the parser, after the events that it gave; or NULL. */
extern const XmlFault *xml_events_fault(const XmlEvents *events);

#endif
