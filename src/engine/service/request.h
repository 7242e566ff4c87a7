/*
 * request.h
 *	  The queries that a SERVICE pattern sends.
 *
 * Rows on both sides of the join have one layout, which starts with the ServiceSpec's columns.
 */
#ifndef ENGINE_SERVICE_REQUEST_H
#define ENGINE_SERVICE_REQUEST_H

#include "engine/rows/id_table.h"
#include "engine/service.h"
#include "remote/server.h"

/* The columns whose values could be sent along without changing the join. */
extern Bitmapset *service_request_bindable(const ServiceSpec *spec);

/* For all the pattern's solutions. */
extern SparqlQuery *service_request_whole(const ServiceSpec *spec);

/* The distinct values that some rows have in those of their columns that can be sent. */
typedef struct ServiceBindings
{
	Pattern *values;
	IdTable *keys; /* a row for each of those, indexed by the columns */
} ServiceBindings;

/* The bindings that one request carries. */
typedef struct ServiceBatch
{
	const ServiceBindings *bindings;
	int first;
	int count;
} ServiceBatch;

/* NULL if none of the columns can be sent. */
extern ServiceBindings *service_request_bindings(const ServiceSpec *spec, const Bitmapset *columns,
												 const IdTable *rows, TermSpace *terms,
												 RemoteServer *server);

/* For the solutions that agree with the batch. */
extern SparqlQuery *service_request_bound(const ServiceSpec *spec, const ServiceBatch *batch);

/* Did the endpoint send this solution although the batch does not ask for it? */
extern bool service_request_is_stray(const ServiceBatch *batch, const TermId *solution);

#endif
