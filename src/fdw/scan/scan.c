/*
 * scan.c
 *	  The execution of a foreign scan.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "algebra/build.h"
#include "fdw/modify.h"
#include "fdw/scan/bind.h"
#include "fdw/scan/blank_nodes.h"
#include "fdw/scan/scan.h"
#include "fdw/scan/state.h"
#include "fdw/scan/whole_row.h"

static Node *
point_at_own_type(Node *node, void *scan_tlist)
{
	const Var *var = node != NULL && IsA(node, Var) ? (Var *) node : NULL;
	const Var *found;
	ListCell *cell;

	if (var == NULL || var->varno != INDEX_VAR)
		return expression_tree_mutator(node, point_at_own_type, scan_tlist);

	found = (Var *) list_nth_node(TargetEntry, scan_tlist, var->varattno - 1)->expr;
	for_each_from(cell, (List *) scan_tlist, var->varattno - 1)
	{
		const Var *entry = (Var *) lfirst_node(TargetEntry, cell)->expr;

		if (IsA(entry, Var) && entry->varattno == found->varattno && entry->vartype == var->vartype)
		{
			Var *copy = copyObject(unconstify(Var *, var));

			copy->varattno = foreach_current_index(cell) + 1;
			return (Node *) copy;
		}
	}
	return node;
}

/*
 * The scan of a target may give its whole row twice: as a record for the executor, and under its
 * own type for the statement.  The planner points all mentions at whichever comes first.
 */
static void
tell_whole_rows_apart(ForeignScanState *node)
{
	PlanState *state = &node->ss.ps;
	const ForeignScan *plan = (ForeignScan *) state->plan;
	List *planned =
		list_make3(plan->scan.plan.targetlist, plan->scan.plan.qual, plan->fdw_recheck_quals);
	List *mended = (List *) point_at_own_type((Node *) planned, plan->fdw_scan_tlist);

	if (equal(planned, mended))
		return;
	if (state->ps_ProjInfo != NULL)
		state->ps_ProjInfo =
			ExecBuildProjectionInfo(linitial(mended), state->ps_ExprContext,
									state->ps_ResultTupleSlot, state, state->scandesc);
	state->qual = ExecInitQual(lsecond(mended), state);
	node->fdw_recheck_quals = ExecInitQual(lthird(mended), state);
}

static void
begin_scan(ForeignScanState *node, int flags)
{
	ForeignScan *plan = (ForeignScan *) node->ss.ps.plan;
	ForeignScanRun *run = palloc0(sizeof(ForeignScanRun));
	Recipe *recipe = recipe_from_list(plan->fdw_private);
	List *tables = NIL;
	ListCell *cell;

	run->gives_identity = plan->scan.scanrelid > 0 && plan->fdw_scan_tlist != NIL;
	if (run->gives_identity)
		tell_whole_rows_apart(node);
	foreach(cell, recipe->tables)
		tables = lappend(tables, unconstify(RdfTable *, table_get(lfirst_oid(cell))));

	run->recipe = recipe;
	run->server = server_open(tables, recipe->user);
	run->reader = row_reader_create(recipe->outputs, recipe->attributes,
									recipe->checks_columns ? run->server->table : NULL);
	foreach(cell, recipe->whole_rows)
	{
		int place = list_length(recipe->outputs) + foreach_current_index(cell);

		run->whole_rows =
			lappend(run->whole_rows,
					whole_row_create(plan->fdw_scan_tlist, list_nth(plan->fdw_scan_tlist, place),
									 table_get(lfirst_oid(cell))));
	}
	run->exprs = ExecInitExprList(plan->fdw_exprs, &node->ss.ps);
	run->context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw scan", ALLOCSET_DEFAULT_SIZES);
	node->fdw_state = run;
}

/* The value is copied, since what computed it may move on while the scan runs. */
static NullableDatum
evaluate(ForeignScanState *node, int position)
{
	ExprState *state = list_nth(((ForeignScanRun *) node->fdw_state)->exprs, position);
	NullableDatum result;
	int16 length;
	bool by_value;

	result.value = ExecEvalExprSwitchContext(state, node->ss.ps.ps_ExprContext, &result.isnull);
	get_typlenbyval(exprType((Node *) state->expr), &length, &by_value);
	if (!result.isnull)
		result.value = datumCopy(result.value, by_value, length);
	return result;
}

