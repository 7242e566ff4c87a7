/*
 * shrink.c
 *	  Gives the emptied end of the table back to the file system.
 *
 * Autovacuum mostly does that.  But if it meets a reader, or leaves a few dead items for later, it
 * does not come back until the store has been written to again.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "store/phases.h"
#include "store/shrink.h"

/* VACUUM truncates only if it can free this share of the table, or so many pages. */
#define TRUNCATED_SHARE 16
#define TRUNCATED_PAGES 1000

static bool
end_has_rows(Relation table, Snapshot snapshot)
{
	BlockNumber pages = RelationGetNumberOfBlocks(table);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	ItemPointerData first;
	ItemPointerData last;
	TableScanDesc scan;
	bool found;

	ItemPointerSet(&first, pages - Min(pages / TRUNCATED_SHARE + 1, TRUNCATED_PAGES),
				   FirstOffsetNumber);
	ItemPointerSet(&last, pages - 1, MaxOffsetNumber);
	scan = table_beginscan_tidrange(table, snapshot, &first, &last);
	found = table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot);
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	return found;
}

/* Truncating would wait seconds for any other user, and cannot remove what a snapshot sees. */
static bool
is_in_use(Relation table)
{
	SnapshotData unremovable = {0};
	LOCKTAG tag;
	int users;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, RelationGetRelid(table));
	GetLockConflicts(&tag, AccessExclusiveLock, &users);
	InitNonVacuumableSnapshot(unremovable, GlobalVisTestFor(table));
	return users > 0 || end_has_rows(table, &unremovable);
}

static bool
may_be_truncated(Relation table)
{
	return table->rd_options == NULL || ((StdRdOptions *) table->rd_options)->vacuum_truncate;
}

UpkeepResult
store_shrink(void)
{
	VacuumParams vacuum = {.options = VACOPT_VACUUM,
						   .freeze_min_age = -1,
						   .freeze_table_age = -1,
						   .multixact_freeze_min_age = -1,
						   .multixact_freeze_table_age = -1,
						   .log_min_duration = -1,
						   .index_cleanup = VACOPTVALUE_ENABLED,
						   .truncate = VACOPTVALUE_ENABLED,
						   .nworkers = -1};
	Store *store = store_open(GetActiveSnapshot());
	Relation table = table_open(store->rows.table, NoLock);
	UpkeepResult result = UPKEEP_DONE;

	if (compact_is_bloated(table, &store->state) && may_be_truncated(table) &&
		!end_has_rows(table, GetActiveSnapshot()))
	{
		if (is_in_use(table) || !ConditionalLockRelation(table, ShareUpdateExclusiveLock))
			result = UPKEEP_BUSY;
		else
			table_relation_vacuum(table, &vacuum, GetAccessStrategy(BAS_VACUUM));
	}
	table_close(table, NoLock);
	store_close(store);
	return result;
}
