/*
 * rdfxml.c
 *	  Reads RDF/XML, with a frame for each open element.
 *
 * What a frame must remember is copied into memory that it owns, since events last only for a
 * chunk and the scratch context only for a quad.
 */
#include "postgres.h"

#include "nodes/pg_list.h"

#include "formats/reader_private.h"
#include "formats/xml_literal.h"
#include "formats/xml_text.h"
#include "term/iri.h"

#define SLICE_SIZE 16384

/* A repeated rdf:ID is forbidden but harmless, so catching it is not worth unbounded memory. */
#define MAX_REMEMBERED_IDS 250000

/* What an element may hold. */
typedef enum Expectation
{
	EXPECT_ROOT,
	EXPECT_NODES,
	EXPECT_PROPERTIES,
	EXPECT_OBJECT, /* text, or one node */
	EXPECT_ITEMS,
	EXPECT_XML,
	EXPECT_NOTHING
} Expectation;

typedef struct Frame
{
	struct Frame *outer;
	Expectation expects;
	List *owned;
	Str base;
	Str language;

	/* The statement that waits for an object.  In a collection, that is the last cell's rest. */
	Term subject;
	Term predicate;
	Term reification; /* unbound if the property has no rdf:ID */
	Str datatype;
	int64 members;			  /* how many rdf:li there have been */
	StringInfoData last_cell; /* only of a collection */
} Frame;

/* The attributes that are part of the syntax. */
typedef enum Keyword
{
	KEYWORD_ID,
	KEYWORD_ABOUT,
	KEYWORD_NODE_ID,
	KEYWORD_RESOURCE,
	KEYWORD_DATATYPE,
	KEYWORD_PARSE_TYPE,
	KEYWORD_COUNT,
	PROPERTY_ATTRIBUTE,
	IGNORED_ATTRIBUTE
} Keyword;

static const char *const keyword_names[KEYWORD_COUNT] = {"ID",		 "about",	 "nodeID",
														 "resource", "datatype", "parseType"};

#define BIT(keyword) (1 << (keyword))

typedef struct Attributes
{
	int present; /* a BIT() for each Keyword */
	Str values[KEYWORD_COUNT];
} Attributes;

typedef struct SeenId
{
	uint64 hash;
	char status;
} SeenId;

#define SH_PREFIX seen_ids
#define SH_ELEMENT_TYPE SeenId
#define SH_KEY_TYPE uint64
#define SH_KEY hash
#define SH_HASH_KEY(table, key) ((uint32) (key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

typedef struct RdfXml
{
	Reader *reader;
	XmlEvents *events;
	const XmlEvent *event;
	int64 lines_before; /* blank ones, which the XML parser is not shown */
	Frame *frame;
	StringInfoData text;
	StringInfoData label;
	XmlLiteral *literal;
	seen_ids_hash *ids;
} RdfXml;

static _Noreturn void
fail(const RdfXml *xml, const char *message)
{
	xml->reader->fault = (Fault){
		.position = {xml->lines_before + xml->event->line, xml->event->column}, .message = message};
	fault_raise(xml->reader);
}

/* The two strings joined, for as long as the innermost frame lasts. */
static Str
keep_joined(RdfXml *xml, Str first, Str second)
{
	MemoryContext scratch = MemoryContextSwitchTo(xml->reader->context);
	char *copy = palloc((Size) first.len + second.len);

	memcpy(copy, first.data, first.len);
	memcpy(copy + first.len, second.data, second.len);
	xml->frame->owned = lappend(xml->frame->owned, copy);
	MemoryContextSwitchTo(scratch);
	return str_make(copy, first.len + second.len);
}

static Str
keep(RdfXml *xml, Str text)
{
	return keep_joined(xml, text, STR(""));
}

static Term
checked_iri(const RdfXml *xml, Str iri)
{
	if (!iri_has_valid_characters(iri))
		fail(xml, psprintf("\"%.*s\" is not a valid IRI", iri.len, iri.data));
	if (!iri_is_absolute(iri))
		fail(xml,
			 psprintf("the IRI \"%.*s\" is relative, and there is no base", iri.len, iri.data));
	return term_iri(iri);
}

