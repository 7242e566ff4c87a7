/*
 * options.h
 *	  The options that say how an endpoint is reached.
 */
#ifndef REMOTE_OPTIONS_H
#define REMOTE_OPTIONS_H

#include "nodes/parsenodes.h"

#include "remote/server.h"

/* The names, as C strings, of those that the objects of a catalog take. */
extern List *remote_option_names(Oid catalog);

/* Raises an error if the value is bad, or if the current user may not set it. */
extern void remote_option_check(DefElem *definition);

/* Gives every option its default, then its last value in the list.  Skips other options. */
extern void remote_options_apply(RemoteServer *server, List *options);

#endif
