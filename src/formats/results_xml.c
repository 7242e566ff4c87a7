/*
 * results_xml.c
 *	  Reads SPARQL results in XML.
 */
#include "postgres.h"

#include "formats/results_private.h"
#include "formats/xml_events.h"
#include "formats/xml_text.h"

/* How much is parsed at once, so that the events stay in the processor's cache. */
#define SLICE_SIZE 16384

/* The element that is open. */
typedef enum XmlLevel
{
	BEFORE_DOCUMENT,
	IN_SPARQL,
	IN_HEAD,
	IN_HEAD_ITEM,
	IN_BOOLEAN,
	IN_RESULTS,
	IN_RESULT,
	IN_BINDING,
	IN_TERM,
	AFTER_DOCUMENT
} XmlLevel;

static const XmlLevel parent_levels[] = {
	[IN_SPARQL] = AFTER_DOCUMENT, [IN_HEAD] = IN_SPARQL,	[IN_HEAD_ITEM] = IN_HEAD,
	[IN_BOOLEAN] = IN_SPARQL,	  [IN_RESULTS] = IN_SPARQL, [IN_RESULT] = IN_RESULTS,
	[IN_BINDING] = IN_RESULT,	  [IN_TERM] = IN_BINDING,
};

typedef struct XmlResults
{
	XmlEvents *events;
	bool has_fed_end;
	XmlLevel level;
	bool has_answer;
	bool has_row;

	/* The term being read.  Its strings are copied, since a row may span chunks. */
	int column;
	TermKind kind;
	Str language;
	Str datatype;
	StringInfoData text;
} XmlResults;

static inline bool
is_named(const XmlName *name, const char *local)
{
	return name->local[0] == local[0] && strcmp(name->local, local) == 0;
}

/* Empty if the element has no such attribute. */
static Str
attribute(const XmlEvent *event, const char *local)
{
	for (int i = 0; i < event->attribute_count; i++)
	{
		if (is_named(&event->attributes[i].name, local))
			return event->attributes[i].value;
	}
	return STR("");
}

static const char *
enter(XmlResults *xml, XmlLevel level)
{
	xml->level = level;
	return NULL;
}

static const char *
unexpected(const XmlEvent *event)
{
	return psprintf("unexpected element <%s>", event->name.local);
}

static const char *
start_term(XmlResults *xml, const XmlEvent *event)
{
	if (is_named(&event->name, "uri"))
		xml->kind = TERM_IRI;
	else if (is_named(&event->name, "literal"))
		xml->kind = TERM_LITERAL;
	else if (is_named(&event->name, "bnode"))
		xml->kind = TERM_BLANK;
	else if (is_named(&event->name, "unbound")) /* from a draft of the standard */
		xml->kind = TERM_UNBOUND;
	else
		return unexpected(event);

	xml->language = xml->datatype = STR("");
	for (int i = 0; i < event->attribute_count; i++)
	{
		if (is_named(&event->attributes[i].name, "lang"))
			xml->language = str_copy(event->attributes[i].value);
		else if (is_named(&event->attributes[i].name, "datatype"))
			xml->datatype = str_copy(event->attributes[i].value);
	}
	resetStringInfo(&xml->text);
	return enter(xml, IN_TERM);
}

static const char *
start_section(XmlResults *xml, const XmlEvent *event)
{
	bool is_boolean = is_named(&event->name, "boolean");

	if (is_named(&event->name, "head"))
		return enter(xml, IN_HEAD);
	if (xml->has_answer || !(is_boolean || is_named(&event->name, "results")))
		return unexpected(event);
	xml->has_answer = true;
	return enter(xml, is_boolean ? IN_BOOLEAN : IN_RESULTS);
}

