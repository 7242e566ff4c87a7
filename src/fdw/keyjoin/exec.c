/*
 * exec.c
 *	  The execution of a key join.
 *
 * It reads outer rows until it has a batch of distinct keys, or fills work_mem, and hashes them.
 * The inner scan then runs once for all those keys, and each of its rows finds its partners as in a
 * hash join.  The join's conditions are tested here again, so SQL has the last word on a match.
 */
#include "postgres.h"

#include "commands/explain.h"
#include "common/hashfn.h"
#include "executor/executor.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "port/pg_bitutils.h"
#include "utils/array.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/ruleutils.h"

#include "compat.h"
#include "fdw/keyjoin/keyjoin.h"
#include "fdw/scan/scan.h"

#define MAX_BUCKETS 65536

typedef enum Side
{
	SIDE_INNER,
	SIDE_OUTER
} Side;

typedef struct Key
{
	ExprState *exprs[2]; /* by Side */
	FmgrInfo hash_functions[2];
	Oid collation;

	/* Of the outer side. */
	Oid type;
	int16 length;
	bool by_value;
} Key;

typedef struct OuterRow
{
	MinimalTuple tuple;
	bool matched;
} OuterRow;

/* The outer rows whose keys have the same bytes. */
typedef struct KeyGroup
{
	struct KeyGroup *next;
	uint32 hash;
	List *rows;
	int unmatched;
	Datum values[FLEXIBLE_ARRAY_MEMBER];
} KeyGroup;

typedef enum Phase
{
	PHASE_READ_BATCH,
	PHASE_READ_INNER,
	PHASE_MATCH,
	PHASE_UNMATCHED
} Phase;

typedef struct KeyJoinState
{
	CustomScanState node;
	JoinType type;
	int batch_size;
	int key_count;
	Key *keys;
	bool sides_are_alike; /* keys that have the same bytes are equal */
	bool tests_only_keys;
	Datum *key_values; /* of the row at hand */
	ExprState *conditions;
	PlanState *outer;
	PlanState *inner;
	TupleTableSlot *outer_slot;
	bool outer_is_exhausted;
	int64 batches;

	MemoryContext batch_context;
	KeyGroup **buckets;
	uint32 bucket_mask;
	List *rows; /* all of the batch, if those without a match are wanted */

	Phase phase;
	uint32 hash;	 /* of the inner row */
	KeyGroup *group; /* that is being matched with it */
	int position;	 /* in that group's rows, or in all */

	/* The inner rows of one key tend to come together, and then need no hashing or loading. */
	const KeyGroup *last_matched;
	const KeyGroup *same_keys; /* that group, if the inner row's keys have the same bytes */
	const OuterRow *loaded;	   /* in the scan row */
} KeyJoinState;

static void
prepare_key(KeyJoinState *state, Key *key, OpExpr *equality)
{
	Oid functions[2];

	if (!get_op_hash_functions(equality->opno, &functions[SIDE_INNER], &functions[SIDE_OUTER]))
		elog(ERROR, "could not find hash function for hash operator %u", equality->opno);

	for (Side side = SIDE_INNER; side <= SIDE_OUTER; side++)
	{
		key->exprs[side] = ExecInitExpr(list_nth(equality->args, side), &state->node.ss.ps);
		fmgr_info(functions[side], &key->hash_functions[side]);
	}
	state->sides_are_alike &= functions[SIDE_INNER] == functions[SIDE_OUTER];
	key->collation = equality->inputcollid;
	key->type = exprType(lsecond(equality->args));
	get_typlenbyval(key->type, &key->length, &key->by_value);
}

