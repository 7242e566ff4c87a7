/*
 * graphs.c
 *	  The operations on whole graphs: CLEAR, DROP, CREATE, ADD, MOVE, COPY and LOAD.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "load/dump.h"
#include "load/load.h"
#include "remote/fetch.h"
#include "term/attempt.h"
#include "update/operations.h"

/* As store/write.h names a graph. */
static const Term *
graph_name(const GraphRef *ref)
{
	return ref->kind == GRAPH_REF_IRI ? &ref->iri : NULL;
}

static void
report_missing(const UpdateOperation *operation, const GraphRef *ref)
{
	if (!operation->silent)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("graph %s does not exist", term_to_cstring(&ref->iri)),
				errhint("Write %s SILENT to allow for that.", update_kind_name(operation->kind)));
}

static void
create_graph(StoreWriter *writer, const UpdateOperation *operation)
{
	if (!store_create_graph(writer, &operation->target.iri) && !operation->silent)
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
				errmsg("graph %s already exists", term_to_cstring(&operation->target.iri)),
				errhint("Write CREATE SILENT to allow for that."));
}

static void
empty_graphs(StoreWriter *writer, const UpdateOperation *operation)
{
	const GraphRef *target = &operation->target;
	bool drop = operation->kind == UPDATE_DROP;

	if (target->kind == GRAPH_REF_NAMED || target->kind == GRAPH_REF_ALL)
		store_clear_named_graphs(writer, drop);
	if (target->kind == GRAPH_REF_DEFAULT || target->kind == GRAPH_REF_ALL)
		store_clear_graph(writer, NULL);
	if (target->kind == GRAPH_REF_IRI &&
		!(drop ? store_drop_graph(writer, &target->iri) : store_clear_graph(writer, &target->iri)))
		report_missing(operation, target);
}

static void
insert_triples(StoreWriter *writer, Solutions *triples, const GraphRef *target)
{
	MemoryContext row_context =
		AllocSetContextCreate(CurrentMemoryContext, "copied triple", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(row_context);
	const Term *triple;

	while ((triple = solutions_next(triples)) != NULL)
	{
		Term quad[QUAD_WIDTH] = {triple[0], triple[1], triple[2], target->iri};

		CHECK_FOR_INTERRUPTS();

		/* An empty graph comes as one row without a triple. */
		if (quad[QUAD_SUBJECT].kind != TERM_UNBOUND)
			store_insert(writer, quad);
		MemoryContextReset(row_context);
	}
	MemoryContextSwitchTo(caller);
	solutions_close(triples);
}

static void
transfer_graph(StoreWriter *writer, const UpdateOperation *operation)
{
	const Term *source = graph_name(&operation->source);
	const Term *target = graph_name(&operation->target);
	Store *store = store_open(GetActiveSnapshot());
	TermId source_id = source != NULL ? store_find_term(store, source) : DEFAULT_GRAPH_ID;

	if (source != NULL && (source_id == UNBOUND_ID || !store_has_graph(store, source_id)))
		report_missing(operation, &operation->source);
	else if (!term_equal(&operation->source.iri, &operation->target.iri))
	{
		store_add_graph(writer, target);
		if (operation->kind != UPDATE_ADD)
			store_clear_graph(writer, target);
		insert_triples(writer, dump_graphs(store, &source_id, 1, false), &operation->target);
		if (operation->kind == UPDATE_MOVE)
			store_drop_graph(writer, source);
	}
	store_close(store);
}

void
update_graphs(StoreWriter *writer, const UpdateOperation *operation)
{
	if (operation->kind == UPDATE_CREATE)
		create_graph(writer, operation);
	else if (operation->kind == UPDATE_CLEAR || operation->kind == UPDATE_DROP)
		empty_graphs(writer, operation);
	else
		transfer_graph(writer, operation);
}

static void
load_document(void *argument)
{
	const UpdateOperation *operation = argument;
	FetchOptions fetch = {.from_sparql = true};
	LoadOptions load = {0};

	if (operation->target.kind == GRAPH_REF_IRI)
		load.graph = str_to_cstring(operation->target.iri.text);
	load_source(remote_fetch(str_to_cstring(operation->source.iri.text), &fetch)->source, &load);
}

/* SILENT is about the document, not about the state of this server or transaction. */
static bool
silent_may_ignore(const ErrorData *error)
{
	int sqlstate = error->sqlerrcode;
	int category = ERRCODE_TO_CATEGORY(sqlstate);

	/* temp_file_limit has the same code. */
	if (sqlstate == ERRCODE_CONFIGURATION_LIMIT_EXCEEDED)
		return strstr(error->message, "max_response_size") != NULL;
	return category != ERRCODE_OPERATOR_INTERVENTION && category != ERRCODE_TRANSACTION_ROLLBACK &&
		   category != ERRCODE_INSUFFICIENT_RESOURCES && category != ERRCODE_INTERNAL_ERROR &&
		   sqlstate != ERRCODE_LOCK_NOT_AVAILABLE;
}

void
update_load(const UpdateOperation *operation)
{
	void *argument = unconstify(UpdateOperation *, operation);
	ErrorData *error;

	if (!operation->silent)
	{
		load_document(argument);
		return;
	}
	error = attempt(load_document, argument);
	if (error == NULL)
		return;
	if (!silent_may_ignore(error))
		ReThrowError(error);
	ereport(NOTICE, errmsg("LOAD SILENT loaded nothing: %s", error->message));
}
