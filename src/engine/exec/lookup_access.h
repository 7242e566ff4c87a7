/*
 * lookup_access.h
 *	  How a lookup finds the quads for rows that bind a given set of its positions.
 */
#ifndef ENGINE_EXEC_LOOKUP_ACCESS_H
#define ENGINE_EXEC_LOOKUP_ACCESS_H

#include "engine/exec/window.h"
#include "engine/plan/step.h"

/* A quad pattern as one lookup sees it.  The ints are sets of positions. */
typedef struct LookupPattern
{
	const Step *step;
	Slot slots[QUAD_WIDTH];
	int constant;
	int wanted;
} LookupPattern;

typedef struct LookupAccess
{
	QuadScan scan;
	int known;
	int nprefix;			/* the leading keys that are constants */
	TermId ids[QUAD_WIDTH]; /* by position: the constants, and the keys of the last seek */
	const List *spans;		/* if not NIL, seek for each of these objects' ranges in turn */

	const Window *window; /* the one that "ranges" are of */
	WindowRange *ranges;  /* for each row of the batch */
	Window merged;		  /* holds the quads of one batch's keys */
	const Window *whole;
	int window_columns;
	double whole_rows; /* negative until estimated */
	double spent;	   /* on work that a whole window would have saved */
} LookupAccess;

extern LookupAccess *lookup_access_create(Execution *exec, const LookupPattern *pattern, int known);

/*
 * Either finds each row's matches in the window and returns true, or leaves it to the caller to
 * seek for them.
 */
extern bool lookup_access_use_window(LookupAccess *access, const LookupPattern *pattern,
									 const Batch *in, int first, int end);

#endif
