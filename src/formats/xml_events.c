/*
 * xml_events.c
 *	  XML as a stream of events, recorded from libxml2's push parser.
 *
 * No error may be raised from a callback, so the records are kept in memory that is allocated
 * without one.  That memory moves as it grows, so a record's strings are given their addresses
 * only when it is taken.
 */
#include "postgres.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include "lib/stringinfo.h"
#include "utils/memutils.h"

#include "formats/xml_events.h"
#include "term/chars.h"

#define INITIAL_CAPACITY 8192
#define LONG_CONSTRUCT (256 * 1024)

#define INCOMPLETE "the document ends before it is complete"

/* Entities may add this much to a document, and this many times its own size. */
#define FREE_EXPANSION (10 * 1024 * 1024)
#define MAX_EXPANSION_RATIO 50

/* What a reference costs besides its text, so that empty entities cannot multiply for free. */
#define REFERENCE_COST 64

#if LIBXML_VERSION >= 21200
typedef const xmlError *XmlErrorPointer;
#else
typedef xmlError *XmlErrorPointer;
#endif

struct XmlEvents
{
	xmlParserCtxtPtr parser;
	MemoryContext context;
	MemoryContextCallback cleanup;
	bool allow_entities;
	StringInfoData held; /* bytes not yet given to the parser */
	bool after_carriage_return;
	int64 bytes_fed;
	int64 bytes_expanded;
	int depth;
	bool has_root;

	char *records;
	Size capacity;
	Size used;
	Size taken;
	Size last; /* where the last record starts, if "used" is not 0 */

	bool has_failed;
	XmlFault fault;
};

/* Callbacks get the parser of an entity while that is being expanded, not always ours. */
static inline XmlEvents *
events_of(void *parser)
{
	return ((xmlParserCtxtPtr) parser)->_private;
}

static void
set_fault(XmlEvents *events, const char *message)
{
	XmlFault *fault = &events->fault;
	const xmlParserInput *input = events->parser->inputNr > 0 ? events->parser->inputTab[0] : NULL;

	if (events->has_failed)
		return;
	events->has_failed = true;
	fault->position = input ? (Position){input->line, input->col} : (Position){1, 1};
	strlcpy(fault->message, message, sizeof(fault->message));
	fault->message[chars_valid_length(
		str_make(fault->message, (int) strcspn(fault->message, "\n")))] = '\0';
	if (!isupper((unsigned char) fault->message[1]))
		fault->message[0] = (char) pg_ascii_tolower(fault->message[0]);
}

static void
stop(void *parser, const char *message)
{
	set_fault(events_of(parser), message);
	xmlStopParser(parser);
}

/* Makes room for the records to reach "size" bytes. */
static bool
grow_records(XmlEvents *events, Size size)
{
	Size capacity = Min(size * 2, MaxAllocSize);
	char *records = size > MaxAllocSize ?
						NULL :
						MemoryContextAllocExtended(events->context, capacity, MCXT_ALLOC_NO_OOM);

	if (records == NULL)
	{
		set_fault(events, "out of memory");
		return false;
	}
	memcpy(records, events->records, events->used);
	pfree(events->records);
	events->records = records;
	events->capacity = capacity;
	return true;
}

/* Adds a record with "extra" bytes after the struct.  NULL once the parser has failed. */
static inline XmlEvent *
add_event(XmlEvents *events, XmlEventKind kind, Size extra)
{
	Size start = MAXALIGN(events->used);
	Size size = offsetof(XmlEvent, attributes) + extra;
	const xmlParserInput *input = events->parser->inputTab[0];
	XmlEvent *event;

	if (events->has_failed ||
		(start + size > events->capacity && !grow_records(events, start + size)))
		return NULL;
	event = (XmlEvent *) (events->records + start);
	event->kind = kind;
	event->size = (int) size;
	event->line = input->line;
	event->column = input->col;
	event->text.len = 0;
	event->attribute_count = 0;
	events->last = start;
	events->used = start + size;
	return event;
}