static Term
resolve(RdfXml *xml, Str reference)
{
	return checked_iri(xml, keep(xml, iri_resolve(xml->frame->base, reference)));
}

static Term
iri_of_name(RdfXml *xml, const XmlName *name)
{
	if (name->space == NULL)
		fail(xml, psprintf("the name \"%s\" has no namespace", name->local));
	return checked_iri(
		xml, keep_joined(xml, str_from_cstring(name->space), str_from_cstring(name->local)));
}

static Term
fresh_blank(RdfXml *xml)
{
	return term_blank(keep(xml, reader_fresh_blank(xml->reader, &xml->label).text));
}

static void
check_xml_name(const RdfXml *xml, Str name)
{
	if (name.len == 0 || xml_name_suffix_length(name) != name.len)
		fail(xml, psprintf("\"%.*s\" is not an XML name", name.len, name.data));
}

static Term
labelled_blank(RdfXml *xml, Str name)
{
	check_xml_name(xml, name);

	/* An XML name may end with a dot, and a label may not. */
	return term_blank(
		keep_joined(xml, reader_labelled_blank(xml->reader, name, &xml->label).text, STR("_")));
}

static Term
iri_of_id(RdfXml *xml, Str id)
{
	Term iri;
	bool is_repeated = false;

	check_xml_name(xml, id);
	iri = resolve(xml, keep_joined(xml, STR("#"), id));
	if (xml->ids->members < MAX_REMEMBERED_IDS)
		seen_ids_insert(xml->ids, term_hash(&iri), &is_repeated);
	if (is_repeated)
		fail(xml, psprintf("rdf:ID \"%.*s\" is used twice", id.len, id.data));
	return iri;
}

static Term
plain_literal(const RdfXml *xml, Str text)
{
	Str language = xml->frame->language;

	if (language.len == 0)
		return term_literal(text, DT_STRING);
	if (!language_tag_is_valid(language))
		fail(xml, psprintf("\"%.*s\" is not a valid language tag", language.len, language.data));
	return term_lang_literal(text, language);
}

static void
emit(const RdfXml *xml, Term subject, Term predicate, Term object)
{
	Term quad[QUAD_WIDTH] = {subject, predicate, object};

	reader_emit(xml->reader, quad);
}

/* Completes the statement that the frame has been waiting with. */
static void
emit_object(const RdfXml *xml, Frame *frame, Term object)
{
	Term statement = frame->reification;

	emit(xml, frame->subject, frame->predicate, object);
	if (statement.kind == TERM_UNBOUND)
		return;
	emit(xml, statement, RDF_TERM("type"), RDF_TERM("Statement"));
	emit(xml, statement, RDF_TERM("subject"), frame->subject);
	emit(xml, statement, RDF_TERM("predicate"), frame->predicate);
	emit(xml, statement, RDF_TERM("object"), object);
	frame->reification = (Term){0};
}

static bool
is_in_space(const XmlName *name, const char *space)
{
	return name->space != NULL && strcmp(name->space, space) == 0;
}

static bool
is_rdf_name(const XmlName *name, const char *local)
{
	return strcmp(name->local, local) == 0 && is_in_space(name, RDF_NS);
}

static void
refuse_syntax_name(const RdfXml *xml, const XmlName *name, const char *role)
{
	if (is_in_space(name, RDF_NS) && xml_is_rdf_syntax_name(str_from_cstring(name->local)))
		fail(xml, psprintf("rdf:%s cannot name %s", name->local, role));
}

/* Documents from before 2004 may leave the prefix off RDF's own attributes. */
static bool
is_rdf_attribute(const XmlName *name, const char *local)
{
	return name->space == NULL ? strcmp(name->local, local) == 0 : is_rdf_name(name, local);
}

