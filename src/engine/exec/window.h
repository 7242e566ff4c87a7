/*
 * window.h
 *	  A range of quads held in memory, for answering many lookups with one scan.
 *
 * The quads are sorted already, so the index is only a table of where each slice of the key space
 * begins.  That costs far less to build than a hash table, and about as much to probe.
 */
#ifndef ENGINE_EXEC_WINDOW_H
#define ENGINE_EXEC_WINDOW_H

#include "engine/exec/quad_scan.h"

typedef struct Window
{
	int count;
	int capacity;
	TermId *column[QUAD_WIDTH]; /* by position; those that the scan fills */
	TermId first_key;
	uint64 key_range; /* the last key less the first */
	int shift;
	uint32 *bucket_starts;
} Window;

/* Rows of a window. */
typedef struct WindowRange
{
	uint32 start;
	uint32 end;
} WindowRange;

/* About the memory that window_fill() will take. */
extern Size window_bytes(const QuadScan *scan, double expected_rows);

/* Reads the rest of the scan, which is sorted by "key".  False if that is too much. */
extern bool window_fill(Window *window, QuadScan *scan, QuadPosition key, double expected_rows,
						Size max_bytes);

extern void window_find(const Window *window, QuadPosition key, const TermId *ids, int count,
						WindowRange *ranges);

/* Of a range within which the column is sorted, the rows in which it has the id. */
extern WindowRange window_narrow(const TermId *column, WindowRange range, TermId id);

#endif
