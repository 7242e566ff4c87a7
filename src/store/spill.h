/*
 * spill.h
 *	  Sorted runs of changes in temporary files, for writes that do not fit in memory.
 */
#ifndef STORE_SPILL_H
#define STORE_SPILL_H

#include "store/changes.h"

/* Lives in the memory context that was current when it was created. */
typedef struct Spill Spill;

extern Spill *spill_create(void);

/* For keys that start with HASH_BITS or more of hash.  It keeps fewer runs, an index and a filter.
 */
extern Spill *spill_create_searchable(int filter_kb);
extern void spill_add(Spill *spill, ChangeStream *changes);

/* False only if no key has that first column.  It reads no file. */
extern bool spill_may_have(const Spill *spill, uint64 value);

/*
 * Calls "found" for each key whose first column is values[index], from the largest run on, until it
 * returns true.  The values must be sorted.
 */
typedef bool (*SpillMatch)(void *arg, int index, uint64 second_column);

extern void spill_search(Spill *spill, const uint64 *values, int count, SpillMatch found,
						 void *arg);

/* All the runs as one, in which the last change of each key wins.  Can be read once. */
extern ChangeStream *spill_read(Spill *spill);
extern void spill_free(Spill *spill);

#endif
