/*
 * modify.c
 *	  The execution of INSERT, UPDATE, DELETE and COPY FROM.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "common/hashfn.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "compat.h"
#include "fdw/modify.h"
#include "fdw/modify/column_term.h"
#include "fdw/modify/packed.h"
#include "fdw/modify/row_writer.h"
#include "fdw/modify/targets.h"
#include "fdw/modify/truncate.h"
#include "store/lock.h"
#include "store/write.h"

typedef struct ModifyState
{
	const RdfTable *table;
	RowWriter *writer;
	DatumConverter **converters;
	MemoryContext row_context;
	bool flushes_each_row; /* of an INSERT or COPY, for triggers to see */

	/* Rows of terms: as the scan showed it, and as it will be. */
	Term *current;
	Term *row;

	/* UPDATE and DELETE only */
	AttrNumber identity_attribute;
	AttrNumber whole_row_attribute;
	Bitmapset *assigned_columns;
	HTAB *rows_met; /* if a row may come twice: 128-bit hashes of their identities */
} ModifyState;

static ExecutorFinish_hook_type next_executor_finish = NULL;

Datum
modify_row_identity(const Term *terms, int column_count)
{
	return PointerGetDatum(packed_from_terms(terms, column_count));
}

Snapshot
modify_target_snapshot(EState *estate)
{
	Snapshot snapshot;

	store_lock();
	if (IsolationUsesXactSnapshot())
		return estate->es_snapshot;

	/* It needs no registering: es_snapshot is older, and holds back vacuum for both. */
	snapshot = snapshot_copy(GetLatestSnapshot(), estate->es_query_cxt);
	snapshot->curcid = estate->es_snapshot->curcid;
	return snapshot;
}

/* From the executor's sets of attribute numbers to one of column positions. */
static Bitmapset *
to_column_set(const Bitmapset *attributes, const RdfTable *table)
{
	bool has_all = bms_is_member(-FirstLowInvalidHeapAttributeNumber, attributes);
	Bitmapset *columns = NULL;

	for (int i = 0; i < table->column_count; i++)
		if (has_all || bms_is_member(i + 1 - FirstLowInvalidHeapAttributeNumber, attributes))
			columns = bms_add_member(columns, i);
	return columns;
}

static AclMode
rights_for(CmdType operation)
{
	return operation == CMD_INSERT ? ACL_INSERT :
		   operation == CMD_DELETE ? ACL_DELETE :
									 ACL_INSERT | ACL_DELETE;
}

/* COPY has no plan. */
static bool
statement_may_delete(const PlannedStmt *statement)
{
	return statement != NULL &&
		   (statement->commandType != CMD_INSERT || statement->hasModifyingCTE);
}

static ModifyState *
create_state(EState *estate, ResultRelInfo *target, CmdType operation)
{
	ModifyState *state = palloc0(sizeof(ModifyState));
	const RdfTable *table = table_get(RelationGetRelid(target->ri_RelationDesc));
	Oid user = ExecGetResultRelCheckAsUser(target, estate);
	bool deletes_first = statement_may_delete(estate->es_plannedstmt);

	row_writer_check_table(table, operation);
	table_check_access(table, rights_for(operation));

	state->table = table;
	state->flushes_each_row = target->ri_TrigDesc != NULL && !deletes_first;
	state->writer = row_writer_open(table, sink_open(table, estate, user, deletes_first));
	state->converters = palloc0(sizeof(DatumConverter *) * table->column_count);
	for (int i = 0; i < table->column_count; i++)
		if (table->columns[i].source != COLUMN_DROPPED)
			state->converters[i] =
				datum_converter(table->columns[i].type, table->columns[i].typmod);
	state->current = palloc0(sizeof(Term) * table->column_count);
	state->row = palloc0(sizeof(Term) * table->column_count);
	state->row_context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw row", ALLOCSET_DEFAULT_SIZES);
	return state;
}