static Keyword
classify_attribute(const XmlName *name)
{
	if (pg_strncasecmp(name->prefix ? name->prefix : name->local, "xml", 3) == 0)
		return IGNORED_ATTRIBUTE;
	for (int keyword = 0; keyword < KEYWORD_COUNT; keyword++)
	{
		if (is_rdf_attribute(name, keyword_names[keyword]))
			return (Keyword) keyword;
	}
	return PROPERTY_ATTRIBUTE;
}

/* Sorts the element's attributes out, and applies xml:base and xml:lang to its frame. */
static Attributes
read_attributes(RdfXml *xml)
{
	Attributes found = {0};

	for (int i = 0; i < xml->event->attribute_count; i++)
	{
		const XmlAttribute *attribute = &xml->event->attributes[i];
		Keyword keyword = classify_attribute(&attribute->name);

		if (keyword != IGNORED_ATTRIBUTE)
			found.present |= BIT(keyword);
		if (keyword < KEYWORD_COUNT)
			found.values[keyword] = attribute->value;
		else if (is_in_space(&attribute->name, XML_NS) &&
				 strcmp(attribute->name.local, "base") == 0)
			xml->frame->base = keep(xml, iri_resolve(xml->frame->base, attribute->value));
		else if (is_in_space(&attribute->name, XML_NS) &&
				 strcmp(attribute->name.local, "lang") == 0)
		{
			/* In lower case already, so that a literal allocates nothing that emitting frees. */
			xml->frame->language = keep(xml, term_lang_literal(STR(""), attribute->value).tag);
		}
	}
	return found;
}

static void
allow_attributes(const RdfXml *xml, const Attributes *attributes, int allowed)
{
	int extra = attributes->present & ~allowed;
	int keyword = extra ? pg_rightmost_one_pos32(extra) : 0;

	if (extra != 0)
		fail(xml, psprintf("%s%s is not allowed here",
						   keyword < KEYWORD_COUNT ? "rdf:" : "a property attribute",
						   keyword < KEYWORD_COUNT ? keyword_names[keyword] : ""));
}

/* The node that the element names, in one of the given ways or in none. */
static Term
named_node(RdfXml *xml, const Attributes *attributes, int ways, int also_allowed)
{
	int present = attributes->present & ways;
	int keyword = present ? pg_rightmost_one_pos32(present) : PROPERTY_ATTRIBUTE;

	allow_attributes(xml, attributes, BIT(keyword) | BIT(PROPERTY_ATTRIBUTE) | also_allowed);
	if (present == 0)
		return fresh_blank(xml);
	if (keyword == KEYWORD_ID)
		return iri_of_id(xml, attributes->values[keyword]);
	if (keyword == KEYWORD_NODE_ID)
		return labelled_blank(xml, attributes->values[keyword]);
	return resolve(xml, attributes->values[keyword]);
}

static void
emit_property_attributes(RdfXml *xml, Term subject)
{
	for (int i = 0; i < xml->event->attribute_count; i++)
	{
		const XmlAttribute *attribute = &xml->event->attributes[i];

		if (classify_attribute(&attribute->name) != PROPERTY_ATTRIBUTE)
			continue;
		refuse_syntax_name(xml, &attribute->name, "a property attribute");
		if (is_rdf_attribute(&attribute->name, "type"))
			emit(xml, subject, RDF_TERM("type"), resolve(xml, attribute->value));
		else
			emit(xml, subject, iri_of_name(xml, &attribute->name),
				 plain_literal(xml, attribute->value));
	}
}

static void
add_item(RdfXml *xml, Frame *collection, Term item)
{
	Term cell = reader_fresh_blank(xml->reader, &xml->label);

	emit_object(xml, collection, cell);
	emit(xml, cell, RDF_TERM("first"), item);
	resetStringInfo(&collection->last_cell);
	appendBinaryStringInfo(&collection->last_cell, cell.text.data, cell.text.len);
	collection->subject = term_blank(str_make(collection->last_cell.data, cell.text.len));
	collection->predicate = RDF_TERM("rest");
}

