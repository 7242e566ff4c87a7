/*
 * request.h
 *	  What the SQL functions that take a query or an update share: their named arguments.
 */
#ifndef API_REQUEST_H
#define API_REQUEST_H

#include "fmgr.h"
#include "nodes/parsenodes.h"

#include "algebra/update.h"
#include "entail/entail.h"
#include "remote/server.h"
#include "term/solutions.h"

typedef struct Request
{
	SparqlQuery *query; /* one of these two, with the bindings and the dataset applied */
	SparqlUpdate *update;
	const char *server_name; /* NULL if none was given */
	Entailment entailment;
} Request;

typedef enum RequestKind
{
	REQUEST_QUERY,
	REQUEST_UPDATE,
	REQUEST_EITHER /* an update if the language is 'update' */
} RequestKind;

/*
 * The text is the function's first argument, and not NULL.  The shared arguments are its last
 * ones, in the order of src/api/sql/41_queries.sql.
 */
extern Request request_read(FunctionCallInfo fcinfo, RequestKind kind);

/*
 * The remote server that is to answer, or NULL for the local store.  Checks that the user may use
 * the one, or has "access" to the other.
 */
extern RemoteServer *request_authorize(const Request *request, AclMode access);

/* As engine_explain(), on the local store. */
extern List *request_explain(const Request *request, bool run);

/* Starts the query, in the current memory context. */
extern Solutions *request_run(const Request *request);

#endif
