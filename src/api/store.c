/*
 * store.c
 *	  The SQL functions that describe and verify the local store, and manage its closures.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "closure/closure.h"
#include "store/access.h"
#include "store/inspect.h"

PG_FUNCTION_INFO_V1(rdf_graph_list);
PG_FUNCTION_INFO_V1(rdf_predicate_list);
PG_FUNCTION_INFO_V1(rdf_store_summary);
PG_FUNCTION_INFO_V1(rdf_verify);
PG_FUNCTION_INFO_V1(rdf_materialize_path);
PG_FUNCTION_INFO_V1(rdf_drop_path);
PG_FUNCTION_INFO_V1(rdf_closure_list);

static Store *
open_for_user(void)
{
	store_check_access(InvalidOid, ACL_SELECT);
	return store_open(GetActiveSnapshot());
}

static void
add_result(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	CHECK_FOR_INTERRUPTS();
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

static MemoryContext
create_row_context(void)
{
	return AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw row", ALLOCSET_DEFAULT_SIZES);
}

/* As a text column holds an IRI or a blank node.  It replaces what was in "row_context". */
static Datum
resource_text(Store *store, TermId id, MemoryContext row_context)
{
	MemoryContext caller = MemoryContextSwitchTo(row_context);
	Term term;
	Datum text;

	MemoryContextReset(row_context);
	store_decode(store, &id, 1, &term);
	text = CStringGetTextDatum(
		psprintf("%s%.*s", term.kind == TERM_BLANK ? "_:" : "", term.text.len, term.text.data));
	MemoryContextSwitchTo(caller);
	return text;
}

Datum
rdf_graph_list(PG_FUNCTION_ARGS)
{
	Store *store = open_for_user();
	int count;
	const TermId *graphs = store_named_graphs(store, &count);
	MemoryContext row_context = create_row_context();

	InitMaterializedSRF(fcinfo, 0);
	for (int i = 0; i < count; i++)
	{
		Datum values[] = {resource_text(store, graphs[i], row_context),
						  Int64GetDatum(store_graph_size(store, graphs[i]))};
		bool nulls[lengthof(values)] = {0};

		add_result(fcinfo, values, nulls);
	}
	return (Datum) 0;
}

Datum
rdf_predicate_list(PG_FUNCTION_ARGS)
{
	Store *store = open_for_user();
	MemoryContext row_context = create_row_context();

	InitMaterializedSRF(fcinfo, 0);
	for (TermId id = UNBOUND_ID; (id = store_next_predicate(store, id)) != UNBOUND_ID;)
	{
		PredicateStats stats = store_predicate_stats(store, id);
		Datum values[] = {resource_text(store, id, row_context), Int64GetDatum((int64) stats.quads),
						  Int64GetDatum((int64) stats.subjects),
						  Int64GetDatum((int64) stats.objects)};
		bool nulls[lengthof(values)] = {0};

		add_result(fcinfo, values, nulls);
	}
	return (Datum) 0;
}

Datum
rdf_store_summary(PG_FUNCTION_ARGS)
{
	StoreSummary summary = store_summary(open_for_user());
	Datum values[] = {Int64GetDatum(summary.quads),
					  Int64GetDatum(summary.named_graphs),
					  Int64GetDatum(summary.predicates),
					  Int64GetDatum(summary.terms),
					  Int64GetDatum(summary.blocks),
					  Int64GetDatum(summary.quad_bytes),
					  Int64GetDatum(summary.dictionary_bytes),
					  Int64GetDatum(summary.closure_bytes),
					  Int64GetDatum(summary.changes_since_upkeep)};
	bool nulls[lengthof(values)] = {0};
	TupleDesc description;

	if (get_call_result_type(fcinfo, NULL, &description) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(description), values, nulls));
}

Datum
rdf_verify(PG_FUNCTION_ARGS)
{
	Store *store = open_for_user();

	store_verify(store);
	closure_verify(store);
	PG_RETURN_BOOL(true);
}

static const char *
required_text(FunctionCallInfo fcinfo, int argument, const char *name)
{
	if (PG_ARGISNULL(argument))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
						errmsg("the %s of a closure must not be null", name)));
	return text_to_cstring(PG_GETARG_TEXT_PP(argument));
}

Datum
rdf_materialize_path(PG_FUNCTION_ARGS)
{
	const char *name = required_text(fcinfo, 0, "name");
	const char *path = required_text(fcinfo, 1, "path");
	const char *graph = PG_ARGISNULL(2) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(2));
	StoredClosure *closure;

	store_check_access(InvalidOid, ACL_SELECT | ACL_INSERT);
	closure = closure_materialize(name, path, graph);
	if (closure->status == CLOSURE_CURRENT)
		PG_RETURN_INT64(closure->pairs);
	ereport(WARNING, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					  errmsg("closure \"%s\" is refused: %s", name, closure->error),
					  errdetail("Queries will walk the path instead.")));
	PG_RETURN_NULL();
}

Datum
rdf_drop_path(PG_FUNCTION_ARGS)
{
	store_check_access(InvalidOid, ACL_DELETE);
	closure_drop(required_text(fcinfo, 0, "name"));
	PG_RETURN_VOID();
}

static Datum
optional_text(const char *text)
{
	return text ? CStringGetTextDatum(text) : (Datum) 0;
}

Datum
rdf_closure_list(PG_FUNCTION_ARGS)
{
	Store *store = open_for_user();
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach(cell, store_closures(store))
	{
		const StoredClosure *closure = lfirst(cell);
		bool is_current = closure->status == CLOSURE_CURRENT;
		bool is_refused = closure->status == CLOSURE_REFUSED;
		const char *status = is_refused						   ? "refused" :
							 closure->status == CLOSURE_BEHIND ? "behind" :
																 "stale";
		Datum values[] = {optional_text(closure->name),
						  optional_text(closure->path),
						  Int64GetDatum(closure->pairs),
						  BoolGetDatum(is_current),
						  optional_text(closure->graph),
						  optional_text(is_current ? "current" : status),
						  TimestampTzGetDatum(closure->refreshed_at),
						  optional_text(closure->error)};
		bool nulls[lengthof(values)] = {[2] = is_refused,
										[4] = closure->graph == NULL,
										[6] = closure->refreshed_at == 0,
										[7] = closure->error == NULL};

		add_result(fcinfo, values, nulls);
	}
	return (Datum) 0;
}
