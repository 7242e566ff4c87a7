/*
 * update.c
 *	  rdf.update: a SPARQL Update request, on the local store or a remote server.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "api/request.h"
#include "remote/client.h"
#include "syntax/writer.h"
#include "update/update.h"

PG_FUNCTION_INFO_V1(rdf_update);

Datum
rdf_update(PG_FUNCTION_ARGS)
{
	Request request;
	RemoteServer *server;

	if (PG_ARGISNULL(0))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("the update must not be null"));
	request = request_read(fcinfo, REQUEST_UPDATE);
	PreventCommandIfReadOnly("rdf.update()");
	server = request_authorize(&request, update_required_access(request.update));
	if (server == NULL)
		update_run(request.update, request.entailment);
	else if (request.update->operations != NIL)
		remote_update(server, write_update(request.update), NULL);
	PG_RETURN_VOID();
}
