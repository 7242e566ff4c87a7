/*
 * blank_nodes.c
 *	  Warns a query that holds blank nodes from separate requests to one endpoint.
 *
 * The same node has another label in each response, so a join, a set operation or a NOT IN that
 * stays in PostgreSQL takes it for two.  Nothing can mend that, but it must not go unsaid.
 */
#include "postgres.h"

#include "foreign/foreign.h"
#include "lib/ilist.h"

#include "fdw/scan/blank_nodes.h"

/* A running query that has had blank nodes from a server. */
typedef struct Receiver
{
	dlist_node node;
	const EState *estate;
	Oid server;
	bool is_warned;
	MemoryContextCallback remover;
} Receiver;

static dlist_head receivers = DLIST_STATIC_INIT(receivers);

static void
remove_receiver(void *receiver)
{
	dlist_delete(&((Receiver *) receiver)->node);
}

static void
warn(Receiver *receiver)
{
	if (receiver->is_warned)
		return;
	receiver->is_warned = true;
	ereport(WARNING, errcode(ERRCODE_WARNING),
			errmsg("blank nodes from separate requests to server \"%s\" are never equal",
				   GetForeignServer(receiver->server)->servername),
			errdetail("A blank node's label means something only in the response that it came in."),
			errhint("If the query compares them, use a join that goes to the endpoint as one "
					"request, or load the graph into the local store."));
}

void
blank_nodes_note_scan(EState *estate, Oid server)
{
	Receiver *receiver;
	dlist_iter iter;

	dlist_foreach(iter, &receivers)
	{
		receiver = dlist_container(Receiver, node, iter.cur);
		if (receiver->estate == estate && receiver->server == server)
		{
			warn(receiver);
			return;
		}
	}

	receiver = MemoryContextAlloc(estate->es_query_cxt, sizeof(Receiver));
	*receiver = (Receiver){
		.estate = estate, .server = server, .remover = {.func = remove_receiver, .arg = receiver}};
	dlist_push_head(&receivers, &receiver->node);
	MemoryContextRegisterResetCallback(estate->es_query_cxt, &receiver->remover);
}
