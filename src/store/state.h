/*
 * state.h
 *	  The one row that every write replaces.
 */
#ifndef STORE_STATE_H
#define STORE_STATE_H

#include "store/rows.h"

typedef struct TreeUsage
{
	uint64 rows;
	uint64 bytes;
} TreeUsage;

/* Stored as a sequence of varints, so every field is a uint64, and new ones go at the end. */
typedef struct StoreState
{
	uint64 version;			 /* random, and new whenever a row changes; 0 before that */
	uint64 contents_version; /* likewise, but kept by upkeep */
	uint64 generation;		 /* counts the times that this row was written */
	uint64 hash_seed;
	uint64 last_number[ID_TRIPLE + 1]; /* by IdTag; numbers are never used again */

	uint64 terms;
	uint64 quads;
	uint64 named_quads;
	uint64 subjects; /* summed over the graphs */
	uint64 objects;
	uint64 closures;
	TreeUsage usage[TREE_FIRST_CLOSURE + 1]; /* the closures share the last */

	/* Since the last round of upkeep began. */
	uint64 changes;
	uint64 removals;

	/* How far that round has come. */
	uint64 upkeep_phase;
	uint64 upkeep_has_removals;
	uint64 upkeep_tree;
	uint64 upkeep_count;
	Key upkeep_position;
} StoreState;

static inline int
state_usage_slot(TreeId tree)
{
	return (int) Min(tree, TREE_FIRST_CLOSURE);
}

/* Returns false, and all zeroes, if nothing was ever written.  "row" gets no data. */
extern bool state_read(const Rows *rows, StoreState *state, Row *row);
extern void state_write(const Rows *rows, const StoreState *state, const Row *old);

/* A number that is not zero and, in all likelihood, was never drawn before, in any cluster. */
extern uint64 state_new_token(void);

#endif
