/*
 * refresh_relation.c
 *	  Replaces the rows of a materialized view or a table.
 *
 * Both delete and insert rows under a lock that lets readers through, so a reader sees the old
 * rows or the new, and waits for neither.  REFRESH MATERIALIZED VIEW would block readers for the
 * whole download, or need a unique index.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "commands/matview.h"
#include "commands/tablecmds.h"
#include "executor/executor.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "rewrite/rewriteHandler.h"
#include "tcop/tcopprot.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "bgworker/job.h"
#include "compat.h"

typedef struct ViewFiller
{
	DestReceiver receiver;
	EState *estate;
	ResultRelInfo *target;
	TupleTableSlot *slot;
} ViewFiller;

static void
check_relation(Oid relid, const char *role, const char *kinds, const char *expected)
{
	char kind = get_rel_relkind(relid);

	if (kind == '\0')
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("the job's %s no longer exists", role),
				errhint("Schedule the job again, or unschedule it."));
	if (strchr(kinds, kind) == NULL)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("%s \"%s\" is not %s", role, get_rel_name(relid), expected));
	if (get_rel_persistence(relid) == RELPERSISTENCE_TEMP)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("%s \"%s\" is temporary", role, get_rel_name(relid)));
}

static void
check_privilege(Oid relid, AclMode mode)
{
	if (pg_class_aclcheck(relid, GetUserId(), mode) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(get_rel_relkind(relid)),
					   get_rel_name(relid));
}

void
refresh_check_view(const Job *job)
{
	check_relation(job->target, "target", (char[]){RELKIND_MATVIEW, '\0'},
				   "a materialized view, so it needs a source");
	if (!object_ownercheck(RelationRelationId, job->target, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_MATVIEW, get_rel_name(job->target));
}

static void
delete_all_rows(Relation view)
{
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	TableScanDesc scan = table_beginscan(view, snapshot, 0, NULL);
	TupleTableSlot *slot = table_slot_create(view, NULL);

	while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		CHECK_FOR_INTERRUPTS();
		simple_table_tuple_delete(view, &slot->tts_tid, snapshot);
	}
	ExecDropSingleTupleTableSlot(slot);
	table_endscan(scan);
	UnregisterSnapshot(snapshot);
	CommandCounterIncrement();
}

/* SQL cannot write to a materialized view, so this goes to the table and its indexes directly. */
static bool
insert_view_row(TupleTableSlot *row, DestReceiver *receiver)
{
	ViewFiller *filler = (ViewFiller *) receiver;

	ExecCopySlot(filler->slot, row);
	simple_table_tuple_insert(filler->target->ri_RelationDesc, filler->slot);
	if (filler->target->ri_NumIndices > 0)
		list_free(ExecInsertIndexTuples(filler->target, filler->slot, filler->estate, false, false,
										NULL, NIL, false));
	ResetPerTupleExprContext(filler->estate);
	return true;
}

/* From the stored tree: as text, a JOIN USING would look for its operator in search_path. */
static PlannedStmt *
plan_view_query(Relation view)
{
	Query *query = copyObject(linitial_node(Query, view->rd_rules->rules[0]->actions));

	AcquireRewriteLocks(query, true, false);
	return pg_plan_query(linitial_node(Query, QueryRewrite(query)), NULL, 0, NULL);
}

static int64
fill_view(Relation view)
{
	PlannedStmt *plan = plan_view_query(view);
	ViewFiller filler = {*None_Receiver, CreateExecutorState(), makeNode(ResultRelInfo),
						 table_slot_create(view, NULL)};
	QueryDesc *query;
	int64 count;

	filler.receiver.receiveSlot = insert_view_row;
	InitResultRelInfo(filler.target, view, 0, NULL, 0);
	ExecOpenIndices(filler.target, false);

	PushActiveSnapshot(GetTransactionSnapshot());
	query = CreateQueryDesc(plan, psprintf("refresh of %s", RelationGetRelationName(view)),
							GetActiveSnapshot(), InvalidSnapshot, &filler.receiver, NULL, NULL, 0);
	ExecutorStart(query, 0);
	ExecutorRun(query, ForwardScanDirection, 0);
	count = (int64) query->estate->es_processed;
	ExecutorFinish(query);
	ExecutorEnd(query);
	FreeQueryDesc(query);
	PopActiveSnapshot();

	ExecCloseIndices(filler.target);
	ExecDropSingleTupleTableSlot(filler.slot);
	FreeExecutorState(filler.estate);
	return count;
}

