/*
 * input.h
 *	  A window that slides over a document's text, and knows its line and column.
 */
#ifndef FORMATS_INPUT_H
#define FORMATS_INPUT_H

#include "formats/source.h"

/* Where a window may end. */
typedef enum InputBoundary
{
	BOUNDARY_LINE,
	BOUNDARY_TOKEN /* between Turtle tokens, though perhaps inside a string or a comment */
} InputBoundary;

typedef enum LineEnd
{
	LINE_END_UNKNOWN,
	LINE_END_LF,
	LINE_END_CRLF,
	LINE_END_CR
} LineEnd;

/* Both count from 1, the column in characters. */
typedef struct Position
{
	int64 line;
	int64 column;
} Position;

typedef struct Input
{
	const char *next;	/* the first byte that is still needed */
	const char *end;	/* the last boundary, or the end of the document */
	const char *filled; /* the end of what has been read; SCAN_PADDING zeroes follow */
	bool drained;		/* nothing follows "filled" */
	InputBoundary boundary;
	LineEnd line_end; /* of the first line that ends outside a string, kept by the readers */

	Source *source;
	char *buffer;
	Size capacity;

	const char *located; /* the byte that "position" describes */
	Position position;
	bool after_carriage_return;
} Input;

/* Reads enough to tell what kind of document it is. */
extern void input_open(Input *input, Source *source);

/* Drops what precedes "next", moving the rest, and reads more unless drained. */
extern void input_read_more(Input *input);

/* Makes "end" lie beyond "next".  False at the end of the document. */
extern bool input_advance(Input *input);

/* Successive calls must not go backwards. */
extern Position input_locate(Input *input, const char *at);

static inline LineEnd
input_line_end_at(const char *p)
{
	if (*p != '\r')
		return LINE_END_LF;
	return p[1] == '\n' ? LINE_END_CRLF : LINE_END_CR;
}

/* "next" is at a line end outside any string. */
static inline void
input_note_line_end(Input *input)
{
	if (unlikely(input->line_end == LINE_END_UNKNOWN))
		input->line_end = input_line_end_at(input->next);
}

#endif
