/*
 * lock.h
 *	  What this directory knows of the write lock, beyond write.h.
 */
#ifndef STORE_LOCK_H
#define STORE_LOCK_H

#include "utils/snapshot.h"

/* Whether anybody is waiting for the lock, which this transaction must hold. */
extern bool lock_is_wanted(void);

/* What was committed when this transaction got the lock; NULL if it does not hold it. */
extern Snapshot lock_snapshot(void);

/* A copy of an MVCC snapshot, in one allocation, unknown to the snapshot manager. */
extern Snapshot snapshot_copy(Snapshot snapshot, MemoryContext context);

#endif
