/*
 * prefixes.c
 *	  Keeps cached plans in step with rdf.prefixes.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_foreign_server.h"
#include "commands/trigger.h"
#include "fmgr.h"
#include "utils/inval.h"

PG_FUNCTION_INFO_V1(rdf_forget_plans);

/* A plan holds its tables' options with their prefixes expanded. */
Datum
rdf_forget_plans(PG_FUNCTION_ARGS)
{
	if (!CALLED_AS_TRIGGER(fcinfo))
		ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
						errmsg("function \"forget_plans\" must be called as a trigger")));

	/* The plan cache watches this catalog, as it must for ALTER SERVER. */
	CacheInvalidateCatalog(ForeignServerRelationId);

	/* This transaction hears of it at the end of the command, but only if that counts as used. */
	GetCurrentCommandId(true);
	return PointerGetDatum(NULL);
}