static Pattern *
apply_slice(Pattern *pattern, NullableDatum offset, NullableDatum limit)
{
	if (!offset.isnull && DatumGetInt64(offset.value) < 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_ROW_COUNT_IN_RESULT_OFFSET_CLAUSE),
						errmsg("OFFSET must not be negative")));
	if (!limit.isnull && DatumGetInt64(limit.value) < 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_ROW_COUNT_IN_LIMIT_CLAUSE),
						errmsg("LIMIT must not be negative")));
	return pattern_slice(pattern, offset.isnull ? 0 : DatumGetInt64(offset.value),
						 limit.isnull ? NO_LIMIT : DatumGetInt64(limit.value));
}

static SparqlQuery *
current_query(ForeignScanState *node)
{
	ForeignScanRun *run = node->fdw_state;
	List *parameters = run->recipe->parameters;
	NullableDatum *values = palloc(list_length(parameters) * sizeof(NullableDatum));
	SparqlQuery *query;
	int position = 0;

	for (int i = 0; i < list_length(parameters); i++)
	{
		const Parameter *parameter = list_nth(parameters, i);

		values[i] = parameter->key == NO_KEY ? evaluate(node, position++) :
											   (NullableDatum){run->keys[parameter->key], false};
	}

	query = bind_parameters(run->recipe->query, parameters, values, run->server->remote);
	if (run->recipe->computes_slice)
		query->pattern =
			apply_slice(query->pattern, evaluate(node, position), evaluate(node, position + 1));
	return query;
}

void
scan_start(ForeignScanState *node)
{
	ForeignScanRun *run = node->fdw_state;
	EState *estate = node->ss.ps.state;
	Snapshot snapshot = estate->es_snapshot;
	MemoryContext caller;
	SparqlQuery *query;

	if (run->answer != NULL || run->is_finished)
		return;

	caller = MemoryContextSwitchTo(run->context);
	query = current_query(node);
	if (run->gives_identity && run->server->remote == NULL)
		snapshot = modify_target_snapshot(estate);
	else if (run->gives_identity)
		run->overlay =
			overlay_open(run->server->table, run->recipe->user, estate->es_output_cid, query);
	run->answer = server_run(run->server, query, snapshot, run->recipe->touched_rows);
	run->answer->takes_ids = !run->gives_identity && row_takes_ids(run->reader);
	MemoryContextSwitchTo(caller);
}

static void
stop_scan(ForeignScanRun *run)
{
	Solutions *answer = run->answer;

	run->answer = NULL;
	run->overlay = NULL;
	if (answer != NULL)
		solutions_close(answer);
	MemoryContextReset(run->context);
}

/* What an UPDATE or DELETE asks for beside the columns. */
static void
add_system_columns(ForeignScanState *node, const Term *terms, TupleTableSlot *slot)
{
	Relation relation = node->ss.ss_currentRelation;
	int column_count = RelationGetDescr(relation)->natts;
	ListCell *cell;

	for_each_from(cell, ((ForeignScan *) node->ss.ps.plan)->fdw_scan_tlist, column_count)
	{
		const Var *var = (Var *) lfirst_node(TargetEntry, cell)->expr;
		Datum *value = &slot->tts_values[foreach_current_index(cell)];

		if (modify_is_row_identity(var))
			*value = modify_row_identity(terms, column_count);
		else if (var->varattno == InvalidAttrNumber)
			*value = HeapTupleGetDatum(
				heap_form_tuple(RelationGetDescr(relation), slot->tts_values, slot->tts_isnull));
		else if (var->varattno == TableOidAttributeNumber)
			*value = ObjectIdGetDatum(RelationGetRelid(relation));
		else
			continue;
		slot->tts_isnull[foreach_current_index(cell)] = false;
	}
}

static Term *
column_terms(const ForeignScanRun *run, const Term *solution)
{
	Term *terms = palloc0(run->server->table->column_count * sizeof(Term));

	row_read_terms(run->reader, solution, terms);
	return terms;
}

static bool
is_out_of_date(const ForeignScanRun *run, const Term *solution)
{
	Term *terms;
	bool is_replaced;

	if (run->overlay == NULL)
		return false;
	terms = column_terms(run, solution);
	is_replaced = overlay_replaces(run->overlay, terms);
	pfree(terms);
	return is_replaced;
}