static HTAB *
track_rows(ModifyState *state)
{
	HASHCTL control = {.keysize = sizeof(uint64) * 2,
					   .entrysize = sizeof(uint64) * 2,
					   .hcxt = CurrentMemoryContext};

	if (state->rows_met == NULL)
		state->rows_met = hash_create("sparql_fdw changed rows", 256, &control,
									  HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	return state->rows_met;
}

/* An UPDATE or DELETE of the same table in another part of the statement, which has begun. */
static ModifyState *
find_rival(const EState *estate, const ResultRelInfo *target)
{
	ListCell *cell;

	foreach(cell, estate->es_opened_result_relations)
	{
		const ResultRelInfo *other = lfirst(cell);
		ModifyState *state = other->ri_FdwState;

		if (other != target && other->ri_RelationDesc == target->ri_RelationDesc && state != NULL &&
			AttributeNumberIsValid(state->identity_attribute))
			return state;
	}
	return NULL;
}

static void
begin_modify(ModifyTableState *node, ResultRelInfo *target, List *private, int subplan_index,
			 int flags)
{
	EState *estate = node->ps.state;
	ModifyState *state;
	ModifyState *rival;
	List *inputs;

	if (flags & EXEC_FLAG_EXPLAIN_ONLY)
		return;
	target->ri_FdwState = state = create_state(estate, target, node->operation);
	if (node->operation == CMD_INSERT)
		return;

	inputs = outerPlanState(node)->plan->targetlist;
	state->identity_attribute = ExecFindJunkAttributeInTlist(inputs, IDENTITY_NAME);
	state->whole_row_attribute = ExecFindJunkAttributeInTlist(inputs, RETURNED_ROW_NAME);
	state->assigned_columns = to_column_set(ExecGetUpdatedCols(target, estate), state->table);
	if ((rival = find_rival(estate, target)) != NULL)
		state->rows_met = track_rows(rival);
	else if (linitial_int(private))
		track_rows(state);
}

static bool
tree_has_triggers(Relation root)
{
	bool found = false;
	ListCell *cell;

	foreach(cell, find_all_inheritors(RelationGetRelid(root), NoLock, NULL))
	{
		HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(lfirst_oid(cell)));

		if (!HeapTupleIsValid(tuple))
			continue;
		found |= ((Form_pg_class) GETSTRUCT(tuple))->relhastriggers;
		ReleaseSysCache(tuple);
	}
	return found;
}

static void
begin_insert(ModifyTableState *node, ResultRelInfo *target)
{
	ModifyTable *plan = castNode(ModifyTable, node->ps.plan);
	ModifyState *state;

	if (plan != NULL && plan->operation == CMD_UPDATE && target->ri_FdwState != NULL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot route tuples into foreign table to be updated \"%s\"",
					   RelationGetRelationName(target->ri_RelationDesc)));
	target->ri_FdwState = state = create_state(node->ps.state, target, CMD_INSERT);

	/* COPY fires the triggers of all partitions and their parents before it tells us of the end. */
	if (plan == NULL && target->ri_RootResultRelInfo != NULL)
		state->flushes_each_row = tree_has_triggers(target->ri_RootResultRelInfo->ri_RelationDesc);
}

/* False if this statement has already had the row. */
static bool
read_old_row(ModifyState *state, TupleTableSlot *plan_slot)
{
	bool isnull;
	Datum identity = ExecGetJunkAttribute(plan_slot, state->identity_attribute, &isnull);

	if (isnull)
		elog(ERROR, "row identity is null");
	if (state->rows_met != NULL)
	{
		bytea *bytes = DatumGetByteaPP(identity);
		uint64 key[2];
		bool found;

		for (int seed = 0; seed < lengthof(key); seed++)
			key[seed] = hash_bytes_extended((unsigned char *) VARDATA_ANY(bytes),
											VARSIZE_ANY_EXHDR(bytes), seed);
		hash_search(state->rows_met, key, HASH_ENTER, &found);
		if (found)
			return false;
	}
	packed_to_terms(identity, state->current, state->table->column_count);
	return true;
}

/* A column that still shows what it did keeps its term, in whatever form that is stored. */
static bool
column_is_unchanged(ModifyState *state, TupleTableSlot *slot, int column)
{
	Form_pg_attribute attribute = TupleDescAttr(slot->tts_tupleDescriptor, column);
	bool is_assigned = bms_is_member(column, state->assigned_columns);
	Datum value;
	bool isnull;

	if (!datum_try_from_term(state->converters[column], &state->current[column], &value, &isnull) &&
		is_assigned)
		return false;
	if (isnull || slot->tts_isnull[column])
		return isnull && slot->tts_isnull[column];
	return datum_image_eq(value, slot->tts_values[column], attribute->attbyval, attribute->attlen);
}

static void
read_new_row(ModifyState *state, ResultRelInfo *target, TupleTableSlot *slot, EState *estate)
{
	/* A row that broke a constraint would be written, and then perhaps never shown. */
	if (RelationGetDescr(target->ri_RelationDesc)->constr != NULL)
		ExecConstraints(target, slot, estate);
	if (target->ri_RelationDesc->rd_rel->relispartition)
		ExecPartitionCheck(target, slot, estate, true);

	slot_getallattrs(slot);
	for (int i = 0; i < state->table->column_count; i++)
	{
		const RdfColumn *column = &state->table->columns[i];

		if (column->source == COLUMN_DROPPED || column_is_unchanged(state, slot, i))
			state->row[i] = state->current[i];
		else if (slot->tts_isnull[i])
			state->row[i] = (Term){TERM_UNBOUND};
		else
			state->row[i] =
				column_term(column, state->converters[i], slot->tts_values[i], &state->current[i]);
	}
}

static MemoryContext
enter_row_context(ModifyState *state)
{
	MemoryContextReset(state->row_context);
	return MemoryContextSwitchTo(state->row_context);
}

