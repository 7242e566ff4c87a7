/*
 * query_node.c
 *	  Lets PostgreSQL copy a query in a plan, and compare, print and read it by way of its text.
 */
#include "postgres.h"

#include "nodes/readfuncs.h"
#include "nodes/value.h"

#include "algebra/copy.h"
#include "fdw/scan/query_node.h"
#include "syntax/parser.h"
#include "syntax/writer.h"

#define QUERY_NODE_NAME "sparql_fdw_query"

static char *
text_of(const ExtensibleNode *node)
{
	return write_query(((const QueryNode *) node)->query);
}

static void
copy_node(ExtensibleNode *copy, const ExtensibleNode *original)
{
	((QueryNode *) copy)->query = query_copy(((const QueryNode *) original)->query);
}

static bool
nodes_equal(const ExtensibleNode *a, const ExtensibleNode *b)
{
	return strcmp(text_of(a), text_of(b)) == 0;
}

static void
write_node(StringInfo out, const ExtensibleNode *node)
{
	appendStringInfoString(out, " :query ");
	outNode(out, makeString(text_of(node)));
}

static void
read_node(ExtensibleNode *node)
{
	int length;

	pg_strtok(&length); /* the field's name */
	((QueryNode *) node)->query = parse_query(str_from_cstring(strVal(nodeRead(NULL, 0))), NULL);
}

QueryNode *
query_node_make(const SparqlQuery *query)
{
	QueryNode *node = (QueryNode *) newNode(sizeof(QueryNode), T_ExtensibleNode);

	node->node.extnodename = QUERY_NODE_NAME;
	node->query = query;
	return node;
}

void
query_node_register(void)
{
	static const ExtensibleNodeMethods methods = {.extnodename = QUERY_NODE_NAME,
												  .node_size = sizeof(QueryNode),
												  .nodeCopy = copy_node,
												  .nodeEqual = nodes_equal,
												  .nodeOut = write_node,
												  .nodeRead = read_node};

	RegisterExtensibleNodeMethods(&methods);
}
