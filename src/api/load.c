/*
 * load.c
 *	  rdf.load and rdf.load_data.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "tcop/utility.h"
#include "utils/builtins.h"

#include "load/load.h"
#include "store/access.h"

PG_FUNCTION_INFO_V1(rdf_load);
PG_FUNCTION_INFO_V1(rdf_load_data);

/* Both functions take the document first, and these last. */
#define ARGUMENT_BASE 3
#define ARGUMENT_SKIP_BAD_LINES 4

static char *
optional_text(FunctionCallInfo fcinfo, int argument)
{
	return PG_ARGISNULL(argument) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(argument));
}

/* Makes the checks that must come before the document is opened. */
static LoadOptions
prepare_load(FunctionCallInfo fcinfo, int graph_argument, int format_argument)
{
	const char *format = optional_text(fcinfo, format_argument);

	PreventCommandIfReadOnly("an RDF load");
	store_check_access(InvalidOid, ACL_INSERT);
	if (PG_ARGISNULL(0))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
						errmsg("the document to load must not be null")));
	return (LoadOptions){.graph = optional_text(fcinfo, graph_argument),
						 .format = format ? format_from_rdf_name(format) : FORMAT_UNKNOWN,
						 .base = optional_text(fcinfo, ARGUMENT_BASE),
						 .skip_bad_lines = !PG_ARGISNULL(ARGUMENT_SKIP_BAD_LINES) &&
										   PG_GETARG_BOOL(ARGUMENT_SKIP_BAD_LINES)};
}

Datum
rdf_load(PG_FUNCTION_ARGS)
{
	LoadOptions options = prepare_load(fcinfo, 1, 2);

	PG_RETURN_INT64(load_source(load_open(optional_text(fcinfo, 0), GetUserId()), &options));
}

/* Serves text and bytea, which are stored alike. */
Datum
rdf_load_data(PG_FUNCTION_ARGS)
{
	LoadOptions options = prepare_load(fcinfo, 2, 1);
	bytea *data = PG_GETARG_BYTEA_PP(0);
	Source *source = source_open_bytes(str_make(VARDATA_ANY(data), VARSIZE_ANY_EXHDR(data)));

	source->is_text = get_fn_expr_argtype(fcinfo->flinfo, 0) == TEXTOID;
	PG_RETURN_INT64(load_source(source, &options));
}
