/*
 * access.h
 *	  Who may ask what: credentials, origins of web pages, and the read-only default.
 */
#ifndef ENDPOINT_ACCESS_H
#define ENDPOINT_ACCESS_H

#include "endpoint/request.h"

/* Says whether we listen on loopback only, before any request comes. */
extern void access_set_loopback_only(bool value);

/* Checks the Host header, and sets the request's base URL. */
extern bool access_check_host(Request *request);

/* Reads Basic credentials. It is PostgreSQL that checks them, later. */
extern bool access_read_credentials(Request *request);

extern bool access_check_writing(Request *request);

/* Adds to the response what CORS and a refused login call for. */
extern void access_add_headers(Request *request);

#endif /* ENDPOINT_ACCESS_H */
