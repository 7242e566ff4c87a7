/*
 * turtle.c
 *	  The grammar of Turtle and TriG.
 *
 * Each triple is handed over as soon as its object has been read, so memory grows only with the
 * depth of nesting, not with the length of a statement, a list or a graph.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "formats/turtle_terms.h"
#include "term/chars.h"

/* The subject and predicate in force at one depth of nesting. */
typedef struct Frame
{
	Term subject;
	Term predicate;
	StringInfoData subject_text;
	StringInfoData predicate_text;
	struct Frame *inner;
} Frame;

typedef struct Turtle
{
	Reader *reader;
	TurtleLexer lexer;
	Frame *outermost;
	StringInfoData object_text;
	StringInfoData graph_text;
	Term graph;
	bool inside_graph;
	bool graph_is_empty;
} Turtle;

static void read_object(Turtle *turtle, Frame *frame, const char *expected);

static Frame *
new_frame(const Reader *reader)
{
	MemoryContext caller = MemoryContextSwitchTo(reader->context);
	Frame *frame = palloc0(sizeof(Frame));

	initStringInfo(&frame->subject_text);
	initStringInfo(&frame->predicate_text);
	MemoryContextSwitchTo(caller);
	return frame;
}

/* The next frame in, with a new blank node for its subject. */
static Frame *
enter_frame(Turtle *turtle, Frame *frame)
{
	check_stack_depth();
	if (frame->inner == NULL)
		frame->inner = new_frame(turtle->reader);
	frame->inner->subject = reader_fresh_blank(turtle->reader, &frame->inner->subject_text);
	return frame->inner;
}

static void
emit(Turtle *turtle, const Frame *frame, Term object)
{
	Term quad[QUAD_WIDTH] = {frame->subject, frame->predicate, object, turtle->graph};

	turtle->graph_is_empty = false;
	reader_emit(turtle->reader, quad);
}

static bool
read_predicate(Turtle *turtle, Frame *frame)
{
	if (!turtle_keyword(&turtle->lexer, STR("a"), false))
		return turtle_iri(&turtle->lexer, &frame->predicate_text, &frame->predicate);
	frame->predicate = RDF_TERM("type");
	return true;
}

/* Reads a predicateObjectList; false if there is none. */
static bool
read_properties(Turtle *turtle, Frame *frame)
{
	TurtleLexer *lexer = &turtle->lexer;

	if (!read_predicate(turtle, frame))
		return false;
	do
	{
		do
			read_object(turtle, frame, "an object");
		while (turtle_accept(lexer, ','));
		if (turtle_peek(lexer) != ';')
			break;
		while (turtle_accept(lexer, ';'))
			;
	} while (read_predicate(turtle, frame));
	return true;
}

/* After "[", reads up to and including "]".  False if there was nothing in between. */
static bool
read_brackets(Turtle *turtle, Frame *frame)
{
	bool has_properties = read_properties(turtle, frame);

	turtle_expect(&turtle->lexer, ']',
				  has_properties ? "\";\", \",\" or \"]\"" : "a predicate or \"]\"");
	return has_properties;
}

/* Reads the items of a list whose first cell is the frame's subject, and the closing ")". */
static void
read_items(Turtle *turtle, Frame *cell)
{
	for (;;)
	{
		Term next_cell;
		StringInfoData next_text;

		cell->predicate = RDF_TERM("first");
		read_object(turtle, cell, "an object or \")\"");
		cell->predicate = RDF_TERM("rest");
		if (turtle_accept(&turtle->lexer, ')'))
			break;

		/* The predicate's buffer is idle here, so the two take turns to hold the cell. */
		next_cell = reader_fresh_blank(turtle->reader, &cell->predicate_text);
		emit(turtle, cell, next_cell);
		next_text = cell->predicate_text;
		cell->predicate_text = cell->subject_text;
		cell->subject_text = next_text;
		cell->subject = next_cell;
	}
	emit(turtle, cell, RDF_TERM("nil"));
}

static void
read_object(Turtle *turtle, Frame *frame, const char *expected)
{
	TurtleLexer *lexer = &turtle->lexer;
	Term object;

	if (turtle_resource(lexer, &turtle->object_text, &object) ||
		turtle_literal(lexer, &turtle->object_text, &object))
		emit(turtle, frame, object);
	else if (turtle_accept(lexer, '['))
	{
		emit(turtle, frame, enter_frame(turtle, frame)->subject);
		read_brackets(turtle, frame->inner);
	}
	else if (!turtle_accept(lexer, '('))
		turtle_fail(lexer, expected);
	else if (turtle_accept(lexer, ')'))
		emit(turtle, frame, RDF_TERM("nil"));
	else
	{
		emit(turtle, frame, enter_frame(turtle, frame)->subject);
		read_items(turtle, frame->inner);
	}
}