static void
start_node(RdfXml *xml, const Attributes *attributes)
{
	const XmlName *name = &xml->event->name;
	Frame *outer = xml->frame->outer;
	Term node =
		named_node(xml, attributes, BIT(KEYWORD_ID) | BIT(KEYWORD_ABOUT) | BIT(KEYWORD_NODE_ID), 0);

	if (outer->expects == EXPECT_ITEMS)
		add_item(xml, outer, node);
	else if (outer->expects == EXPECT_OBJECT)
	{
		if (outer->datatype.len > 0 || !xml_is_space(str_make(xml->text.data, xml->text.len)))
			fail(xml, "a literal cannot hold an element without rdf:parseType=\"Literal\"");
		emit_object(xml, outer, node);
		outer->expects = EXPECT_NOTHING;
	}
	if (!is_rdf_name(name, "Description"))
	{
		refuse_syntax_name(xml, name, "a node");
		emit(xml, node, RDF_TERM("type"), iri_of_name(xml, name));
	}
	emit_property_attributes(xml, node);
	xml->frame->subject = node;
	xml->frame->expects = EXPECT_PROPERTIES;
}

static void
start_parse_type(RdfXml *xml, Str type)
{
	Frame *frame = xml->frame;

	if (str_equal(type, STR("Resource")))
	{
		Term node = fresh_blank(xml);

		emit_object(xml, frame, node);
		frame->subject = node;
		frame->expects = EXPECT_PROPERTIES;
	}
	else if (str_equal(type, STR("Collection")))
	{
		MemoryContext scratch = MemoryContextSwitchTo(xml->reader->context);

		initStringInfo(&frame->last_cell);
		MemoryContextSwitchTo(scratch);
		frame->expects = EXPECT_ITEMS;
	}
	else
		frame->expects = EXPECT_XML;
}

static void
start_property(RdfXml *xml, const Attributes *attributes)
{
	XmlName name = xml->event->name;
	Frame *frame = xml->frame;
	int present = attributes->present & ~BIT(KEYWORD_ID);

	if (is_rdf_name(&name, "li"))
		name.local = psprintf("_" INT64_FORMAT, ++frame->outer->members);
	refuse_syntax_name(xml, &name, "a property");
	frame->subject = frame->outer->subject;
	frame->predicate = iri_of_name(xml, &name);
	frame->expects = EXPECT_OBJECT;
	if (attributes->present & BIT(KEYWORD_ID))
		frame->reification = iri_of_id(xml, attributes->values[KEYWORD_ID]);
	resetStringInfo(&xml->text);

	if (present & BIT(KEYWORD_PARSE_TYPE))
	{
		allow_attributes(xml, attributes, BIT(KEYWORD_ID) | BIT(KEYWORD_PARSE_TYPE));
		start_parse_type(xml, attributes->values[KEYWORD_PARSE_TYPE]);
	}
	else if (present == BIT(KEYWORD_DATATYPE))
		frame->datatype = resolve(xml, attributes->values[KEYWORD_DATATYPE]).text;
	else if (present != 0)
	{
		Term node = named_node(xml, attributes, BIT(KEYWORD_RESOURCE) | BIT(KEYWORD_NODE_ID),
							   BIT(KEYWORD_ID));

		emit_object(xml, frame, node);
		emit_property_attributes(xml, node);
		frame->expects = EXPECT_NOTHING;
	}
}

static void
start_element(RdfXml *xml)
{
	Frame *outer = xml->frame;
	Attributes attributes;

	xml->frame = MemoryContextAlloc(xml->reader->context, sizeof(Frame));
	*xml->frame = (Frame){.outer = outer, .base = outer->base, .language = outer->language};
	attributes = read_attributes(xml);

	if (outer->expects == EXPECT_NOTHING)
		fail(xml, psprintf("unexpected element \"%s\" in a property that already has its object",
						   xml->event->name.local));
	else if (outer->expects == EXPECT_PROPERTIES)
		start_property(xml, &attributes);
	else if (outer->expects == EXPECT_ROOT && is_rdf_name(&xml->event->name, "RDF"))
	{
		allow_attributes(xml, &attributes, BIT(PROPERTY_ATTRIBUTE)); /* xsi:schemaLocation, say */
		xml->frame->expects = EXPECT_NODES;
	}
	else
		start_node(xml, &attributes);
}