void
refresh_view(const Job *job, JobOutcome *outcome)
{
	Relation view = table_open(job->target, ExclusiveLock);
	SavedIdentity saved = job_become(view->rd_rel->relowner);

	CheckTableNotInUse(view, "REFRESH MATERIALIZED VIEW");
	delete_all_rows(view);
	outcome->rows = fill_view(view);
	if (!RelationIsPopulated(view))
		SetMatViewPopulatedState(view, true);
	CommandCounterIncrement();
	job_restore(saved);
	table_close(view, NoLock);
}

/* The target's columns that the source has too, quoted and separated by commas. */
static char *
shared_columns(const Job *job)
{
	Relation target = table_open(job->target, AccessShareLock);
	TupleDesc descriptor = RelationGetDescr(target);
	StringInfoData names;

	initStringInfo(&names);
	for (int i = 0; i < descriptor->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(descriptor, i);

		if (!attribute->attisdropped && !attribute->attgenerated &&
			get_attnum(job->source_table, NameStr(attribute->attname)) > 0)
			appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
							 quote_identifier(NameStr(attribute->attname)));
	}
	table_close(target, NoLock);

	if (names.len == 0)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("\"%s\" and \"%s\" have no column in common", get_rel_name(job->target),
					   get_rel_name(job->source_table)),
				errdetail("Columns are matched by name."));
	return names.data;
}

/* Every row is deleted at each run, which must not spread to the rows of other tables. */
static void
check_no_cascade(Oid relid)
{
	SPI_connect();
	SPI_execute(psprintf("SELECT conname FROM pg_catalog.pg_constraint "
						 "WHERE confrelid OPERATOR(pg_catalog.=) %u::pg_catalog.oid "
						 "AND confdeltype OPERATOR(pg_catalog.<>) 'a'",
						 relid),
				true, 1);
	if (SPI_processed > 0)
		ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
				errmsg("cannot replace the rows of \"%s\"", get_rel_name(relid)),
				errdetail("Foreign key \"%s\" refers to it with an ON DELETE action.",
						  SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1)));
	SPI_finish();
}

/* Inserted rows go to partitions, but never to a table that inherits, so that keeps its own. */
static bool
includes_children(Oid target)
{
	return get_rel_relkind(target) == RELKIND_PARTITIONED_TABLE;
}

void
refresh_check_table(const Job *job)
{
	List *family;
	ListCell *cell;

	check_relation(job->target, "target",
				   (char[]){RELKIND_RELATION, RELKIND_PARTITIONED_TABLE, '\0'}, "a table");
	check_relation(job->source_table, "source",
				   (char[]){RELKIND_FOREIGN_TABLE, RELKIND_VIEW, RELKIND_PARTITIONED_TABLE,
							RELKIND_RELATION, RELKIND_MATVIEW, '\0'},
				   "a table or a view");
	check_privilege(job->target, ACL_INSERT);
	check_privilege(job->target, ACL_DELETE);
	check_privilege(job->source_table, ACL_SELECT);
	shared_columns(job);

	/* A key may refer to one partition alone. */
	family = includes_children(job->target) ?
				 find_all_inheritors(job->target, AccessShareLock, NULL) :
				 list_make1_oid(job->target);
	foreach(cell, family)
		check_no_cascade(lfirst_oid(cell));

	/* Each run would copy the rows of the last once more, or delete the source's own. */
	if (list_member_oid(family, job->source_table) ||
		list_member_oid(find_all_inheritors(job->source_table, AccessShareLock, NULL), job->target))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot fill \"%s\" from \"%s\"", get_rel_name(job->target),
					   get_rel_name(job->source_table)),
				errdetail("The rows of one include those of the other."));
}

void
refresh_table(const Job *job, JobOutcome *outcome)
{
	char *target = job_relation_name(job->target);
	char *emptied = includes_children(job->target) ? target : psprintf("ONLY %s", target);
	char *columns = shared_columns(job);

	/*
	 * In one statement, so that foreign keys are checked only once the rows are back.  The WHERE
	 * clause makes the deletion come first.
	 */
	SPI_connect();
	SPI_execute(psprintf("LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE; "
						 "WITH old AS (DELETE FROM %s RETURNING 1) "
						 "INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE "
						 "SELECT %s FROM %s WHERE (SELECT count(*) FROM old) >= 0",
						 emptied, emptied, target, columns, columns,
						 job_relation_name(job->source_table)),
				false, 0);
	outcome->rows = (int64) SPI_processed;
	SPI_finish();
}
