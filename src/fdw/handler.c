/*
 * handler.c
 *	  The callbacks and hooks through which PostgreSQL reaches the wrapper.
 */
#include "postgres.h"

#include "fmgr.h"
#include "foreign/fdwapi.h"

#include "fdw/fdw.h"
#include "fdw/import.h"
#include "fdw/keyjoin/keyjoin.h"
#include "fdw/modify.h"
#include "fdw/plan/plan.h"
#include "fdw/scan/query_node.h"
#include "fdw/scan/scan.h"

PG_FUNCTION_INFO_V1(sparql_fdw_handler);

Datum
sparql_fdw_handler(PG_FUNCTION_ARGS)
{
	FdwRoutine *routine = makeNode(FdwRoutine);

	routine->GetForeignRelSize = plan_size_table;
	routine->GetForeignPaths = plan_add_table_path;
	routine->GetForeignJoinPaths = plan_add_join_path;
	routine->GetForeignUpperPaths = plan_add_upper_path;
	routine->GetForeignPlan = plan_create_scan;
	routine->IsForeignPathAsyncCapable = plan_is_async_capable;
	routine->AnalyzeForeignTable = analyze_foreign_table;
	routine->ImportForeignSchema = import_foreign_schema;
	scan_set_callbacks(routine);
	modify_set_callbacks(routine);

	PG_RETURN_POINTER(routine);
}

void
fdw_install_hooks(void)
{
	statistics_install_hook();
	keyjoin_install_hook();
	modify_install_hook();
	query_node_register();
}
