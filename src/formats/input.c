/*
 * input.c
 *	  A window that slides over a document's text, and knows its line and column.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "formats/input.h"
#include "formats/scan.h"
#include "term/chars.h"

/* Small enough to stay in the processor's cache from being read to being parsed. */
#define INITIAL_CAPACITY (128 * 1024)
#define LEAST_READ 4096
#define HEAD_SIZE 256

void
input_open(Input *input, Source *source)
{
	*input = (Input){.source = source, .capacity = INITIAL_CAPACITY, .position = {1, 1}};
	input->buffer = palloc(input->capacity);
	input->next = input->end = input->filled = input->located = input->buffer;
	while (!input->drained && input->filled - input->next < HEAD_SIZE)
		input_read_more(input);
}

static void
grow_buffer(Input *input)
{
	if (input->capacity == MaxAllocSize)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("line " INT64_FORMAT " of %s is longer than 1 GB",
							   input->position.line, source_describe(input->source))));
	input->capacity = Min(input->capacity * 2, MaxAllocSize);
	input->buffer = repalloc(input->buffer, input->capacity);
}

void
input_read_more(Input *input)
{
	Size kept = input->filled - input->next;
	int count = 0;

	CHECK_FOR_INTERRUPTS();
	input_locate(input, input->next);
	if (input->next != input->buffer)
		memmove(input->buffer, input->next, kept);
	if (input->capacity - kept < LEAST_READ + SCAN_PADDING)
		grow_buffer(input);
	if (!input->drained)
		count = source_read(input->source, input->buffer + kept,
							(int) Min(input->capacity - kept - SCAN_PADDING, INITIAL_CAPACITY));
	memset(input->buffer + kept + count, 0, SCAN_PADDING);
	input->drained = count == 0;
	input->next = input->end = input->located = input->buffer;
	input->filled = input->buffer + kept + count;
}

/* The last boundary after "from", or NULL.  A CR is none until it is known what follows it. */
static const char *
last_boundary(const Input *input, const char *from)
{
	for (const char *p = input->filled; p > from; p--)
	{
		if (p[-1] == '\n' || (p[-1] == '\r' && p < input->filled))
			return p;
		if (input->boundary == BOUNDARY_TOKEN && (p[-1] == ' ' || p[-1] == '\t' || p[-1] == '>'))
			return p;
	}
	return NULL;
}

bool
input_advance(Input *input)
{
	Size searched = 0;

	while (!input->drained)
	{
		const char *boundary = last_boundary(input, input->next + searched);

		if (boundary != NULL)
		{
			input->end = boundary;
			return true;
		}
		searched = Max(input->filled - input->next - 1, 0);
		input_read_more(input);
	}
	input->end = input->filled;
	return input->next < input->end;
}

/* LF, CR and CR LF each end one line.  The byte before "p" must be readable. */
static int64
count_line_ends(const char *p, const char *end)
{
	int64 count = 0;

	while (p < end)
	{
		/* Byte-wide sums are what lets the compiler vectorize this well. */
		int length = (int) Min(end - p, 240);
		uint8 sum = 0;

		for (int i = 0; i < length; i++)
			sum += (p[i] == '\r') | ((p[i] == '\n') & (p[i - 1] != '\r'));
		count += sum;
		p += length;
	}
	return count;
}

Position
input_locate(Input *input, const char *at)
{
	const char *from = input->located;
	const char *line_start = at;

	if (at <= from)
		return input->position;
	while (line_start > from && line_start[-1] != '\n' && line_start[-1] != '\r')
		line_start--;
	if (line_start > from)
	{
		input->position.line += *from == '\r' || (*from == '\n' && !input->after_carriage_return);
		input->position.line += count_line_ends(from + 1, line_start);
		input->position.column = 1;
	}
	input->position.column += chars_count(str_make(line_start, (int) (at - line_start)));
	input->after_carriage_return = at[-1] == '\r';
	input->located = at;
	return input->position;
}
