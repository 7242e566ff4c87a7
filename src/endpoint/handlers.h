/*
 * handlers.h
 *	  What answers at each path. Every handler leaves the request with a response.
 */
#ifndef ENDPOINT_HANDLERS_H
#define ENDPOINT_HANDLERS_H

#include "endpoint/request.h"

#define SPARQL_PATH "/sparql"
#define STORE_PATH "/store"
#define PAGE_SCRIPT_PATH "/page.js"

/* The SPARQL 1.1 Protocol, and the service description. */
extern bool protocol_handle(Request *request);

/* The Graph Store Protocol. */
extern bool graph_store_handle(Request *request);

/* The query page for browsers. */
extern bool page_handle(Request *request);
extern bool page_handle_script(Request *request);

#endif /* ENDPOINT_HANDLERS_H */