/* This and the next two return what is wrong, or NULL. */
static const char *
start_element(ResultsReader *reader, XmlResults *xml, const XmlEvent *event)
{
	switch (xml->level)
	{
		case BEFORE_DOCUMENT:
			if (!is_named(&event->name, "sparql"))
				return psprintf("the document is <%s>, not a SPARQL result", event->name.local);
			return enter(xml, IN_SPARQL);
		case IN_SPARQL:
			return start_section(xml, event);
		case IN_HEAD:
			results_declare(reader, attribute(event, "name"));
			return enter(xml, IN_HEAD_ITEM);
		case IN_RESULTS:
			if (!is_named(&event->name, "result"))
				return unexpected(event);
			results_clear_row(reader);
			return enter(xml, IN_RESULT);
		case IN_RESULT:
			if (!is_named(&event->name, "binding"))
				return unexpected(event);
			xml->column = results_column(reader, attribute(event, "name"));
			return enter(xml, IN_BINDING);
		case IN_BINDING:
			return start_term(xml, event);
		default:
			return unexpected(event);
	}
}

static const char *
end_element(ResultsReader *reader, XmlResults *xml)
{
	XmlLevel level = xml->level;
	char word[8];
	char extra;

	xml->level = parent_levels[level];
	switch (level)
	{
		case IN_TERM:
			if (xml->kind == TERM_UNBOUND)
				return NULL;
			return results_bind(reader, xml->column, xml->kind,
								str_copy(str_make(xml->text.data, xml->text.len)), xml->language,
								xml->datatype);
		case IN_RESULT:
			xml->has_row = true;
			return NULL;
		case IN_BOOLEAN:
			reader->is_boolean = true;
			if (sscanf(xml->text.data, "%7s %c", word, &extra) != 1)
				word[0] = '\0';
			xml->has_row = strcmp(word, "true") == 0 || strcmp(word, "1") == 0;
			if (!xml->has_row && strcmp(word, "false") != 0 && strcmp(word, "0") != 0)
				return "expected true or false";
			return NULL;
		case IN_SPARQL:
			return xml->has_answer ? NULL : "the document has neither results nor a boolean";
		default:
			return NULL;
	}
}

static const char *
take_event(ResultsReader *reader, XmlResults *xml, const XmlEvent *event)
{
	if (event->kind == XML_START)
		return start_element(reader, xml, event);
	if (event->kind == XML_END)
		return end_element(reader, xml);
	if (event->kind != XML_TEXT)
		return xml->level == AFTER_DOCUMENT ? "text follows the document" : NULL;

	if (xml->level == IN_TERM || xml->level == IN_BOOLEAN)
	{
		appendBinaryStringInfo(&xml->text, event->text.data, event->text.len);
		return NULL;
	}
	return xml_is_space(event->text) ? NULL : "unexpected text between elements";
}

static bool
fail_at(ResultsReader *reader, const char *fault, Position position)
{
	return results_fail(reader,
						psprintf("%s, at line " INT64_FORMAT ", column " INT64_FORMAT " of the XML",
								 fault, position.line, position.column));
}

/* Gives the parser more of the document.  False if there is nothing to give. */
static bool
feed_parser(ResultsReader *reader, XmlResults *xml)
{
	StringInfo bytes = &reader->bytes;
	int count = Min(bytes->len - bytes->cursor, SLICE_SIZE);
	const XmlFault *fault = xml_events_fault(xml->events);

	if (fault != NULL)
		return fail_at(reader,
					   xml->level == AFTER_DOCUMENT ? "text follows the document" : fault->message,
					   fault->position);
	if (count == 0 && (!reader->is_finished || xml->has_fed_end))
		return false;
	xml_events_feed(xml->events, str_make(bytes->data + bytes->cursor, count));
	bytes->cursor += count;
	xml->has_fed_end = count == 0;
	return true;
}

static bool
xml_read_row(ResultsReader *reader)
{
	XmlResults *xml = reader->syntax;

	xml->has_row = false;
	while (!xml->has_row)
	{
		const XmlEvent *event = xml_events_next(xml->events);
		const char *fault;

		if (event == NULL && !feed_parser(reader, xml))
			return false;
		if (event != NULL && (fault = take_event(reader, xml, event)) != NULL)
			return fail_at(reader, fault, (Position){event->line, event->column});
	}
	return true;
}

void
results_xml_start(ResultsReader *reader)
{
	XmlResults *xml = palloc0(sizeof(XmlResults));

	xml->events = xml_events_open(false, false);
	initStringInfo(&xml->text);
	reader->syntax = xml;
	reader->read_row = xml_read_row;
}
