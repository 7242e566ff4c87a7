/*
 * ntriples.c
 *	  Reads N-Triples and N-Quads, a line at a time.
 *
 * The window holds whole lines, so terms point straight into it unless they have escapes.  As in
 * token.h, a function returns where it stopped, or NULL after recording a fault.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "formats/token.h"
#include "term/chars.h"
#include "term/iri.h"

typedef struct LineReader
{
	Reader *reader;
	StringInfoData buffers[QUAD_WIDTH];
	StringInfoData datatype;
	bool has_named_graph;
	bool has_statement;
} LineReader;

static inline const char *
skip_blanks(const char *p)
{
	while (*p == ' ' || *p == '\t')
		p++;
	return p;
}

static const char *
line_end(const char *p, const char *end)
{
	while (p < end && *p != '\n' && *p != '\r')
		p++;
	return p;
}

static inline const char *
read_iri(Reader *reader, const char *p, StringInfo buffer, Str *iri)
{
	const char *after = token_iri(reader, p, buffer, iri);

	/* The first test settles nearly every IRI. */
	if (after != NULL && memcmp(p, "<http://", 8) != 0 && !iri_is_absolute(*iri))
		return fault_expected(reader, p, "an absolute IRI");
	return after;
}

static inline const char *
read_resource(LineReader *lines, const char *p, QuadPosition part, Term *quad, const char *expected)
{
	if (*p == '<')
	{
		quad[part] = (Term){.kind = TERM_IRI};
		return read_iri(lines->reader, p, &lines->buffers[part], &quad[part].text);
	}
	if (*p == '_' && part != QUAD_PREDICATE)
		return token_blank(lines->reader, p, &lines->buffers[part], &quad[part]);
	return fault_expected(lines->reader, p, expected);
}

static const char *
read_string(LineReader *lines, const char *p, Str *text)
{
	StringInfo buffer = &lines->buffers[QUAD_OBJECT];
	const char *stop = scan_string(++p, '"');

	if (*stop == '"')
	{
		*text = str_make(p, (int) (stop - p));
		return stop + 1;
	}
	resetStringInfo(buffer);
	for (;; stop = scan_string(p, '"'))
	{
		appendBinaryStringInfo(buffer, p, (int) (stop - p));
		if (*stop == '"')
			break;
		if (*stop == '\n' || *stop == '\r')
			return fault_expected(lines->reader, stop, "a closing quote");
		p = token_string_character(lines->reader, stop, buffer);
		if (p == NULL)
			return NULL;
	}
	*text = str_make(buffer->data, buffer->len);
	return stop + 1;
}

static const char *
read_literal(LineReader *lines, const char *p, Term *literal)
{
	Reader *reader = lines->reader;
	const char *after;
	Str lexical;
	Str datatype;

	p = read_string(lines, p, &lexical);
	if (p == NULL)
		return NULL;
	p = skip_blanks(p);
	if (*p == '@')
		return token_language(reader, p, lexical, literal);
	if (p[0] != '^' || p[1] != '^')
	{
		*literal = term_literal(lexical, DT_STRING);
		return p;
	}
	p = skip_blanks(p + 2);
	if (*p != '<')
		return fault_expected(reader, p, "a datatype IRI");
	after = read_iri(reader, p, &lines->datatype, &datatype);
	return after && token_typed_literal(reader, p, lexical, datatype, literal) ? after : NULL;
}

/* Reads up to the end of the line. */
static const char *
read_statement(LineReader *lines, const char *p, Term *quad)
{
	Reader *reader = lines->reader;

	p = read_resource(lines, p, QUAD_SUBJECT, quad, "a subject (an IRI or a blank node)");
	if (p == NULL)
		return NULL;
	p = read_resource(lines, skip_blanks(p), QUAD_PREDICATE, quad, "a predicate (an IRI)");
	if (p == NULL)
		return NULL;
	p = skip_blanks(p);
	p = *p == '"' ? read_literal(lines, p, &quad[QUAD_OBJECT]) :
					read_resource(lines, p, QUAD_OBJECT, quad,
								  "an object (an IRI, a blank node or a quoted literal)");
	if (p == NULL)
		return NULL;
	p = skip_blanks(p);

	quad[QUAD_GRAPH] = (Term){0};
	if ((*p == '<' || *p == '_') && reader->format == FORMAT_NQUADS)
	{
		p = read_resource(lines, p, QUAD_GRAPH, quad, "a graph name");
		if (p == NULL)
			return NULL;
		p = skip_blanks(p);
	}
	if (*p != '.')
		return fault_expected(reader, p, "\".\"");
	p = skip_blanks(p + 1);
	if (*p != '\n' && *p != '\r' && *p != '#' && p != reader->input.end)
		return fault_expected(reader, p, "the end of the line");
	return p;
}

