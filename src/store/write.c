/*
 * write.c
 *	  The writer: from buffered quads to changed trees.
 *
 * A write that fits in one batch touches nothing until it is finished.  A larger one adds each
 * batch's terms to the dictionary, and spills the rest, so that each tree is still merged once.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "store/batch.h"
#include "store/tally.h"
#include "store/watch.h"
#include "store/write.h"

/* Of maintenance_work_mem, for the filter that spares new terms a search of the spilled hashes. */
#define FILTER_SHARE 8
#define MAX_FILTER_KB (16 * 1024)

struct StoreWriter
{
	MemoryContext context;
	Batch *batch; /* NULL if nothing is buffered */
	WriteCounts counts;
	bool deletes; /* store_delete() has been called */

	/* From the first spilled batch until the changes are applied. */
	bool spilling;
	uint64 spilled_memory;
	StoreEdit edit;
	Spill *hashes;
	Spill *orders[QUAD_ORDER_COUNT];
	Tally graphs;

	/* While they are applied. */
	Tally predicates;
	ClosureWatch *watch;
};

static void flush(void *arg);

/* A guess at the store's seed, which spares a batch hashing its terms twice if it is right. */
static uint64 likely_hash_seed;

StoreWriter *
store_write_begin(void)
{
	MemoryContext context;
	StoreWriter *writer;

	store_lock();
	context =
		AllocSetContextCreate(CurTransactionContext, "sparql_fdw writer", ALLOCSET_DEFAULT_SIZES);
	writer = MemoryContextAllocZero(context, sizeof(StoreWriter));
	writer->context = context;
	return writer;
}

static void
observe_gspo(void *arg, const Change *change, int shared)
{
	StoreWriter *writer = arg;
	StoreState *state = &writer->edit.state;
	TermId graph = change->key.column[0];
	int sign = change->remove ? -1 : 1;

	writer->edit.contents_changed = true;
	writer->counts.added += !change->remove;
	writer->counts.removed += change->remove;

	/* A load into an empty store leaves nothing for upkeep to do. */
	state->changes += writer->edit.original.quads > 0;
	state->removals += change->remove;
	state->quads += sign;
	if (shared < 2)
		state->subjects = Max((int64) state->subjects + sign, 0);
	if (graph != DEFAULT_GRAPH_ID)
	{
		state->named_quads += sign;
		tally_add(&writer->graphs, graph, TALLY_QUADS, sign);
	}
}

static void
observe_gpso(void *arg, const Change *change, int shared)
{
	StoreWriter *writer = arg;
	int sign = change->remove ? -1 : 1;

	tally_add(&writer->predicates, change->key.column[1], TALLY_QUADS, sign);
	if (shared < 3)
		tally_add(&writer->predicates, change->key.column[1], TALLY_SUBJECTS, sign);
	if (writer->watch != NULL)
		watch_change(writer->watch, change);
}

static void
observe_gpos(void *arg, const Change *change, int shared)
{
	StoreWriter *writer = arg;

	if (shared < 3)
		tally_add(&writer->predicates, change->key.column[1], TALLY_OBJECTS,
				  change->remove ? -1 : 1);
}

static void
observe_gosp(void *arg, const Change *change, int shared)
{
	StoreState *state = &((StoreWriter *) arg)->edit.state;

	if (shared < 2)
		state->objects = Max((int64) state->objects + (change->remove ? -1 : 1), 0);
}

/* GPSO must come before GPOS, since a predicate's counts are kept only once it has quads. */
static void
apply_order(void *arg, QuadOrder order, ChangeStream *changes)
{
	static const ChangeObserver observers[QUAD_ORDER_COUNT] = {[ORDER_GSPO] = observe_gspo,
															   [ORDER_GPSO] = observe_gpso,
															   [ORDER_GPOS] = observe_gpos,
															   [ORDER_GOSP] = observe_gosp};
	StoreWriter *writer = arg;

	tree_apply(&writer->edit, TREE_OF_ORDER(order), changes, observers[order], writer);
}

static void
spill_order(void *arg, QuadOrder order, ChangeStream *changes)
{
	spill_add(((StoreWriter *) arg)->orders[order], changes);
}

static void
begin_edit(StoreWriter *writer)
{
	edit_begin(&writer->edit);
	likely_hash_seed = writer->edit.state.hash_seed;
}

static int
filter_kb(void)
{
	return Min(maintenance_work_mem / FILTER_SHARE, MAX_FILTER_KB);
}

static Size
batch_memory(void)
{
	return (Size) (maintenance_work_mem - filter_kb()) * 1024;
}

static void
begin_spilling(StoreWriter *writer)
{
	MemoryContext caller = MemoryContextSwitchTo(writer->context);

	begin_edit(writer);
	writer->edit.finish_early = flush;
	writer->edit.arg = writer;
	tally_begin(&writer->graphs, &writer->edit, TREE_GRAPHS);
	writer->hashes = spill_create_searchable(filter_kb());
	for (int order = 0; order < QUAD_ORDER_COUNT; order++)
		writer->orders[order] = spill_create();
	writer->spilling = true;
	MemoryContextSwitchTo(caller);
}

