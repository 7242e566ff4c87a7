/*
 * update_text.h
 *	  The SPARQL Update request that deletes some quads at an endpoint, and then inserts others.
 */
#ifndef FDW_MODIFY_UPDATE_TEXT_H
#define FDW_MODIFY_UPDATE_TEXT_H

#include "remote/server.h"

/* The lists hold arrays of Term by QuadPosition, the deleted ones as the endpoint showed them. */
extern char *update_text(RemoteServer *server, List *deleted, List *inserted);

/* Raises an error for an object that the endpoint would take a request to delete, and keep. */
extern void update_text_check_deletion(RemoteServer *server, const Term *object);

#endif