static void
begin_join(CustomScanState *node, EState *estate, int flags)
{
	KeyJoinState *state = (KeyJoinState *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	List *equalities = list_nth(plan->custom_exprs, KEYJOIN_EQUALITIES);
	List *conditions = list_nth(plan->custom_exprs, KEYJOIN_CONDITIONS);

	state->type = intVal(list_nth(plan->custom_private, KEYJOIN_TYPE));
	state->batch_size = intVal(list_nth(plan->custom_private, KEYJOIN_BATCH_SIZE));
	state->outer = ExecInitNode(linitial(plan->custom_plans), estate, flags);
	state->inner = ExecInitNode(lsecond(plan->custom_plans), estate, flags);
	node->custom_ps = list_make2(state->outer, state->inner);

	state->key_count = list_length(equalities);
	state->sides_are_alike = true;
	state->keys = palloc(state->key_count * sizeof(Key));
	state->key_values = palloc(state->key_count * sizeof(Datum));
	for (int i = 0; i < state->key_count; i++)
		prepare_key(state, &state->keys[i], list_nth(equalities, i));

	state->conditions = ExecInitQual(conditions, &node->ss.ps);
	state->tests_only_keys = list_length(conditions) == state->key_count;

	/* The scan row is filled by halves, so a parent must not get it and materialize it. */
	if (node->ss.ps.ps_ProjInfo == NULL)
		ExecAssignProjectionInfo(&node->ss.ps, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor);

	state->outer_slot =
		ExecInitExtraTupleSlot(estate, ExecGetResultType(state->outer), &TTSOpsMinimalTuple);
	state->bucket_mask = pg_nextpower2_32(Min(state->batch_size, MAX_BUCKETS)) - 1;
	state->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw key batch", ALLOCSET_DEFAULT_SIZES);
}

/* Puts a row, or NULLs, into its part of the scan row. */
static void
load_side(KeyJoinState *state, Side side, TupleTableSlot *row)
{
	TupleTableSlot *slot = state->node.ss.ss_ScanTupleSlot;
	int outer_width = state->outer_slot->tts_tupleDescriptor->natts;
	int start = side == SIDE_OUTER ? 0 : outer_width;
	int width = side == SIDE_OUTER ? outer_width : slot->tts_tupleDescriptor->natts - outer_width;

	ExecClearTuple(slot);
	if (row == NULL)
		memset(slot->tts_isnull + start, true, width * sizeof(bool));
	else
	{
		slot_getallattrs(row);
		memcpy(slot->tts_values + start, row->tts_values, width * sizeof(Datum));
		memcpy(slot->tts_isnull + start, row->tts_isnull, width * sizeof(bool));
	}
	state->node.ss.ps.ps_ExprContext->ecxt_scantuple = ExecStoreVirtualTuple(slot);
	ResetExprContext(state->node.ss.ps.ps_ExprContext);
}

static void
load_outer_row(KeyJoinState *state, const OuterRow *row)
{
	if (state->loaded != row)
		load_side(state, SIDE_OUTER, ExecStoreMinimalTuple(row->tuple, state->outer_slot, false));
	else
		ResetExprContext(state->node.ss.ps.ps_ExprContext);
	state->loaded = row;
}

static bool
is_group_of_keys(const KeyJoinState *state, const KeyGroup *group)
{
	for (int i = 0; i < state->key_count; i++)
	{
		if (!datum_image_eq(group->values[i], state->key_values[i], state->keys[i].by_value,
							state->keys[i].length))
			return false;
	}
	return true;
}

static uint32
hash_keys(KeyJoinState *state, Side side)
{
	uint32 hash = 0;

	for (int i = 0; i < state->key_count; i++)
	{
		Key *key = &state->keys[i];
		Datum part =
			FunctionCall1Coll(&key->hash_functions[side], key->collation, state->key_values[i]);

		hash = hash_combine(hash, DatumGetUInt32(part));
	}
	return hash;
}

/* Sets key_values and hash.  False if a key is NULL, and so equals nothing. */
static bool
compute_keys(KeyJoinState *state, Side side)
{
	ExprContext *context = state->node.ss.ps.ps_ExprContext;
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	bool isnull = false;

	for (int i = 0; i < state->key_count && !isnull; i++)
		state->key_values[i] = ExecEvalExpr(state->keys[i].exprs[side], context, &isnull);
	state->same_keys =
		!isnull && state->last_matched != NULL && is_group_of_keys(state, state->last_matched) ?
			state->last_matched :
			NULL;
	if (!isnull)
		state->hash = state->same_keys != NULL ? state->same_keys->hash : hash_keys(state, side);
	MemoryContextSwitchTo(caller);
	return !isnull;
}

static KeyGroup *
find_or_add_group(KeyJoinState *state, List **groups)
{
	KeyGroup **bucket = &state->buckets[state->hash & state->bucket_mask];
	KeyGroup *group;

	for (group = *bucket; group != NULL; group = group->next)
	{
		if (group->hash == state->hash && is_group_of_keys(state, group))
			return group;
	}

	group = palloc0(offsetof(KeyGroup, values) + state->key_count * sizeof(Datum));
	group->hash = state->hash;
	group->next = *bucket;
	for (int i = 0; i < state->key_count; i++)
		group->values[i] =
			datumCopy(state->key_values[i], state->keys[i].by_value, state->keys[i].length);
	*groups = lappend(*groups, group);
	return *bucket = group;
}

static void
add_outer_row(KeyJoinState *state, TupleTableSlot *slot, List **groups)
{
	bool keeps_unmatched = state->type == JOIN_LEFT || state->type == JOIN_ANTI;
	bool has_keys;
	MemoryContext caller;
	OuterRow *row;

	load_side(state, SIDE_OUTER, slot);
	has_keys = compute_keys(state, SIDE_OUTER);
	if (!has_keys && !keeps_unmatched)
		return;

	caller = MemoryContextSwitchTo(state->batch_context);
	row = palloc(sizeof(OuterRow));
	*row = (OuterRow){ExecCopySlotMinimalTuple(slot), false};
	if (keeps_unmatched)
		state->rows = lappend(state->rows, row);
	if (has_keys)
	{
		KeyGroup *group = find_or_add_group(state, groups);

		group->rows = lappend(group->rows, row);
		group->unmatched++;
	}
	MemoryContextSwitchTo(caller);
}

static void
send_keys(KeyJoinState *state, const List *groups)
{
	MemoryContext caller = MemoryContextSwitchTo(state->batch_context);
	Datum *arrays = palloc(state->key_count * sizeof(Datum));
	PlanState *scan = state->inner;

	for (int i = 0; i < state->key_count; i++)
	{
		ArrayBuildState *array = initArrayResult(state->keys[i].type, CurrentMemoryContext, false);
		const ListCell *cell;

		foreach(cell, groups)
			accumArrayResult(array, ((KeyGroup *) lfirst(cell))->values[i], false,
							 state->keys[i].type, CurrentMemoryContext);
		arrays[i] = makeArrayResult(array, CurrentMemoryContext);
	}
	MemoryContextSwitchTo(caller);

	/* A condition that is the same for all rows may have put a Result above the scan. */
	while (!IsA(scan, ForeignScanState))
		scan = outerPlanState(scan);
	scan_set_keys((ForeignScanState *) scan, arrays);
	ExecReScan(state->inner);
	state->batches++;
}

static void
read_batch(KeyJoinState *state)
{
	List *groups = NIL;

	ExecClearTuple(state->outer_slot);
	MemoryContextReset(state->batch_context);
	state->buckets =
		MemoryContextAllocZero(state->batch_context, (state->bucket_mask + 1) * sizeof(KeyGroup *));
	state->rows = NIL;
	state->last_matched = NULL;
	state->loaded = NULL;
	state->position = 0;

	do
	{
		TupleTableSlot *slot = ExecProcNode(state->outer);

		state->outer_is_exhausted = TupIsNull(slot);
		if (!state->outer_is_exhausted)
			add_outer_row(state, slot, &groups);
	} while (!state->outer_is_exhausted && list_length(groups) < state->batch_size &&
			 MemoryContextMemAllocated(state->batch_context, false) < get_hash_memory_limit());

	if (groups != NIL)
		send_keys(state, groups);
	state->phase = groups != NIL ? PHASE_READ_INNER : PHASE_UNMATCHED;
}

static void
read_inner_row(KeyJoinState *state)
{
	TupleTableSlot *slot = ExecProcNode(state->inner);

	state->position = 0;
	if (TupIsNull(slot))
	{
		state->phase = PHASE_UNMATCHED;
		return;
	}

	load_side(state, SIDE_INNER, slot);
	if (compute_keys(state, SIDE_INNER))
	{
		state->group = state->buckets[state->hash & state->bucket_mask];
		state->phase = PHASE_MATCH;
	}
}

/* Tries the next outer row against the inner one.  True if the scan row is now a result. */
static bool
try_next_match(KeyJoinState *state)
{
	bool wants_one_match = state->type == JOIN_SEMI || state->type == JOIN_ANTI;
	KeyGroup *group = state->group;
	OuterRow *row;

	if (group == NULL)
	{
		state->phase = PHASE_READ_INNER;
		return false;
	}
	if (group->hash != state->hash || state->position == list_length(group->rows) ||
		(wants_one_match && group->unmatched == 0))
	{
		state->group = group->next;
		state->position = 0;
		return false;
	}

	row = list_nth(group->rows, state->position++);
	if (wants_one_match && row->matched)
		return false;
	load_outer_row(state, row);
	if (!(group == state->same_keys && state->tests_only_keys) &&
		!ExecQual(state->conditions, state->node.ss.ps.ps_ExprContext))
		return false;

	if (state->sides_are_alike)
		state->last_matched = group;
	group->unmatched -= !row->matched;
	row->matched = true;
	return state->type != JOIN_ANTI;
}

static bool
try_next_unmatched(KeyJoinState *state)
{
	const OuterRow *row;

	if (state->position == list_length(state->rows))
	{
		state->phase = PHASE_READ_BATCH;
		return false;
	}

	row = list_nth(state->rows, state->position++);
	if (row->matched)
		return false;
	load_outer_row(state, row);
	load_side(state, SIDE_INNER, NULL);
	return true;
}

static TupleTableSlot *
exec_join(CustomScanState *node)
{
	KeyJoinState *state = (KeyJoinState *) node;
	PlanState *plan = &node->ss.ps;

	while (state->phase != PHASE_READ_BATCH || !state->outer_is_exhausted)
	{
		bool has_row = false;

		CHECK_FOR_INTERRUPTS();
		if (state->phase == PHASE_READ_BATCH)
			read_batch(state);
		else if (state->phase == PHASE_READ_INNER)
			read_inner_row(state);
		else
			has_row =
				state->phase == PHASE_MATCH ? try_next_match(state) : try_next_unmatched(state);

		if (!has_row)
			continue;
		if (ExecQual(plan->qual, plan->ps_ExprContext))
			return ExecProject(plan->ps_ProjInfo);
		InstrCountFiltered1(node, 1);
	}
	return NULL;
}

static void
restart_join(CustomScanState *node)
{
	KeyJoinState *state = (KeyJoinState *) node;

	if (node->ss.ps.chgParam != NULL)
	{
		UpdateChangedParamSet(state->outer, node->ss.ps.chgParam);
		UpdateChangedParamSet(state->inner, node->ss.ps.chgParam);
	}
	if (state->outer->chgParam == NULL)
		ExecReScan(state->outer);
	state->outer_is_exhausted = false;
	state->phase = PHASE_READ_BATCH;
}

static void
end_join(CustomScanState *node)
{
	KeyJoinState *state = (KeyJoinState *) node;

	ExecEndNode(state->outer);
	ExecEndNode(state->inner);
}

static void
explain_join(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	static const char *const type_names[] = {
		[JOIN_INNER] = "Inner", [JOIN_LEFT] = "Left", [JOIN_SEMI] = "Semi", [JOIN_ANTI] = "Anti"};
	KeyJoinState *state = (KeyJoinState *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	List *context = set_deparse_context_plan(explain->deparse_cxt, &plan->scan.plan, ancestors);
	Expr *condition = make_ands_explicit(list_nth(plan->custom_exprs, KEYJOIN_CONDITIONS));

	ExplainPropertyText("Join Type", type_names[state->type], explain);
	ExplainPropertyText("Join Cond", deparse_expression((Node *) condition, context, true, false),
						explain);
	if (explain->verbose)
		ExplainPropertyInteger("Batch Size", NULL, state->batch_size, explain);
	if (explain->analyze)
		ExplainPropertyInteger("Batches", NULL, state->batches, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = KEYJOIN_NAME,
	.BeginCustomScan = begin_join,
	.ExecCustomScan = exec_join,
	.EndCustomScan = end_join,
	.ReScanCustomScan = restart_join,
	.ExplainCustomScan = explain_join,
};

static Node *
create_state(CustomScan *plan)
{
	KeyJoinState *state = (KeyJoinState *) newNode(sizeof(KeyJoinState), T_CustomScanState);

	state->node.methods = &exec_methods;
	return (Node *) state;
}

const CustomScanMethods keyjoin_scan_methods = {.CustomName = KEYJOIN_NAME,
												.CreateCustomScanState = create_state};
