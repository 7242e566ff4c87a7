/*
 * state.h
 *	  A running foreign scan.
 */
#ifndef FDW_SCAN_STATE_H
#define FDW_SCAN_STATE_H

#include "commands/explain.h"
#include "foreign/fdwapi.h"

#include "fdw/modify/overlay.h"
#include "fdw/scan/recipe.h"
#include "fdw/scan/row.h"
#include "fdw/scan/server.h"

typedef struct ForeignScanRun
{
	Recipe *recipe;
	Server *server;
	RowReader *reader;
	List *whole_rows;	 /* of WholeRow */
	List *exprs;		 /* of ExprState, for fdw_exprs */
	const Datum *keys;	 /* from a key join */
	bool gives_identity; /* of the rows that an UPDATE or DELETE is to change */

	MemoryContext context; /* of one pass over the rows */
	Solutions *answer;	   /* NULL before the pass has started, and after its end */
	Overlay *overlay;	   /* NULL unless the endpoint lacks changes that the pass must see */
	bool is_finished;
	bool gave_row;
	bool gave_blank_node; /* from an endpoint, in any pass */

	/* For asynchronous append to wait on; open once there is a closer. */
	pgsocket socket;
	MemoryContextCallback socket_closer;
} ForeignScanRun;

/* Sends the request, unless that has been done. */
extern void scan_start(ForeignScanState *node);

extern void scan_explain(ForeignScanState *node, struct ExplainState *explain);
extern void scan_set_async_callbacks(FdwRoutine *routine);

#endif
