/*
 * shrink.c
 *	  Vacuums a bloated table: to make gaps for compaction, and to give its emptied end back.
 *
 * Autovacuum would mostly do that.  But it takes a naptime for each pass, and if it meets a reader,
 * or leaves a few dead items for later, it does not come back until the store is written to again.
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
	return users > 0 || compact_end_has_rows(table, &unremovable);
}

/* False if another transaction is in the way. */
static bool
vacuum_if_bloated(bool truncate)
{
	VacuumParams vacuum = {.options = VACOPT_VACUUM,
						   .freeze_min_age = -1,
						   .freeze_table_age = -1,
						   .multixact_freeze_min_age = -1,
						   .multixact_freeze_table_age = -1,
						   .log_min_duration = -1,
						   .index_cleanup = VACOPTVALUE_ENABLED,
						   .truncate = truncate ? VACOPTVALUE_ENABLED : VACOPTVALUE_DISABLED,
						   .nworkers = -1};
	Store *store = store_open(GetActiveSnapshot());
	Relation table = table_open(store->rows.table, NoLock);
	bool is_wanted = compact_should_shrink(table, &store->state) &&
					 !(truncate && compact_end_has_rows(table, GetActiveSnapshot()));
	bool is_busy = is_wanted && ((truncate && is_in_use(table)) ||
								 !ConditionalLockRelation(table, ShareUpdateExclusiveLock));

	if (is_wanted && !is_busy)
		table_relation_vacuum(table, &vacuum, GetAccessStrategy(BAS_VACUUM));
	table_close(table, NoLock);
	store_close(store);
	return !is_busy;
}

UpkeepResult
store_make_gaps(void)
{
	return vacuum_if_bloated(false) ? UPKEEP_MORE : UPKEEP_BUSY;
}

UpkeepResult
store_shrink(void)
{
	return vacuum_if_bloated(true) ? UPKEEP_DONE : UPKEEP_BUSY;
}