static TupleTableSlot *
insert_row(EState *estate, ResultRelInfo *target, TupleTableSlot *slot, TupleTableSlot *plan_slot)
{
	ModifyState *state = target->ri_FdwState;
	MemoryContext caller = enter_row_context(state);

	read_new_row(state, target, slot, estate);
	row_writer_insert(state->writer, state->row);
	MemoryContextSwitchTo(caller);

	if (state->flushes_each_row)
		row_writer_flush(state->writer);
	return slot;
}

static TupleTableSlot *
update_row(EState *estate, ResultRelInfo *target, TupleTableSlot *slot, TupleTableSlot *plan_slot)
{
	ModifyState *state = target->ri_FdwState;
	MemoryContext caller = enter_row_context(state);
	bool exists = read_old_row(state, plan_slot);

	if (exists)
	{
		read_new_row(state, target, slot, estate);
		row_writer_update(state->writer, state->current, state->row);
	}
	MemoryContextSwitchTo(caller);
	return exists ? slot : NULL;
}

static TupleTableSlot *
delete_row(EState *estate, ResultRelInfo *target, TupleTableSlot *slot, TupleTableSlot *plan_slot)
{
	ModifyState *state = target->ri_FdwState;
	MemoryContext caller = enter_row_context(state);
	bool exists = read_old_row(state, plan_slot);
	bool isnull;

	if (exists)
		row_writer_delete(state->writer, state->current);
	MemoryContextSwitchTo(caller);
	if (!exists)
		return NULL;

	if (target->ri_projectReturning != NULL)
		ExecStoreHeapTupleDatum(
			ExecGetJunkAttribute(plan_slot, state->whole_row_attribute, &isnull), slot);
	return slot;
}

static void
end_modify(EState *estate, ResultRelInfo *target)
{
	if (target->ri_FdwState != NULL)
		row_writer_flush(((ModifyState *) target->ri_FdwState)->writer);
}

static bool
is_ours(const ResultRelInfo *target)
{
	return target->ri_FdwRoutine != NULL && target->ri_FdwRoutine->EndForeignModify == end_modify;
}

static bool
may_change_our_tables(const EState *estate)
{
	ListCell *cell;

	foreach(cell, estate->es_opened_result_relations)
	{
		const ResultRelInfo *target = lfirst(cell);

		if (is_ours(target) ||
			target->ri_RelationDesc->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
			return true;
	}
	return false;
}

/* PostgreSQL does the same next, but leaves no moment between that and the triggers. */
static void
finish_with_queries(EState *estate)
{
	ListCell *cell;

	estate->es_direction = ForwardScanDirection;
	foreach(cell, estate->es_auxmodifytables)
	{
		TupleTableSlot *slot;

		do
		{
			ResetPerTupleExprContext(estate);
			slot = ExecProcNode(lfirst(cell));
		} while (!TupIsNull(slot));
	}
}

/* Tables share triples, so one that a statement takes from one row and gives to another stays. */
static void
flush_statement(EState *estate)
{
	List *writers = NIL;
	ListCell *cell;

	foreach(cell, list_concat_copy(estate->es_opened_result_relations,
								   estate->es_tuple_routing_result_relations))
	{
		const ResultRelInfo *target = lfirst(cell);

		if (is_ours(target) && target->ri_FdwState != NULL)
			writers = lappend(writers, ((ModifyState *) target->ri_FdwState)->writer);
	}

	/* The first writer applies its own deletions first, in the same write. */
	for_each_from(cell, writers, 1)
		row_writer_flush_deletions(lfirst(cell));
	foreach(cell, writers)
		row_writer_flush(lfirst(cell));
}

/* AFTER triggers fire before EndForeignModify is called, and must see the changes. */
static void
flush_before_triggers(QueryDesc *query)
{
	if (may_change_our_tables(query->estate))
	{
		MemoryContext caller = MemoryContextSwitchTo(query->estate->es_query_cxt);

		finish_with_queries(query->estate);
		flush_statement(query->estate);
		MemoryContextSwitchTo(caller);
	}
	(next_executor_finish != NULL ? next_executor_finish : standard_ExecutorFinish)(query);
}

void
modify_set_callbacks(FdwRoutine *routine)
{
	routine->BeginForeignModify = begin_modify;
	routine->BeginForeignInsert = begin_insert;
	routine->ExecForeignInsert = insert_row;
	routine->ExecForeignUpdate = update_row;
	routine->ExecForeignDelete = delete_row;
	routine->EndForeignModify = end_modify;
	routine->EndForeignInsert = end_modify;
	routine->ExecForeignTruncate = truncate_tables;
	targets_set_callbacks(routine);
}

void
modify_install_hook(void)
{
	next_executor_finish = ExecutorFinish_hook;
	ExecutorFinish_hook = flush_before_triggers;
}
