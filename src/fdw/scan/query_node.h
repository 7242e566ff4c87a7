/*
 * query_node.h
 *	  A SPARQL query as a node, which a plan can hold.
 */
#ifndef FDW_SCAN_QUERY_NODE_H
#define FDW_SCAN_QUERY_NODE_H

#include "nodes/extensible.h"

#include "algebra/algebra.h"

typedef struct QueryNode
{
	ExtensibleNode node;
	const SparqlQuery *query;
} QueryNode;

/* The node points to the query, which the writer must be able to spell. */
extern QueryNode *query_node_make(const SparqlQuery *query);
extern void query_node_register(void);

#endif
