/*
 * sort_runs.h
 *	  The sorted runs of an ORDER BY that has outgrown work_mem, and their merge.
 */
#ifndef ENGINE_EXEC_SORT_RUNS_H
#define ENGINE_EXEC_SORT_RUNS_H

#include "engine/exec/sort_entry.h"

typedef struct SortRuns SortRuns;

extern SortRuns *sort_runs_create(const SortLayout *layout);
extern void sort_runs_write(SortRuns *runs, const SortEntry *sorted, Size count);

/* After the last write.  The row is valid until the next call; NULL at the end. */
extern const TermId *sort_runs_next(SortRuns *runs);
extern void sort_runs_free(SortRuns *runs);

#endif
