/*
 * request.h
 *	  The queries that a SERVICE pattern sends.
 *
 * Rows on both sides of the join have one layout, which starts with the ServiceSpec's columns.
 */
#ifndef ENGINE_SERVICE_REQUEST_H
#define ENGINE_SERVICE_REQUEST_H

#include "engine/service.h"
#include "engine/service/table.h"
#include "remote/server.h"

/* The columns whose values could be sent along without changing the join. */
extern Bitmapset *service_request_bindable(const ServiceSpec *spec);

/* For all the pattern's solutions. */
extern SparqlQuery *service_request_whole(const ServiceSpec *spec);

/*
 * The distinct values that the rows have in those of the columns that can be sent, as a VALUES
 * pattern; NULL if there are no such columns.
 */
extern Pattern *service_request_bindings(const ServiceSpec *spec, const Bitmapset *columns,
										 const IdTable *rows, TermSpace *terms,
										 RemoteServer *server);

/* For the solutions that agree with "count" of those bindings, starting at "first". */
extern SparqlQuery *service_request_bound(const ServiceSpec *spec, const Pattern *bindings,
										  int first, int count);

#endif
