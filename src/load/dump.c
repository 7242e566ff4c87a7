/*
 * dump.c
 *	  The local store's quads as a stream, for writing out.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "load/dump.h"

typedef struct Dump
{
	Solutions solutions;
	Store *store;
	StoreCursor *cursor;
	const TermId *graphs;
	int graphs_left;
	bool inside_graph;
	bool graph_is_empty;

	QuadRun run;
	int run_taken;

	MemoryContext quad_context;
	Term quad[QUAD_WIDTH];
} Dump;

/* Takes the next quad, or a row with nothing but the name of an empty graph. */
static bool
next_ids(Dump *dump, TermId *ids)
{
	while (dump->graphs_left > 0)
	{
		ids[QUAD_GRAPH] = *dump->graphs == DEFAULT_GRAPH_ID ? UNBOUND_ID : *dump->graphs;
		if (!dump->inside_graph)
		{
			store_cursor_seek(dump->cursor, dump->graphs, dump->graphs, 1);
			dump->inside_graph = dump->graph_is_empty = true;
		}
		if (dump->run_taken < dump->run.count)
		{
			for (int position = 0; position < QUAD_GRAPH; position++)
				ids[position] = dump->run.column[position][dump->run_taken];
			dump->run_taken++;
			dump->graph_is_empty = false;
			return true;
		}
		dump->run_taken = 0;
		if (store_cursor_next(dump->cursor, &dump->run))
			continue;

		dump->run.count = 0;
		dump->inside_graph = false;
		dump->graphs++;
		dump->graphs_left--;
		if (dump->graph_is_empty)
		{
			ids[QUAD_SUBJECT] = ids[QUAD_PREDICATE] = ids[QUAD_OBJECT] = UNBOUND_ID;
			return true;
		}
	}
	return false;
}

/* One at a time, since a run of long literals would fill memory. */
static const Term *
dump_next(Solutions *self)
{
	Dump *dump = (Dump *) self;
	TermId ids[QUAD_WIDTH];
	MemoryContext caller;

	if (!next_ids(dump, ids))
		return NULL;
	MemoryContextReset(dump->quad_context);
	caller = MemoryContextSwitchTo(dump->quad_context);
	store_decode(dump->store, ids, QUAD_WIDTH, dump->quad);
	MemoryContextSwitchTo(caller);
	return dump->quad;
}

static void
dump_close(Solutions *self)
{
	MemoryContextDelete(((Dump *) self)->quad_context);
}

Solutions *
dump_graphs(Store *store, const TermId *graphs, int count, bool with_graphs)
{
	static const char *names[] = {"subject", "predicate", "object", "graph"};
	Dump *dump = palloc0(sizeof(Dump));

	dump->solutions = (Solutions){.width = with_graphs ? QUAD_WIDTH : QUAD_GRAPH,
								  .names = names,
								  .next = dump_next,
								  .close = dump_close};
	dump->store = store;
	dump->cursor = store_cursor_open(store, ORDER_GSPO, (1 << QUAD_GRAPH) - 1);
	dump->graphs = graphs;
	dump->graphs_left = count;
	dump->quad_context =
		AllocSetContextCreate(CurrentMemoryContext, "RDF dump quad", ALLOCSET_DEFAULT_SIZES);
	return &dump->solutions;
}
