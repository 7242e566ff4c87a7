/*
 * lock.c
 *	  Lets one transaction at a time write.
 *
 * The lock is on rdf_store.blocks as an object, not as a relation, so it stops neither readers nor
 * VACUUM.  Like any other, it passes to a prepared transaction, and is seen in deadlock detection.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "tcop/utility.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "store/lock.h"
#include "store/state.h"
#include "store/write.h"

/* In TopTransactionContext. */
static Snapshot snapshot_at_lock;

static LOCKTAG lock_tag;

Snapshot
snapshot_copy(Snapshot snapshot, MemoryContext context)
{
	Size size = sizeof(SnapshotData) + (snapshot->xcnt + snapshot->subxcnt) * sizeof(TransactionId);
	Snapshot copy = MemoryContextAlloc(context, size);

	*copy = *snapshot;
	copy->xip = (TransactionId *) (copy + 1);
	copy->subxip = copy->xip + copy->xcnt;
	if (copy->xcnt > 0)
		memcpy(copy->xip, snapshot->xip, copy->xcnt * sizeof(TransactionId));

	/* An overflowed list is not consulted, and may not have been kept. */
	if (copy->suboverflowed && !copy->takenDuringRecovery)
		copy->subxcnt = 0;
	if (copy->subxcnt > 0)
		memcpy(copy->subxip, snapshot->subxip, copy->subxcnt * sizeof(TransactionId));
	return copy;
}

static void
forget_snapshot(void *arg)
{
	snapshot_at_lock = NULL;
}

static void
remember_snapshot(void)
{
	Snapshot copy = snapshot_copy(GetLatestSnapshot(), TopTransactionContext);

	if (snapshot_at_lock == NULL)
	{
		MemoryContextCallback *callback =
			MemoryContextAllocZero(TopTransactionContext, sizeof(MemoryContextCallback));

		callback->func = forget_snapshot;
		MemoryContextRegisterResetCallback(TopTransactionContext, callback);
	}
	else
		pfree(snapshot_at_lock);
	snapshot_at_lock = copy;
}

/* Upkeep moves quads without changing them, so it is no reason to fail. */
static void
check_snapshot_is_current(Rows *rows)
{
	StoreState seen;
	StoreState latest;
	Row row;

	rows->snapshot = GetTransactionSnapshot();
	state_read(rows, &seen, &row);
	rows->snapshot = SnapshotSelf;
	state_read(rows, &latest, &row);
	if (seen.contents_version != latest.contents_version)
		ereport(ERROR,
				(errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				 errmsg("could not serialize access due to concurrent update"),
				 errdetail("The local RDF store has changed since this transaction's snapshot."),
				 errhint("Retry the transaction.")));
}

static bool
acquire(bool wait)
{
	Rows rows;
	LockAcquireResult result;

	PreventCommandIfReadOnly("a write to the local RDF store");
	PreventCommandIfParallelMode("a write to the local RDF store");
	row_open(&rows, NULL);
	SET_LOCKTAG_OBJECT(lock_tag, MyDatabaseId, RelationRelationId, rows.table, 0);
	result = LockAcquire(&lock_tag, ExclusiveLock, false, !wait);
	if (result == LOCKACQUIRE_OK)
	{
		if (IsolationUsesXactSnapshot())
			check_snapshot_is_current(&rows);
		remember_snapshot();
	}
	return result != LOCKACQUIRE_NOT_AVAIL;
}

void
store_lock(void)
{
	acquire(true);
}

bool
store_try_lock(void)
{
	return acquire(false);
}

bool
store_lock_is_taken(void)
{
	if (!store_try_lock())
		return true;
	LockRelease(&lock_tag, ExclusiveLock, false);
	return false;
}

bool
lock_is_wanted(void)
{
	return LockHasWaiters(&lock_tag, ExclusiveLock, false);
}

Snapshot
lock_snapshot(void)
{
	/* Rolling back to a savepoint may have released it. */
	return snapshot_at_lock && LockHeldByMe(&lock_tag, ExclusiveLock, false) ? snapshot_at_lock :
																			   NULL;
}
