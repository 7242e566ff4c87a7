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

#endif