/*
 * Whether to try the line that has just failed as Turtle.  When bad lines are to be skipped, only
 * a document that is not plainly made of lines may be.
 */
static bool
may_be_turtle(const LineReader *lines)
{
	const Reader *reader = lines->reader;
	const char *line = reader->input.next;

	if (reader->options.format != FORMAT_UNKNOWN || lines->has_named_graph)
		return false;
	if (!reader->options.skip_bad_lines || reader->label == FORMAT_TURTLE ||
		reader->label == FORMAT_TRIG)
		return true;
	line += *line == '@';
	return !lines->has_statement &&
		   (pg_strncasecmp(line, "prefix", 6) == 0 || pg_strncasecmp(line, "base", 4) == 0);
}

static void
switch_to_turtle(LineReader *lines)
{
	Reader *reader = lines->reader;
	MemoryContext caller = MemoryContextSwitchTo(reader->context);
	bool is_labelled_lines = reader->label == FORMAT_NTRIPLES || reader->label == FORMAT_NQUADS;

	/*
	 * If it has looked like lines so far, a bad line is the likelier story: should Turtle fail
	 * too, that is what to report, and a relative IRI must not pass for a name inside the file.
	 */
	if (is_labelled_lines || (lines->has_statement && reader->label == FORMAT_UNKNOWN))
	{
		reader->line_fault = reader->fault;
		reader->line_fault.message = pstrdup(reader->fault.message);
	}
	if (is_labelled_lines && reader->options.base == NULL)
		reader->base = STR("");
	reader->format = FORMAT_TRIG;
	turtle_start(reader);
	MemoryContextSwitchTo(caller);
}

/* Deals with the bad line at the start of the window.  False if it was handed over to Turtle. */
static bool
handle_fault(LineReader *lines, const Input *before)
{
	Reader *reader = lines->reader;
	Input *input = &reader->input;

	if (may_be_turtle(lines))
	{
		/* Locating the fault has moved past text that is now to be read again. */
		input->located = before->located;
		input->position = before->position;
		input->after_carriage_return = before->after_carriage_return;
		switch_to_turtle(lines);
		return false;
	}
	if (!reader->options.skip_bad_lines)
		fault_raise(reader);
	fault_warn_of_skipped_line(reader);
	MemoryContextReset(reader->scratch);
	input->next = line_end(input->next, input->end);
	return true;
}

static bool
ntriples_step(Reader *reader)
{
	LineReader *lines = reader->syntax;
	Input *input = &reader->input;
	Input before;

	if (!input_advance(input))
		return false;
	before = *input;
	while (input->next < input->end)
	{
		const char *p = input->next;
		Term quad[QUAD_WIDTH];

		if (*p == '\n' || *p == '\r')
		{
			input_note_line_end(input);
			input->next++;
		}
		else if (*p == ' ' || *p == '\t')
			input->next++;
		else if (*p == '#')
			input->next = line_end(p, input->end);
		else if (memcmp(p, UTF8_BOM.data, UTF8_BOM.len) == 0)
			input->next += UTF8_BOM.len; /* files were concatenated */
		else if ((p = read_statement(lines, p, quad)) != NULL)
		{
			input->next = p;
			lines->has_statement = true;
			lines->has_named_graph |= quad[QUAD_GRAPH].kind != TERM_UNBOUND;
			reader_emit(reader, quad);
		}
		else if (!handle_fault(lines, &before))
			break;
	}
	return true;
}

void
ntriples_start(Reader *reader)
{
	LineReader *lines = palloc0(sizeof(LineReader));

	lines->reader = reader;
	for (int part = 0; part < QUAD_WIDTH; part++)
		initStringInfo(&lines->buffers[part]);
	initStringInfo(&lines->datatype);
	reader->input.boundary = BOUNDARY_LINE;
	reader->syntax = lines;
	reader->step = ntriples_step;
}
