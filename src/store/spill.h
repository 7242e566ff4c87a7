/*
 * spill.h
 *	  Sorted runs of changes in temporary files, for writes that do not fit in memory.
 */
#ifndef STORE_SPILL_H
#define STORE_SPILL_H

#include "store/changes.h"

/* Lives in the memory context that was current when it was created. */
typedef struct Spill Spill;

/* One that is "searchable" keeps fewer runs, and an index of them. */
extern Spill *spill_create(bool searchable);
extern void spill_add(Spill *spill, ChangeStream *changes);

/* Calls "found" for each key whose first column is values[index].  The values must be sorted. */
typedef void (*SpillMatch)(void *arg, int index, uint64 second_column);

extern void spill_search(Spill *spill, const uint64 *values, int count, SpillMatch found,
						 void *arg);

/* The same for one value, from the largest run on, until "found" has set *done. */
extern void spill_search_until(Spill *spill, uint64 value, SpillMatch found, void *arg,
							   const bool *done);

/* All the runs as one, in which the last change of each key wins.  Can be read once. */
extern ChangeStream *spill_read(Spill *spill);
extern void spill_free(Spill *spill);

#endif