static inline XmlName
make_name(const xmlChar *local, const xmlChar *prefix, const xmlChar *space)
{
	return (XmlName){(const char *) space, (const char *) prefix, (const char *) local};
}

/* An attribute is five pointers: local name, prefix, namespace, value and the value's end. */
static void
on_start(void *parser, const xmlChar *local, const xmlChar *prefix, const xmlChar *space,
		 int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted_count,
		 const xmlChar **attributes)
{
	XmlEvents *events = events_of(parser);
	Size extra = attribute_count * sizeof(XmlAttribute);
	XmlEvent *event;
	char *values;

	for (int i = 0; i < attribute_count; i++)
		extra += attributes[5 * i + 4] - attributes[5 * i + 3];
	events->depth++;
	events->has_root = true;
	event = add_event(events, XML_START, extra);
	if (event == NULL)
		return;
	event->name = make_name(local, prefix, space);
	event->attribute_count = attribute_count;
	values = (char *) &event->attributes[attribute_count];
	for (int i = 0; i < attribute_count; i++, attributes += 5)
	{
		int length = (int) (attributes[4] - attributes[3]);

		event->attributes[i].name = make_name(attributes[0], attributes[1], attributes[2]);
		event->attributes[i].value.len = length;
		memcpy(values, attributes[3], length);
		values += length;
	}
}

static void
on_end(void *parser, const xmlChar *local, const xmlChar *prefix, const xmlChar *space)
{
	XmlEvent *event = add_event(events_of(parser), XML_END, 0);

	events_of(parser)->depth--;
	if (event != NULL)
		event->name = make_name(local, prefix, space);
}

static XmlEvent *
add_text_event(XmlEvents *events, XmlEventKind kind, const xmlChar *text, int length)
{
	XmlEvent *event = add_event(events, kind, length);

	if (event != NULL && length > 0)
	{
		event->text.len = length;
		memcpy(event->attributes, text, length);
	}
	return event;
}

static void
on_text(void *parser, const xmlChar *text, int length)
{
	XmlEvents *events = events_of(parser);
	XmlEvent *last = (XmlEvent *) (events->records + events->last);

	if (events->used == 0 || last->kind != XML_TEXT)
		add_text_event(events, XML_TEXT, text, length);
	else if (!events->has_failed && (events->used + length <= events->capacity ||
									 grow_records(events, events->used + length)))
	{
		last = (XmlEvent *) (events->records + events->last);
		memcpy(events->records + events->used, text, length);
		events->used += length;
		last->size += length;
		last->text.len += length;
	}
}

static void
on_comment(void *parser, const xmlChar *text)
{
	add_text_event(events_of(parser), XML_COMMENT, text, xmlStrlen(text));
}

static void
on_instruction(void *parser, const xmlChar *target, const xmlChar *text)
{
	XmlEvent *event = add_text_event(events_of(parser), XML_INSTRUCTION, text, xmlStrlen(text));

	if (event != NULL)
		event->name = make_name(target, NULL, NULL);
}

static void
on_entity_declaration(void *parser, const xmlChar *name, int type, const xmlChar *public_id,
					  const xmlChar *system_id, xmlChar *content)
{
	if (!events_of(parser)->allow_entities)
		stop(parser, "entity declarations are not allowed");
	else if (type != XML_INTERNAL_GENERAL_ENTITY && type != XML_INTERNAL_PARAMETER_ENTITY)
		stop(parser, "external entities are not allowed");
	else
		xmlSAX2EntityDecl(parser, name, type, public_id, system_id, content);
}

static xmlEntityPtr
charge_for_entity(void *parser, xmlEntityPtr entity)
{
	XmlEvents *events = events_of(parser);

	events->bytes_expanded += REFERENCE_COST + (entity ? entity->length : 0);
	if (!events->has_failed &&
		events->bytes_expanded <= FREE_EXPANSION + MAX_EXPANSION_RATIO * events->bytes_fed)
		return entity;
	stop(parser, "entities expand to too much text");
	return NULL;
}

