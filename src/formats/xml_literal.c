/*
 * xml_literal.c
 *	  Turns the events inside an rdf:parseType="Literal" element into exclusive canonical XML.
 *
 * An element declares just the namespaces that it uses and no element around it in the literal has
 * declared.  Declarations are sorted by prefix, and attributes by namespace and name.
 */
#include "postgres.h"

#include "formats/xml_literal.h"
#include "formats/xml_text.h"

/* The strings are empty for the default prefix and for no namespace. */
typedef struct Declaration
{
	const char *prefix;
	const char *space;
	int depth;
} Declaration;

struct XmlLiteral
{
	int depth;
	Declaration *declarations; /* those in scope, outermost first */
	int count;
	int capacity;
};

XmlLiteral *
xml_literal_create(void)
{
	XmlLiteral *literal = palloc0(sizeof(XmlLiteral));

	literal->capacity = 8;
	literal->declarations = palloc(sizeof(Declaration) * literal->capacity);
	return literal;
}

static inline const char *
or_empty(const char *text)
{
	return text ? text : "";
}

static void
declare_if_needed(XmlLiteral *literal, const XmlName *name)
{
	Declaration wanted = {or_empty(name->prefix), or_empty(name->space), literal->depth};
	int i = literal->count - 1;

	while (i >= 0 && strcmp(literal->declarations[i].prefix, wanted.prefix) != 0)
		i--;
	if (strcmp(i >= 0 ? literal->declarations[i].space : "", wanted.space) == 0 ||
		strcmp(wanted.prefix, "xml") == 0)
		return;
	if (literal->count == literal->capacity)
	{
		literal->capacity *= 2;
		literal->declarations =
			repalloc(literal->declarations, sizeof(Declaration) * literal->capacity);
	}
	literal->declarations[literal->count++] = wanted;
}

static int
compare_declarations(const void *a, const void *b)
{
	return strcmp(((const Declaration *) a)->prefix, ((const Declaration *) b)->prefix);
}

static int
compare_attributes(const void *a, const void *b)
{
	const XmlName *left = &((const XmlAttribute *) a)->name;
	const XmlName *right = &((const XmlAttribute *) b)->name;
	int order = strcmp(or_empty(left->space), or_empty(right->space));

	return order != 0 ? order : strcmp(left->local, right->local);
}

static void
append_name(StringInfo out, const char *before, const XmlName *name)
{
	appendStringInfo(out, "%s%s%s%s", before, or_empty(name->prefix), name->prefix ? ":" : "",
					 name->local);
}

static void
append_value(StringInfo out, Str value)
{
	appendStringInfoString(out, "=\"");
	xml_append_escaped(out, value, XML_CANONICAL_ATTRIBUTE);
	appendStringInfoChar(out, '"');
}

static void
append_start_tag(XmlLiteral *literal, const XmlEvent *event, StringInfo out)
{
	Size size = sizeof(XmlAttribute) * event->attribute_count;
	XmlAttribute *attributes = memcpy(palloc(size), event->attributes, size);
	int first_new = literal->count;

	literal->depth++;
	declare_if_needed(literal, &event->name);
	for (int i = 0; i < event->attribute_count; i++)
	{
		if (attributes[i].name.prefix != NULL)
			declare_if_needed(literal, &attributes[i].name);
	}
	qsort(literal->declarations + first_new, literal->count - first_new, sizeof(Declaration),
		  compare_declarations);
	qsort(attributes, event->attribute_count, sizeof(XmlAttribute), compare_attributes);

	append_name(out, "<", &event->name);
	for (int i = first_new; i < literal->count; i++)
	{
		const char *prefix = literal->declarations[i].prefix;

		appendStringInfo(out, " xmlns%s%s", *prefix ? ":" : "", prefix);
		append_value(out, str_from_cstring(literal->declarations[i].space));
	}
	for (int i = 0; i < event->attribute_count; i++)
	{
		append_name(out, " ", &attributes[i].name);
		append_value(out, attributes[i].value);
	}
	appendStringInfoChar(out, '>');
	pfree(attributes);
}

bool
xml_literal_take(XmlLiteral *literal, const XmlEvent *event, StringInfo out)
{
	switch (event->kind)
	{
		case XML_START:
			append_start_tag(literal, event, out);
			break;
		case XML_END:
			if (literal->depth == 0)
				return false;
			literal->depth--;
			while (literal->count > 0 &&
				   literal->declarations[literal->count - 1].depth > literal->depth)
				literal->count--;
			append_name(out, "</", &event->name);
			appendStringInfoChar(out, '>');
			break;
		case XML_TEXT:
			xml_append_escaped(out, event->text, XML_CANONICAL_CONTENT);
			break;
		case XML_COMMENT:
			appendStringInfo(out, "<!--%.*s-->", event->text.len, event->text.data);
			break;
		case XML_INSTRUCTION:
			appendStringInfo(out, "<?%s%s%.*s?>", event->name.local, event->text.len ? " " : "",
							 event->text.len, event->text.data);
			break;
	}
	return true;
}
