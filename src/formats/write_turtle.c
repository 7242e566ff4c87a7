/*
 * write_turtle.c
 *	  Writes N-Triples, N-Quads, Turtle and TriG.
 *
 * Each format for triples is its format for quads with no graph ever named.
 */
#include "postgres.h"

#include "formats/writer_private.h"
#include "term/chars.h"

static bool
can_be_bare(const Term *term)
{
	const Str text = term->text;
	Datatype datatype;

	if (term->datatype == DT_BOOLEAN)
		return str_equal(text, STR("true")) || str_equal(text, STR("false"));
	return (term->datatype == DT_INTEGER || term->datatype == DT_DECIMAL ||
			term->datatype == DT_DOUBLE) &&
		   text.len > 0 &&
		   chars_match_number(text.data, text.data + text.len, &datatype) == text.len &&
		   datatype == term->datatype;
}

void
writer_append_turtle(StringInfo out, const Term *term)
{
	if (can_be_bare(term))
		appendBinaryStringInfo(out, term->text.data, term->text.len);
	else
		term_append_ntriples(out, term);
}

static void
nquads_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	if (row[QUAD_SUBJECT].kind == TERM_UNBOUND)
		return;
	for (int part = 0; part < writer->rows->width && row[part].kind != TERM_UNBOUND; part++)
	{
		term_append_ntriples(out, &row[part]);
		appendStringInfoCharMacro(out, ' ');
	}
	appendStringInfoString(out, ".\n");
}

const DocumentSyntax nquads_syntax = {.row = nquads_row};

static void
close_graph(DocumentWriter *writer, bool is_named, StringInfo out)
{
	if (writer->open[QUAD_SUBJECT].len > 0)
		appendStringInfoString(out, " .\n");
	resetStringInfo(&writer->open[QUAD_SUBJECT]);
	if (is_named)
		appendStringInfoString(out, "}\n");
}

static void
enter_graph(DocumentWriter *writer, const Term *graph, StringInfo out)
{
	bool was_named = writer->open[QUAD_GRAPH].len > 0;

	if (!writer_change_term(writer, QUAD_GRAPH, graph))
		return;
	close_graph(writer, was_named, out);
	if (graph->kind != TERM_UNBOUND)
		appendStringInfo(out, "%s {\n", writer->open[QUAD_GRAPH].data);
}

static void
trig_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	bool is_inside_statement;
	bool is_new_subject;

	if (writer->rows->width > QUAD_GRAPH)
		enter_graph(writer, &row[QUAD_GRAPH], out);
	if (row[QUAD_SUBJECT].kind == TERM_UNBOUND)
		return;

	is_inside_statement = writer->open[QUAD_SUBJECT].len > 0;
	is_new_subject = writer_change_term(writer, QUAD_SUBJECT, &row[QUAD_SUBJECT]);
	if (is_new_subject)
		appendStringInfo(out, "%s%s ", is_inside_statement ? " .\n" : "",
						 writer->open[QUAD_SUBJECT].data);
	if (writer_change_term(writer, QUAD_PREDICATE, &row[QUAD_PREDICATE]) || is_new_subject)
		appendStringInfo(out, "%s%s ", is_new_subject ? "" : " ;\n    ",
						 str_equal(row[QUAD_PREDICATE].text, STR(RDF_NS "type")) ?
							 "a" :
							 writer->open[QUAD_PREDICATE].data);
	else
		appendStringInfoString(out, " ,\n        ");
	writer_append_turtle(out, &row[QUAD_OBJECT]);
}

static void
trig_end(DocumentWriter *writer, StringInfo out)
{
	close_graph(writer, writer->open[QUAD_GRAPH].len > 0, out);
}

const DocumentSyntax trig_syntax = {.row = trig_row, .end = trig_end};
