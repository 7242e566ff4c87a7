/*
 * compat.h
 *	  Lets the code use PostgreSQL's latest names and arguments on earlier versions too.
 */
#ifndef COMPAT_H
#define COMPAT_H

#include "access/genam.h"
#include "access/transam.h"
#include "catalog/pg_class.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_database.h"
#include "catalog/pg_foreign_server.h"
#include "commands/vacuum.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "parser/parse_relation.h"
#include "storage/latch.h"
#include "storage/lock.h"
#include "utils/acl.h"
#include "utils/relcache.h"
#include "utils/tuplesort.h"

#if PG_VERSION_NUM >= 160000
#include "nodes/multibitmapset.h"
#else
/* Only for the kinds of object that are asked about. */
#define object_aclcheck(catalog, server, role, mode) pg_foreign_server_aclcheck(server, role, mode)
#define object_ownercheck(catalog, relation, role) pg_class_ownercheck(relation, role)

#define ExecInsertIndexTuples(target, slot, estate, update, no_error, conflict, arbiters, summary) \
	ExecInsertIndexTuples(target, slot, estate, update, no_error, conflict, arbiters)
#define generate_join_implied_equalities(root, relids, outer, inner, special)                      \
	generate_join_implied_equalities(root, relids, outer, inner)
#define tuplesort_getdatum(state, forward, copy, value, isnull, abbreviation)                      \
	tuplesort_getdatum(state, forward, value, isnull, abbreviation)

static inline Oid
ExecGetResultRelCheckAsUser(ResultRelInfo *target, EState *estate)
{
	Index index = target->ri_RangeTableIndex != 0 ?
					  target->ri_RangeTableIndex :
					  target->ri_RootResultRelInfo->ri_RangeTableIndex;
	Oid user = exec_rt_fetch(index, estate)->checkAsUser;

	return OidIsValid(user) ? user : GetUserId();
}
#endif

#if PG_VERSION_NUM < 170000
#define AmBackgroundWorkerProcess() IsBackgroundWorker
#define Anum_pg_collation_colllocale Anum_pg_collation_colliculocale
#define Anum_pg_database_datlocale Anum_pg_database_daticulocale
#define INTERVAL_NOT_FINITE(interval) false
#define TransamVariables ShmemVariableCache
#define CreateWaitEventSet(owner, count) CreateWaitEventSet(TopMemoryContext, count)
#define LockHeldByMe(tag, mode, or_stronger) LockHeldByMe(tag, mode)
#endif

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#else
#define vacuum_delay_point(is_analyze) vacuum_delay_point()
#define RelationGetPrimaryKeyIndex(table, deferrable) RelationGetPrimaryKeyIndex(table)
#define index_beginscan(table, index, snapshot, instrument, keys, orderings)                       \
	index_beginscan(table, index, snapshot, keys, orderings)
#define ExecutorRun(query, direction, count) ExecutorRun(query, direction, count, true)
#define expandRTE(entry, index, levels, returning, location, dropped, names, vars)                 \
	expandRTE(entry, index, levels, location, dropped, names, vars)
#endif

/* The arguments that paths have gained. */
#if PG_VERSION_NUM < 170000
#define FOREIGN_PATH_PRIVATE(private) private
#else
#define FOREIGN_PATH_PRIVATE(private) NIL, private
#endif

#if PG_VERSION_NUM < 180000
#define PATH_COSTS(startup, total) startup, total
#else
#define PATH_COSTS(startup, total) 0, startup, total
#endif

#endif