/* Creates the graphs that no order may see: empty ones, and those of cancelled insertions. */
static void
note_graphs(StoreWriter *writer)
{
	const Batch *batch = writer->batch;

	for (int i = 0; i < batch->term_count && batch->has_added_graphs; i++)
	{
		if (batch->terms[i].is_added_graph)
			tally_add(&writer->graphs, batch->terms[i].id, TALLY_QUADS, 0);
	}
	for (int i = 0; i < batch->quad_count && writer->deletes; i++)
	{
		uint32 graph = batch->quads[i].term[QUAD_GRAPH];

		if (graph != 0 && !(graph & BATCH_REMOVE))
			tally_add(&writer->graphs, batch->terms[graph].id, TALLY_QUADS, 0);
	}
}

static void
spill_batch(StoreWriter *writer)
{
	Batch *batch = writer->batch;
	MemoryContext caller = MemoryContextSwitchTo(batch->scratch);
	ChangeArray hashes = {0};

	if (!writer->spilling)
		begin_spilling(writer);
	batch_resolve(batch, &writer->edit, writer->hashes, &hashes);
	spill_add(writer->hashes, changes_sorted(&hashes));
	changes_free(&hashes);
	note_graphs(writer);
	batch_sort(batch, spill_order, writer);
	MemoryContextSwitchTo(caller);
	writer->spilled_memory += batch->memory;
	batch_reset(batch, likely_hash_seed);
}

static Batch *
current_batch(StoreWriter *writer)
{
	if (writer->batch == NULL)
		writer->batch = batch_create(writer->context, likely_hash_seed);
	else if (batch_is_full(writer->batch, batch_memory(), writer->spilled_memory))
		spill_batch(writer);
	return writer->batch;
}

/* The first write of all chooses the hash seed, so its edit must begin now. */
RelayPlan
store_write_plan_relay(StoreWriter *writer)
{
	current_batch(writer);
	if (!writer->spilling)
		begin_spilling(writer);
	return (RelayPlan){writer->edit.state.hash_seed, batch_memory() / 2};
}

/* It is spilled at once, while the other process fills the next. */
void
store_write_receive(StoreWriter *writer, RelayRead read, void *arg)
{
	if (current_batch(writer)->quad_count > 0 || writer->batch->has_added_graphs)
		spill_batch(writer);
	batch_receive(writer->batch, read, arg);
	spill_batch(writer);
}

/* Gives the batch's terms their ids, for good. */
static void
resolve_in_memory(StoreWriter *writer, Batch *batch)
{
	ChangeArray hashes = {0};

	batch_resolve(batch, &writer->edit, NULL, &hashes);
	tree_apply_array(&writer->edit, TREE_TERM_HASHES, &hashes);
}

static void
apply_spilled_orders(StoreWriter *writer)
{
	for (int order = 0; order < QUAD_ORDER_COUNT; order++)
	{
		apply_order(writer, order, spill_read(writer->orders[order]));
		spill_free(writer->orders[order]);
	}
}

/* Applies all that is buffered or spilled, making a new version of the store. */
static void
flush(void *arg)
{
	StoreWriter *writer = arg;
	StoreEdit *edit = &writer->edit;
	Batch *batch = writer->batch;
	MemoryContext caller;

	if (batch == NULL)
		return;
	caller = MemoryContextSwitchTo(batch->scratch);
	if (writer->spilling)
	{
		spill_batch(writer);
		tree_apply(edit, TREE_TERM_HASHES, spill_read(writer->hashes), NULL, NULL);
		spill_free(writer->hashes);
	}
	else
	{
		begin_edit(writer);
		resolve_in_memory(writer, batch);
		tally_begin(&writer->graphs, edit, TREE_GRAPHS);
		note_graphs(writer);
	}

	tally_begin(&writer->predicates, edit, TREE_PREDICATES);
	writer->watch = watch_begin(edit);
	if (writer->spilling)
		apply_spilled_orders(writer);
	else
		batch_sort(batch, apply_order, writer);
	tally_apply(&writer->predicates);
	tally_apply(&writer->graphs);
	if (writer->watch != NULL)
		watch_finish(writer->watch);
	edit_finish(edit);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(batch->context);
	writer->batch = NULL;
	writer->spilling = false;
}

WriteCounts
store_write_finish(StoreWriter *writer)
{
	WriteCounts counts;

	flush(writer);
	counts = writer->counts;
	MemoryContextDelete(writer->context);
	return counts;
}

static inline bool
is_resource(const Term *term)
{
	return term->kind == TERM_IRI || term->kind == TERM_BLANK;
}

static void
reject_term(const Term *term, const char *position, const char *allowed)
{
	if (term->kind == TERM_UNBOUND)
		ereport(ERROR, (errcode(ERRCODE_NOT_NULL_VIOLATION),
						errmsg("the %s of a quad must not be null", position)));
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the %s of a quad must be %s", position, allowed),
					errdetail("It is %s.", term_to_cstring(term))));
}