static xmlEntityPtr
on_entity(void *parser, const xmlChar *name)
{
	return charge_for_entity(parser, xmlGetDocEntity(events_of(parser)->parser->myDoc, name));
}

static xmlEntityPtr
on_parameter_entity(void *parser, const xmlChar *name)
{
	return charge_for_entity(parser, xmlGetParameterEntity(events_of(parser)->parser->myDoc, name));
}

/* Conversion runs up to a chunk ahead of the parser, so the bad byte may come later. */
static void
blame_declared_encoding(XmlEvents *events)
{
	events->fault.is_encoding = events->fault.is_declared = true;
	set_fault(events, "what follows is not in the declared encoding");
}

/* For any character that XML forbids, libxml2 calls a CDATA section not UTF-8, or unfinished. */
static void
blame_character(XmlEvents *events, const char *message)
{
	const xmlParserInput *input = events->parser->input;
	char forbidden[64];
	pg_wchar c;

	if (chars_decode((const char *) input->cur, (const char *) input->end, &c) > 0 &&
		(c < ' ' || c == 0xFFFE || c == 0xFFFF))
	{
		snprintf(forbidden, sizeof(forbidden), "the character U+%04X is not allowed in XML", c);
		message = forbidden;
	}
	else
		events->fault.is_encoding = true;
	set_fault(events, message);
}

static bool
is_converting(const XmlEvents *events)
{
	const xmlParserInputBuffer *buffer = events->parser->input->buf;

	return buffer != NULL && buffer->encoder != NULL;
}

/* Conversion from ASCII stops at a bad byte without a word. */
static bool
is_conversion_stuck(const XmlEvents *events)
{
	const xmlParserInputBuffer *buffer = events->parser->input->buf;

	return buffer != NULL && buffer->raw != NULL &&
		   xmlBufUse(buffer->raw) >= MAX_MULTIBYTE_CHAR_LEN;
}

static void
on_error(void *arg, XmlErrorPointer error)
{
	XmlEvents *events = arg;
	const char *message = error->message ? error->message : "malformed XML";
	const xmlParserInput *input = events->parser->input;
	bool is_cut = error->code == XML_ERR_DOCUMENT_END && (events->depth > 0 || !events->has_root);

	/* A namespace is an IRI, where libxml2 wants a URI.  An unknown entity would be left out. */
	if (events->has_failed || error->code == XML_WAR_NS_URI ||
		(error->level < XML_ERR_ERROR && error->code != XML_WAR_UNDECLARED_ENTITY))
		return;

	if (error->code == XML_I18N_CONV_FAILED || strstr(message, "labelled UTF-16") != NULL ||
		(error->code == XML_ERR_INVALID_ENCODING && is_converting(events)) ||
		(is_cut && is_conversion_stuck(events)))
		blame_declared_encoding(events);
	else if (error->code == XML_ERR_INVALID_ENCODING || strstr(message, "proper UTF-8") != NULL ||
			 (error->code == XML_ERR_CDATA_NOT_FINISHED && input->cur < input->end))
		blame_character(events, message);
	else if (error->code == XML_ERR_ENTITY_LOOP)
		set_fault(events, "entities refer to themselves, or expand to too much text");
	else
		set_fault(events, is_cut ? INCOMPLETE : message);
}

static void
free_parser(void *arg)
{
	XmlEvents *events = arg;

	xmlFreeDoc(events->parser->myDoc);
	xmlFreeParserCtxt(events->parser);
}

