/*
 * sink.c
 *	  Where one statement's changes to one table go: the local store, or an endpoint's queue.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "engine/engine.h"
#include "fdw/modify.h"
#include "fdw/modify/pending.h"
#include "fdw/modify/sink.h"
#include "fdw/modify/update_text.h"
#include "fdw/quad_spool.h"
#include "remote/client.h"
#include "store/write.h"

struct Sink
{
	EState *estate;
	bool deletes_first;
	QuadSpool *insertions;

	/* local */
	StoreWriter *writer;
	Snapshot snapshot;

	/* remote */
	RemoteServer *server;
	Pending *pending;
};

Sink *
sink_open(const RdfTable *table, EState *estate, Oid user, bool deletes_first)
{
	Sink *sink = palloc0(sizeof(Sink));

	sink->estate = estate;
	sink->deletes_first = deletes_first;
	if (!table->is_local)
	{
		sink->server = remote_server_open(table->server, user, table->options);
		sink->pending = pending_open(table->server, user);
	}
	return sink;
}

static StoreWriter *
local_writer(Sink *sink)
{
	if (sink->writer == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(sink->estate->es_query_cxt);

		sink->writer = store_write_begin();
		MemoryContextSwitchTo(caller);
	}
	return sink->writer;
}

void
sink_check_can_name(const Sink *sink, const Term *term)
{
	if (sink->server != NULL && term->kind == TERM_BLANK)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot change a triple with a blank node at an endpoint"),
				errdetail("A blank node's label means something only inside one response."),
				errhint("Use rdf.update with a pattern that matches the node."));
}

/* An endpoint would complain only at commit, far from the cause. */
static void
check_remote_quad(const Sink *sink, const Term quad[QUAD_WIDTH])
{
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		sink_check_can_name(sink, &quad[i]);
		if (i != QUAD_OBJECT && quad[i].kind == TERM_LITERAL)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("%s cannot be the %s of a triple", term_to_cstring(&quad[i]),
						   table_position_names[i]));
	}
}

static void
insert_now(void *arg, const Term *quad)
{
	Sink *sink = arg;

	if (sink->pending != NULL)
		pending_insert(sink->pending, quad, sink->estate->es_output_cid);
	else
		store_insert(local_writer(sink), quad);
}

static void
insert_later(Sink *sink, const Term quad[QUAD_WIDTH])
{
	if (sink->insertions == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(sink->estate->es_query_cxt);

		sink->insertions = quad_spool_create();
		MemoryContextSwitchTo(caller);
	}
	quad_spool_add(sink->insertions, quad);
}

void
sink_insert(Sink *sink, const Term quad[QUAD_WIDTH])
{
	if (sink->pending != NULL)
		check_remote_quad(sink, quad);
	if (sink->deletes_first)
		insert_later(sink, quad);
	else
		insert_now(sink, quad);
}

void
sink_delete(Sink *sink, const Term quad[QUAD_WIDTH])
{
	if (sink->pending == NULL)
	{
		store_delete(local_writer(sink), quad);
		return;
	}
	check_remote_quad(sink, quad);
	update_text_check_deletion(sink->server, &quad[QUAD_OBJECT]);
	pending_delete(sink->pending, quad, sink->estate->es_output_cid);
}

bool
sink_changed_quads(Sink *sink, const Term *subject, const Term *graph, List **quads)
{
	const PendingSubject *changed =
		sink->pending != NULL ? pending_find_subject(sink->pending, subject) : NULL;

	if (changed == NULL || !changed->is_fetched[graph->kind != TERM_UNBOUND])
		return false;
	*quads = pending_quads(changed, graph, sink->estate->es_output_cid);
	return true;
}

Solutions *
sink_query(Sink *sink, const SparqlQuery *query)
{
	static const EngineOptions plain = {.user = InvalidOid};
	Solutions *solutions;

	if (sink->server != NULL)
		return remote_query(sink->server, query);
	if (sink->snapshot == NULL)
		sink->snapshot = modify_target_snapshot(sink->estate);
	PushActiveSnapshot(sink->snapshot);
	solutions = engine_run(query, &plain);
	PopActiveSnapshot();
	return solutions;
}

void
sink_flush_deletions(Sink *sink)
{
	if (sink->writer != NULL)
		store_write_finish(sink->writer);
	sink->writer = NULL;
}

void
sink_flush(Sink *sink)
{
	if (sink->insertions != NULL)
		quad_spool_drain(sink->insertions, insert_now, sink);
	sink->insertions = NULL;
	sink_flush_deletions(sink);
}
