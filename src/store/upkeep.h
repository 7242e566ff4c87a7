/*
 * upkeep.h
 *	  Repacks thin blocks, recounts statistics and drops unused terms, a short step at a time.
 */
#ifndef STORE_UPKEEP_H
#define STORE_UPKEEP_H

typedef enum UpkeepResult
{
	UPKEEP_DONE,   /* nothing is left to do */
	UPKEEP_MORE,   /* call again */
	UPKEEP_VACUUM, /* likewise, and the next step would gain from a VACUUM first */
	UPKEEP_BUSY	   /* a user is writing: commit, and try later */
} UpkeepResult;

/*
 * Needs a transaction and an active snapshot.  With nothing to do it takes microseconds, no lock
 * and no transaction id.  Otherwise it takes the write lock, so the worker commits after each step.
 *
 * With "on_demand", as for rdf.maintain(), it waits for the lock, never returns UPKEEP_BUSY, and
 * finds work after any deletion, not only once a hundredth of the store has changed.
 */
extern UpkeepResult store_upkeep_step(bool on_demand);

#endif
