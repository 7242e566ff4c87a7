/*
 * write_xml.c
 *	  Writes results as XML, and graphs as RDF/XML.
 */
#include "postgres.h"

#include "formats/writer_private.h"
#include "formats/xml_text.h"

#define XML_DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
#define RESULTS_OPENING XML_DECLARATION "<sparql xmlns=\"" SPARQL_RESULTS_NS "\">\n"

static void
append_between(StringInfo out, const char *before, Str text, const char *after)
{
	appendStringInfoString(out, before);
	xml_append_escaped(out, text, XML_ANYWHERE);
	appendStringInfoString(out, after);
}

/* Finishes a start tag, and goes on to the start of the end tag. */
static void
append_literal(StringInfo out, const Term *literal, const char *datatype_attribute)
{
	if (literal->datatype == DT_LANG_STRING)
		append_between(out, " xml:lang=\"", literal->tag, "\"");
	else if (literal->datatype != DT_STRING)
		append_between(out, datatype_attribute, term_datatype_iri(literal), "\"");
	append_between(out, ">", literal->text, "</");
}

static void
results_begin(DocumentWriter *writer, StringInfo out)
{
	appendStringInfoString(out, RESULTS_OPENING "<head>");
	for (int i = 0; i < writer->rows->width; i++)
		append_between(out, "<variable name=\"", str_from_cstring(writer->rows->names[i]), "\"/>");
	appendStringInfoString(out, "</head>\n<results>\n");
}

static void
results_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	appendStringInfoString(out, "<result>");
	for (int i = 0; i < writer->rows->width; i++)
	{
		if (row[i].kind == TERM_UNBOUND)
			continue;
		append_between(out, "<binding name=\"", str_from_cstring(writer->rows->names[i]), "\">");
		if (row[i].kind == TERM_IRI)
			append_between(out, "<uri>", row[i].text, "</uri></binding>");
		else if (row[i].kind == TERM_BLANK)
			append_between(out, "<bnode>", row[i].text, "</bnode></binding>");
		else
		{
			appendStringInfoString(out, "<literal");
			append_literal(out, &row[i], " datatype=\"");
			appendStringInfoString(out, "literal></binding>");
		}
	}
	appendStringInfoString(out, "</result>\n");
}

static void
results_end(DocumentWriter *writer, StringInfo out)
{
	appendStringInfoString(out, "</results>\n</sparql>\n");
}

static void
results_boolean(bool answer, StringInfo out)
{
	appendStringInfo(out, RESULTS_OPENING "<head/>\n<boolean>%s</boolean>\n</sparql>\n",
					 answer ? "true" : "false");
}

const DocumentSyntax xml_syntax = {
	.begin = results_begin, .row = results_row, .end = results_end, .boolean = results_boolean};

static void
rdfxml_begin(DocumentWriter *writer, StringInfo out)
{
	appendStringInfoString(out, XML_DECLARATION "<rdf:RDF xmlns:rdf=\"" RDF_NS "\">\n");
}

static void
append_node(StringInfo out, const char *iri_attribute, const Term *node)
{
	/* A label may start with a digit, and an XML name may not. */
	append_between(out, node->kind == TERM_BLANK ? " rdf:nodeID=\"b" : iri_attribute, node->text,
				   "\"");
}

static void
append_property(StringInfo out, const Term *predicate, const Term *object)
{
	Str iri = predicate->text;
	Str space = str_make(iri.data, iri.len - xml_name_suffix_length(iri));
	Str name = str_make(iri.data + space.len, iri.len - space.len);
	bool is_rdf = str_equal(space, STR(RDF_NS));
	const char *prefix = is_rdf ? "rdf:" : "";

	if (name.len == 0 || (is_rdf && xml_is_rdf_syntax_name(name)) ||
		str_equal(space, STR("http://www.w3.org/2000/xmlns/")))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("the predicate %s cannot be written in RDF/XML",
							   term_to_cstring(predicate)),
						errdetail("A predicate must end with an XML name that is not reserved."),
						errhint("Use the format \"turtle\" or \"ntriples\".")));

	appendStringInfo(out, "    <%s%.*s", prefix, name.len, name.data);
	if (!is_rdf)
		append_between(out, " xmlns=\"", space, "\"");
	if (object->kind == TERM_LITERAL)
	{
		append_literal(out, object, " rdf:datatype=\"");
		appendStringInfo(out, "%s%.*s>\n", prefix, name.len, name.data);
	}
	else
	{
		append_node(out, " rdf:resource=\"", object);
		appendStringInfoString(out, "/>\n");
	}
}

static void
rdfxml_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	bool is_inside_description = writer->open[QUAD_SUBJECT].len > 0;

	if (row[QUAD_SUBJECT].kind == TERM_UNBOUND)
		return;
	if (writer_change_term(writer, QUAD_SUBJECT, &row[QUAD_SUBJECT]))
	{
		if (is_inside_description)
			appendStringInfoString(out, "  </rdf:Description>\n");
		appendStringInfoString(out, "  <rdf:Description");
		append_node(out, " rdf:about=\"", &row[QUAD_SUBJECT]);
		appendStringInfoString(out, ">\n");
	}
	append_property(out, &row[QUAD_PREDICATE], &row[QUAD_OBJECT]);
}

static void
rdfxml_end(DocumentWriter *writer, StringInfo out)
{
	if (writer->open[QUAD_SUBJECT].len > 0)
		appendStringInfoString(out, "  </rdf:Description>\n");
	appendStringInfoString(out, "</rdf:RDF>\n");
}

const DocumentSyntax rdfxml_syntax = {.begin = rdfxml_begin, .row = rdfxml_row, .end = rdfxml_end};