/* After "(", reads a list that is a statement's subject. */
static void
read_list_subject(Turtle *turtle, Frame *frame)
{
	Str head;

	frame->subject = RDF_TERM("nil");
	if (turtle_accept(&turtle->lexer, ')'))
		return;
	head = enter_frame(turtle, frame)->subject.text;
	resetStringInfo(&frame->subject_text);
	appendBinaryStringInfo(&frame->subject_text, head.data, head.len);
	frame->subject = term_blank(str_make(frame->subject_text.data, head.len));
	read_items(turtle, frame->inner);
}

static bool
may_open_graph(const Turtle *turtle)
{
	return turtle->reader->format == FORMAT_TRIG && !turtle->inside_graph;
}

/* "name" is unbound for the default graph. */
static void
open_graph(Turtle *turtle, Term name)
{
	turtle->inside_graph = turtle->graph_is_empty = true;
	if (name.kind == TERM_UNBOUND)
		return;
	resetStringInfo(&turtle->graph_text);
	appendBinaryStringInfo(&turtle->graph_text, name.text.data, name.text.len);
	turtle->graph = name;
	turtle->graph.text.data = turtle->graph_text.data;
}

static void
close_graph(Turtle *turtle)
{
	const ReaderOptions *options = &turtle->reader->options;

	if (turtle->graph_is_empty && turtle->graph.kind != TERM_UNBOUND &&
		options->on_empty_graph != NULL)
		options->on_empty_graph(options->arg, &turtle->graph);
	turtle->inside_graph = false;
	turtle->graph = (Term){0};
}

/* After GRAPH, reads up to and including "{". */
static void
read_graph_heading(Turtle *turtle)
{
	TurtleLexer *lexer = &turtle->lexer;
	Term name;

	if (turtle_accept(lexer, '['))
	{
		turtle_expect(lexer, ']', "\"]\"");
		name = reader_fresh_blank(turtle->reader, &turtle->object_text);
	}
	else if (!turtle_resource(lexer, &turtle->object_text, &name))
		turtle_fail(lexer, "a graph name");
	turtle_expect(lexer, '{', "\"{\"");
	open_graph(turtle, name);
}

/* Reads the triples of one subject, unless what looked like a subject names a graph. */
static void
read_triples(Turtle *turtle)
{
	TurtleLexer *lexer = &turtle->lexer;
	Frame *frame = turtle->outermost;
	bool is_described = false;
	bool is_list = false;

	if (turtle_accept(lexer, '['))
	{
		frame->subject = reader_fresh_blank(turtle->reader, &frame->subject_text);
		is_described = read_brackets(turtle, frame);
	}
	else if (turtle_accept(lexer, '('))
	{
		read_list_subject(turtle, frame);
		is_list = true;
	}
	else if (!turtle_resource(lexer, &frame->subject_text, &frame->subject))
		turtle_fail(lexer,
					turtle->inside_graph ? "a subject or \"}\"" : "a subject or a directive");

	if (may_open_graph(turtle) && !is_described && !is_list && turtle_accept(lexer, '{'))
		open_graph(turtle, frame->subject);
	else if (!read_properties(turtle, frame) && !is_described)
		turtle_fail(lexer, "a predicate");
	else if (!turtle->inside_graph || turtle_peek(lexer) != '}')
		turtle_expect(lexer, '.', "\".\", \";\" or \",\"");
}

static bool
turtle_step(Reader *reader)
{
	Turtle *turtle = reader->syntax;
	TurtleLexer *lexer = &turtle->lexer;

	if (turtle_peek(lexer) == TURTLE_END && !turtle->inside_graph)
		return false;

	if (memcmp(reader->input.next, UTF8_BOM.data, UTF8_BOM.len) == 0)
		reader->input.next += UTF8_BOM.len; /* files were concatenated */
	else if (turtle->inside_graph && turtle_accept(lexer, '}'))
		close_graph(turtle);
	else if (may_open_graph(turtle) && turtle_accept(lexer, '{'))
		open_graph(turtle, (Term){0});
	else if (may_open_graph(turtle) && turtle_keyword(lexer, STR("graph"), true))
		read_graph_heading(turtle);
	else if (turtle->inside_graph || !turtle_directive(lexer))
		read_triples(turtle);

	reader->line_fault.message = NULL;
	return true;
}

void
turtle_start(Reader *reader)
{
	Turtle *turtle = palloc0(sizeof(Turtle));

	turtle->reader = reader;
	turtle_lexer_init(&turtle->lexer, reader);
	turtle->outermost = new_frame(reader);
	initStringInfo(&turtle->object_text);
	initStringInfo(&turtle->graph_text);
	reader->syntax = turtle;
	reader->step = turtle_step;
}