static void
check_graph_name(const Term *graph)
{
	if (graph->kind == TERM_LITERAL)
		reject_term(graph, "graph", "an IRI or a blank node");
}

void
store_insert(StoreWriter *writer, const Term quad[QUAD_WIDTH])
{
	if (!is_resource(&quad[QUAD_SUBJECT]))
		reject_term(&quad[QUAD_SUBJECT], "subject", "an IRI or a blank node");
	if (quad[QUAD_PREDICATE].kind != TERM_IRI)
		reject_term(&quad[QUAD_PREDICATE], "predicate", "an IRI");
	if (quad[QUAD_OBJECT].kind == TERM_UNBOUND)
		reject_term(&quad[QUAD_OBJECT], "object", "a term");

	/* No RDF syntax would read it back from a dump. */
	if (quad[QUAD_OBJECT].datatype == DT_OTHER &&
		str_equal(quad[QUAD_OBJECT].tag, datatype_iri(DT_LANG_STRING)))
		reject_term(&quad[QUAD_OBJECT], "object",
					"given a language tag if it is an rdf:langString");
	check_graph_name(&quad[QUAD_GRAPH]);
	batch_add_terms(current_batch(writer), quad, false);
}

void
store_delete(StoreWriter *writer, const Term quad[QUAD_WIDTH])
{
	/* Writers that only insert are spared note_graphs(), so what has spilled went unnoted. */
	if (!writer->deletes && writer->spilling)
		flush(writer);
	writer->deletes = true;

	/* An unbound term becomes the id of the default graph, which is in no triple. */
	batch_add_terms(current_batch(writer), quad, true);
}

/* Applies what is buffered, and opens the result. */
static Store *
open_flushed(StoreWriter *writer)
{
	flush(writer);
	begin_edit(writer);
	edit_finish(&writer->edit);
	return edit_open_store(&writer->edit);
}

static bool
is_default_graph(const Term *graph)
{
	return graph == NULL || graph->kind == TERM_UNBOUND;
}

/* UNBOUND_ID if there is no such graph. */
static TermId
find_graph(Store *store, const Term *graph)
{
	TermId id = is_default_graph(graph) ? DEFAULT_GRAPH_ID : store_find_term(store, graph);

	return id != UNBOUND_ID && store_has_graph(store, id) ? id : UNBOUND_ID;
}

void
store_add_graph(StoreWriter *writer, const Term *graph)
{
	if (is_default_graph(graph))
		return;
	check_graph_name(graph);
	batch_add_graph(current_batch(writer), graph);
}

bool
store_create_graph(StoreWriter *writer, const Term *graph)
{
	Store *store = open_flushed(writer);
	bool exists = find_graph(store, graph) != UNBOUND_ID;

	store_close(store);
	if (!exists)
		store_add_graph(writer, graph);
	return !exists;
}

/* Buffers the deletion of every quad in a range of graphs.  That changes none of the orders yet. */
static void
delete_quads(StoreWriter *writer, Store *store, TermId first, TermId last)
{
	StoreCursor *cursor = store_cursor_open(store, ORDER_GSPO, ALL_COLUMNS);
	QuadRun run;

	store_cursor_seek(cursor, &first, &last, 1);
	while (store_cursor_next(cursor, &run))
	{
		for (int i = 0; i < run.count; i++)
		{
			Key quad = run_key(&run, i);

			batch_add_ids(current_batch(writer), quad.column, true);
		}
	}
	store_cursor_close(cursor);
}

/* Removes one empty graph, or for UNBOUND_ID all. */
static void
forget_graphs(StoreWriter *writer, TermId graph)
{
	StoreEdit *edit = &writer->edit;
	ChangeArray changes = {0};

	flush(writer);
	begin_edit(writer);
	if (graph == UNBOUND_ID)
		tree_drop(edit, TREE_GRAPHS);
	else
	{
		changes_add(&changes, (Key){{graph}}, true);
		tree_apply_array(edit, TREE_GRAPHS, &changes);
	}
	edit->contents_changed = edit->changed;
	edit->state.changes++;
	edit->state.removals++;
	edit_finish(edit);
}

static bool
clear_graph(StoreWriter *writer, const Term *graph, bool drop)
{
	Store *store = open_flushed(writer);
	TermId id = find_graph(store, graph);
	bool exists = id != UNBOUND_ID;

	if (exists)
		delete_quads(writer, store, id, id);
	store_close(store);
	if (exists && drop && id != DEFAULT_GRAPH_ID)
		forget_graphs(writer, id);
	return exists;
}

bool
store_clear_graph(StoreWriter *writer, const Term *graph)
{
	return clear_graph(writer, graph, false);
}

bool
store_drop_graph(StoreWriter *writer, const Term *graph)
{
	return clear_graph(writer, graph, true);
}

void
store_clear_named_graphs(StoreWriter *writer, bool drop)
{
	Store *store = open_flushed(writer);

	delete_quads(writer, store, DEFAULT_GRAPH_ID + 1, MAX_TERM_ID);
	store_close(store);
	if (drop)
		forget_graphs(writer, UNBOUND_ID);
}
