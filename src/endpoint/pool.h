/*
 * pool.h
 *	  Connections to PostgreSQL: logging in, and keeping them for the next request.
 */
#ifndef ENDPOINT_POOL_H
#define ENDPOINT_POOL_H

#include <libpq-fe.h>

#include "endpoint/request.h"

/* Call first: fixes the database that all logins reach. */
extern void pool_choose_database(void);

/* Prints the reason and returns false if the database cannot serve anonymous requests. */
extern bool pool_check_database(void);

/* The request's connection, as its user. Transactions on it are read-only by default. */
extern PGconn *pool_connection(Request *request);

/* Gives up the request's connection, if any. What still runs on it is cancelled. */
extern void pool_release(Request *request);

/* Closes idle connections that have reached their age limit, or all of them. */
extern void pool_close_idle(bool all);

#endif /* ENDPOINT_POOL_H */
