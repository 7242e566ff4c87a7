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
	if (row[PART_SUBJECT].kind == TERM_UNBOUND)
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
	if (writer->open[PART_SUBJECT].len > 0)
		appendStringInfoString(out, " .\n");
	resetStringInfo(&writer->open[PART_SUBJECT]);
	if (is_named)
		appendStringInfoString(out, "}\n");
}

static void
enter_graph(DocumentWriter *writer, const Term *graph, StringInfo out)
{
	bool was_named = writer->open[PART_GRAPH].len > 0;

	if (!writer_change_term(writer, PART_GRAPH, graph))
		return;
	close_graph(writer, was_named, out);
	if (graph->kind != TERM_UNBOUND)
		appendStringInfo(out, "%s {\n", writer->open[PART_GRAPH].data);
}

static void
trig_row(DocumentWriter *writer, const Term *row, StringInfo out)
{
	bool is_inside_statement;
	bool is_new_subject;

	if (writer->rows->width > PART_GRAPH)
		enter_graph(writer, &row[PART_GRAPH], out);
	if (row[PART_SUBJECT].kind == TERM_UNBOUND)
		return;

	is_inside_statement = writer->open[PART_SUBJECT].len > 0;
	is_new_subject = writer_change_term(writer, PART_SUBJECT, &row[PART_SUBJECT]);
	if (is_new_subject)
		appendStringInfo(out, "%s%s ", is_inside_statement ? " .\n" : "",
						 writer->open[PART_SUBJECT].data);
	if (writer_change_term(writer, PART_PREDICATE, &row[PART_PREDICATE]) || is_new_subject)
		appendStringInfo(out, "%s%s ", is_new_subject ? "" : " ;\n    ",
						 str_equal(row[PART_PREDICATE].text, STR(RDF_NS "type")) ?
							 "a" :
							 writer->open[PART_PREDICATE].data);
	else
		appendStringInfoString(out, " ,\n        ");
	writer_append_turtle(out, &row[PART_OBJECT]);
}

static void
trig_end(DocumentWriter *writer, StringInfo out)
{
	close_graph(writer, writer->open[PART_GRAPH].len > 0, out);
}

const DocumentSyntax trig_syntax = {.row = trig_row, .end = trig_end};
