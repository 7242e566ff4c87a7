/*
 * update.c
 *	  Runs the operations of an update in turn.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "algebra/build.h"
#include "update/operations.h"

static AclMode
operation_access(const UpdateOperation *operation)
{
	switch (operation->kind)
	{
		case UPDATE_INSERT_DATA:
		case UPDATE_LOAD:
		case UPDATE_CREATE:
			return ACL_INSERT;
		case UPDATE_DELETE_DATA:
		case UPDATE_CLEAR:
		case UPDATE_DROP:
			return ACL_DELETE;
		case UPDATE_MODIFY:
			return (pattern_is_empty_bgp(operation->where) ? 0 : ACL_SELECT) |
				   (operation->delete_quads != NIL ? ACL_DELETE : 0) |
				   (operation->insert_quads != NIL || operation->delete_quads == NIL ? ACL_INSERT :
																					   0);
		case UPDATE_ADD:
			return ACL_SELECT | ACL_INSERT;
		case UPDATE_MOVE:
		case UPDATE_COPY:
			return ACL_SELECT | ACL_INSERT | ACL_DELETE;
	}
	pg_unreachable();
}

AclMode
update_required_access(const SparqlUpdate *update)
{
	AclMode access = 0;
	ListCell *cell;

	foreach(cell, update->operations)
		access |= operation_access(lfirst(cell));
	return access;
}

/* Those that read nothing can share a writer with what precedes them, and so be applied in bulk. */
static bool
reads_store(const UpdateOperation *operation)
{
	return operation->kind == UPDATE_MODIFY || operation->kind >= UPDATE_ADD;
}

static void
run_operation(StoreWriter *writer, const UpdateOperation *operation, VarTable *vars,
			  Entailment entailment)
{
	if (operation->kind != UPDATE_CLEAR && operation->kind != UPDATE_DROP)
		update_check_storable(&operation->target.iri);
	if (reads_store(operation))
	{
		CommandCounterIncrement();
		PushActiveSnapshot(GetTransactionSnapshot());
	}

	if (operation->kind == UPDATE_INSERT_DATA || operation->kind == UPDATE_DELETE_DATA)
		update_data(writer, operation);
	else if (operation->kind == UPDATE_MODIFY)
		update_modify(writer, operation, vars, entailment);
	else if (operation->kind == UPDATE_LOAD)
		update_load(operation);
	else
		update_graphs(writer, operation);

	if (reads_store(operation))
		PopActiveSnapshot();
}

void
update_run(const SparqlUpdate *update, Entailment entailment)
{
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext operation_context =
		AllocSetContextCreate(caller, "SPARQL update operation", ALLOCSET_DEFAULT_SIZES);
	StoreWriter *writer = NULL;
	ListCell *cell;

	foreach(cell, update->operations)
	{
		const UpdateOperation *operation = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (writer != NULL && (reads_store(operation) || operation->kind == UPDATE_LOAD))
		{
			store_write_finish(writer);
			writer = NULL;
		}

		/* This takes the write lock, so that what is read next cannot go stale. */
		if (writer == NULL && operation->kind != UPDATE_LOAD)
			writer = store_write_begin();

		MemoryContextSwitchTo(operation_context);
		run_operation(writer, operation, update->vars, entailment);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(operation_context);
	}
	if (writer != NULL)
		store_write_finish(writer);
	MemoryContextDelete(operation_context);
}