XmlEvents *
xml_events_open(bool is_utf8, bool allow_entities)
{
	/* With no callback for an external subset or to resolve an entity, nothing can be fetched. */
	xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
							 .startDocument = xmlSAX2StartDocument,
							 .internalSubset = xmlSAX2InternalSubset,
							 .entityDecl = on_entity_declaration,
							 .getEntity = on_entity,
							 .getParameterEntity = on_parameter_entity,
							 .startElementNs = on_start,
							 .endElementNs = on_end,
							 .characters = on_text,
							 .ignorableWhitespace = on_text,
							 .comment = on_comment,
							 .processingInstruction = on_instruction};
	XmlEvents *events = palloc0(sizeof(XmlEvents));

	events->context = CurrentMemoryContext;
	events->allow_entities = allow_entities;
	events->capacity = INITIAL_CAPACITY;
	events->records = palloc(events->capacity);
	initStringInfo(&events->held);

	xmlInitParser();
	events->parser = xmlCreatePushParserCtxt(&handler, NULL, NULL, 0, NULL);
	if (events->parser == NULL)
		ereport(ERROR, (errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory")));
	events->parser->_private = events;
	events->cleanup = (MemoryContextCallback){.func = free_parser, .arg = events};
	MemoryContextRegisterResetCallback(events->context, &events->cleanup);

	/* Our own limit on entities stands in for libxml2's limits, which also stop long literals. */
	xmlCtxtUseOptions(events->parser, XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_HUGE |
										  (is_utf8 ? XML_PARSE_IGNORE_ENC : 0));
	return events;
}

static void
parse_chunk(XmlEvents *events, Str bytes, bool is_last)
{
	/* The handler is shared with PostgreSQL's xml type, so it is ours only for the moment. */
	xmlStructuredErrorFunc handler = xmlStructuredError;
	void *handler_arg = xmlStructuredErrorContext;

#if LIBXML_VERSION < 21100
	/* It would resume its search for the end of a DTD unaware that it had stopped in a comment. */
	if (events->parser->instate == XML_PARSER_DTD)
		events->parser->checkIndex = 0;
#endif
	events->bytes_fed += bytes.len;
	xmlSetStructuredErrorFunc(events, on_error);
	xmlParseChunk(events->parser, bytes.data, bytes.len, is_last);
	xmlSetStructuredErrorFunc(handler_arg, handler);

	if (!events->parser->wellFormed || (is_last && (events->depth > 0 || !events->has_root)))
		set_fault(events, INCOMPLETE);
}

/* XML reads CR LF and CR as LF, which libxml2 fails to do in CDATA and in counting lines. */
static void
hold_bytes(XmlEvents *events, Str bytes)
{
	while (bytes.len > 0)
	{
		const char *found;

		if (events->after_carriage_return && bytes.data[0] == '\n')
			bytes = str_skip(bytes, 1);
		found = memchr(bytes.data, '\r', bytes.len);
		events->after_carriage_return = found != NULL;
		if (found == NULL)
			break;
		appendBinaryStringInfo(&events->held, bytes.data, (int) (found - bytes.data));
		appendStringInfoCharMacro(&events->held, '\n');
		bytes = str_skip(bytes, (int) (found - bytes.data) + 1);
	}
	appendBinaryStringInfo(&events->held, bytes.data, bytes.len);
}

void
xml_events_feed(XmlEvents *events, Str bytes)
{
	const xmlParserInput *input = events->parser->input;
	StringInfo held = &events->held;
	bool is_last = bytes.len == 0;

	events->used = events->taken = 0;
	if (events->has_failed)
		return;
	hold_bytes(events, bytes);

	/* libxml2 goes over an unfinished tag or CDATA section anew with each chunk, so double them. */
	if (input->end - input->cur < LONG_CONSTRUCT || held->len >= input->end - input->cur || is_last)
	{
		parse_chunk(events, str_make(held->data, held->len), is_last);
		resetStringInfo(held);
	}
}

const XmlEvent *
xml_events_next(XmlEvents *events)
{
	XmlEvent *event = (XmlEvent *) (events->records + events->taken);
	const char *text;

	if (events->taken >= events->used)
		return NULL;
	events->taken += MAXALIGN(event->size);
	text = event->text.data = (const char *) &event->attributes[event->attribute_count];
	for (int i = 0; i < event->attribute_count; i++)
	{
		event->attributes[i].value.data = text;
		text += event->attributes[i].value.len;
	}
	return event;
}

const XmlFault *
xml_events_fault(const XmlEvents *events)
{
	return events->has_failed ? &events->fault : NULL;
}