static void
end_element(RdfXml *xml)
{
	Frame *frame = xml->frame;
	Str text = str_make(xml->text.data, xml->text.len);

	if (frame->expects == EXPECT_ITEMS)
	{
		emit_object(xml, frame, RDF_TERM("nil"));
		pfree(frame->last_cell.data);
	}
	else if (frame->expects == EXPECT_XML)
		emit_object(xml, frame, term_typed_literal(text, STR(RDF_NS "XMLLiteral")));
	else if (str_equal(frame->datatype, STR(RDF_NS "langString")))
		fail(xml, UNTAGGED_LANG_STRING);
	else if (frame->expects == EXPECT_OBJECT)
		emit_object(xml, frame,
					frame->datatype.len > 0 ? term_typed_literal(text, frame->datatype) :
											  plain_literal(xml, text));
	xml->frame = frame->outer;
	list_free_deep(frame->owned);
	pfree(frame);
}

static void
take_event(RdfXml *xml)
{
	const XmlEvent *event = xml->event;
	Expectation expects = xml->frame->expects;

	if (expects == EXPECT_XML && xml_literal_take(xml->literal, event, &xml->text))
		return;
	if (event->kind == XML_START)
		start_element(xml);
	else if (event->kind == XML_END)
		end_element(xml);
	else if (event->kind == XML_TEXT && expects == EXPECT_OBJECT)
		appendBinaryStringInfo(&xml->text, event->text.data, event->text.len);
	else if (event->kind == XML_TEXT && !xml_is_space(event->text))
		fail(xml, "unexpected text outside a literal");
}

static _Noreturn void
raise_xml_fault(const RdfXml *xml, const XmlFault *fault)
{
	Reader *reader = xml->reader;

	reader->fault = (Fault){
		.position = fault->position, .message = fault->message, .is_encoding = fault->is_encoding};
	reader->fault.position.line += xml->lines_before;
	if (fault->is_encoding && !fault->is_declared)
		fault_blame_encoding(reader, "the text");
	fault_raise(reader);
}

static bool
rdfxml_step(Reader *reader)
{
	RdfXml *xml = reader->syntax;
	Input *input = &reader->input;
	Str slice;

	if (input->next == input->filled)
		input_read_more(input);
	slice = str_make(input->next, (int) Min(input->filled - input->next, SLICE_SIZE));
	input->next += slice.len;

	xml_events_feed(xml->events, slice);
	while ((xml->event = xml_events_next(xml->events)) != NULL)
		take_event(xml);
	if (xml_events_fault(xml->events) != NULL)
		raise_xml_fault(xml, xml_events_fault(xml->events));
	return slice.len > 0;
}

void
rdfxml_start(Reader *reader)
{
	RdfXml *xml = palloc0(sizeof(RdfXml));

	/* XML forbids space before its declaration, but people save files that way. */
	reader->input.next += strspn(reader->input.next, " \t\r\n");
	xml->lines_before = input_locate(&reader->input, reader->input.next).line - 1;

	xml->reader = reader;
	xml->events = xml_events_open(reader->is_unicode, true);
	xml->frame = palloc(sizeof(Frame));
	*xml->frame = (Frame){.expects = EXPECT_ROOT, .base = reader->base};
	initStringInfo(&xml->text);
	initStringInfo(&xml->label);
	xml->literal = xml_literal_create();
	xml->ids = seen_ids_create(CurrentMemoryContext, 16, NULL);
	reader->syntax = xml;
	reader->step = rdfxml_step;
}
