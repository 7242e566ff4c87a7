/*
 * dump.c
 *	  The local store's quads as a stream, for writing out.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "load/dump.h"

/* Few enough that a run of long literals does not fill memory. */
#define DECODE_BATCH 64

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

	MemoryContext batch_context;
	Term batch[DECODE_BATCH * QUAD_WIDTH];
	int batch_size;
	int batch_taken;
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

static void
decode_batch(Dump *dump)
{
	TermId ids[DECODE_BATCH * QUAD_WIDTH];
	MemoryContext caller;

	dump->batch_size = dump->batch_taken = 0;
	while (dump->batch_size < (int) lengthof(ids) && next_ids(dump, &ids[dump->batch_size]))
		dump->batch_size += QUAD_WIDTH;
	MemoryContextReset(dump->batch_context);
	caller = MemoryContextSwitchTo(dump->batch_context);
	store_decode(dump->store, ids, dump->batch_size, dump->batch);
	MemoryContextSwitchTo(caller);
}

static const Term *
dump_next(Solutions *self)
{
	Dump *dump = (Dump *) self;

	if (dump->batch_taken == dump->batch_size)
		decode_batch(dump);
	if (dump->batch_size == 0)
		return NULL;
	dump->batch_taken += QUAD_WIDTH;
	return &dump->batch[dump->batch_taken - QUAD_WIDTH];
}

static void
dump_close(Solutions *self)
{
	MemoryContextDelete(((Dump *) self)->batch_context);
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
	dump->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "RDF dump batch", ALLOCSET_DEFAULT_SIZES);
	return &dump->solutions;
}