static const Term *
next_solution(ForeignScanRun *run)
{
	MemoryContext caller = MemoryContextSwitchTo(run->context);
	const Term *solution;

	do
		solution = solutions_next(run->answer);
	while (solution != NULL &&
		   (!row_is_kept(run->reader, solution) || is_out_of_date(run, solution)));

	/* An endpoint that sees that nothing can match may forget that there is a group all the same.
	 */
	if (solution == NULL && run->recipe->has_one_row && !run->gave_row)
		solution = palloc0(run->answer->width * sizeof(Term));
	run->gave_row = true;
	MemoryContextSwitchTo(caller);
	return solution;
}

/* No endpoint has tested these rows against the conditions that were pushed down. */
static bool
store_overlay_row(ForeignScanState *node, TupleTableSlot *slot)
{
	ForeignScanRun *run = node->fdw_state;
	ExprContext *context = node->ss.ps.ps_ExprContext;
	const Term *terms;

	while (run->overlay != NULL && (terms = overlay_next(run->overlay)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		memset(slot->tts_isnull, true, slot->tts_tupleDescriptor->natts * sizeof(bool));
		row_convert_terms(run->reader, terms, slot->tts_values, slot->tts_isnull);
		add_system_columns(node, terms, slot);
		context->ecxt_scantuple = ExecStoreVirtualTuple(slot);
		if (ExecQual(node->fdw_recheck_quals, context))
			return true;
		ExecClearTuple(slot);
		ResetExprContext(context);
	}
	return false;
}

static TupleTableSlot *
iterate_scan(ForeignScanState *node)
{
	ForeignScanRun *run = node->fdw_state;
	TupleTableSlot *slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
	const Term *solution;

	if (run->is_finished)
		return slot;

	scan_start(node);
	if (store_overlay_row(node, slot))
		return slot;
	if ((solution = next_solution(run)) == NULL)
	{
		run->is_finished = true;
		stop_scan(run);
		return slot;
	}

	memset(slot->tts_isnull, true, slot->tts_tupleDescriptor->natts * sizeof(bool));
	row_read(run->reader, run->answer, solution, slot->tts_values, slot->tts_isnull);
	if (run->server->remote != NULL && !run->gave_blank_node &&
		row_shows_blank_node(run->reader, solution))
	{
		run->gave_blank_node = true;
		blank_nodes_note_scan(node->ss.ps.state, run->server->table->server);
	}
	for (int i = 0; i < list_length(run->whole_rows); i++)
		whole_row_fill(list_nth(run->whole_rows, i), slot);
	if (run->gives_identity)
		add_system_columns(node, column_terms(run, solution), slot);
	return ExecStoreVirtualTuple(slot);
}

/*
 * Joins and groups are never pushed down where rows are locked.  But one in a subquery of such a
 * statement is asked to recheck when it should simply run.
 */
static bool
recheck_scan(ForeignScanState *node, TupleTableSlot *slot)
{
	MemoryContext caller;

	if (((Scan *) node->ss.ps.plan)->scanrelid > 0)
		return true;

	caller = MemoryContextSwitchTo(node->ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
	slot = iterate_scan(node);
	MemoryContextSwitchTo(caller);
	return !TupIsNull(slot);
}

static void
restart_scan(ForeignScanState *node)
{
	ForeignScanRun *run = node->fdw_state;

	stop_scan(run);
	run->is_finished = run->gave_row = false;
}

static void
end_scan(ForeignScanState *node)
{
	if (node->fdw_state != NULL)
		stop_scan(node->fdw_state);
}

void
scan_set_keys(ForeignScanState *node, const Datum *arrays)
{
	((ForeignScanRun *) node->fdw_state)->keys = arrays;
}

void
scan_set_callbacks(FdwRoutine *routine)
{
	routine->BeginForeignScan = begin_scan;
	routine->IterateForeignScan = iterate_scan;
	routine->RecheckForeignScan = recheck_scan;
	routine->ReScanForeignScan = restart_scan;
	routine->EndForeignScan = end_scan;
	routine->ExplainForeignScan = scan_explain;
	scan_set_async_callbacks(routine);
}
