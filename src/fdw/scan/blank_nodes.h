/*
 * blank_nodes.h
 *	  Warns a query that holds blank nodes from separate requests to one endpoint.
 */
#ifndef FDW_SCAN_BLANK_NODES_H
#define FDW_SCAN_BLANK_NODES_H

#include "nodes/execnodes.h"

/* To be called once by each scan that has given a blank node from the server. */
extern void blank_nodes_note_scan(EState *estate, Oid server);

#endif
