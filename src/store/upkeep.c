/*
 * upkeep.c
 *	  Decides when a round of upkeep is due, and takes it through its phases.
 *
 * The progress of a round is in the state row, so anyone can take the next step.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "store/closure_table.h"
#include "store/phases.h"
#include "store/upkeep.h"
#include "store/write.h"

#define REPACK_STEP_BLOCKS 512

/* A round reads the whole store, so it waits for this share of the quads to change. */
#define CHANGED_SHARE 100

/* The numbers are stored on disk. */
typedef enum Phase
{
	PHASE_NONE,
	PHASE_SWEEP_TERMS,
	PHASE_SWEEP_HASHES,
	PHASE_RECOUNT_PREDICATES,
	PHASE_RECOUNT_SUBJECTS,
	PHASE_RECOUNT_OBJECTS,
	PHASE_REPACK,
	PHASE_COMPACT,
	PHASE_COUNT
} Phase;

static bool
repack_trees(StoreEdit *edit)
{
	StoreState *state = &edit->state;
	TreeId end = TREE_FIRST_CLOSURE;
	ListCell *cell;

	foreach(cell, closure_table_read(edit->rows.snapshot))
		end = Max(end, TREE_OF_CLOSURE(((StoredClosure *) lfirst(cell))->id + 1, 0));
	state->upkeep_tree = Max(state->upkeep_tree, TREE_TERM_HASHES);
	while (state->upkeep_tree < TREE_FIRST_CLOSURE && state->usage[state->upkeep_tree].rows < 2)
	{
		state->upkeep_tree++;
		state->upkeep_position = KEY_MIN;
	}
	if (state->upkeep_tree >= end)
		return true;

	tree_repack(edit, (TreeId) state->upkeep_tree, &state->upkeep_position, REPACK_STEP_BLOCKS);
	if (key_is_max(&state->upkeep_position))
	{
		state->upkeep_tree++;
		state->upkeep_position = KEY_MIN;
	}
	return false;
}

static bool (*const phases[PHASE_COUNT])(StoreEdit *edit) = {
	[PHASE_SWEEP_TERMS] = sweep_terms,
	[PHASE_SWEEP_HASHES] = sweep_hashes,
	[PHASE_RECOUNT_PREDICATES] = recount_predicates,
	[PHASE_RECOUNT_SUBJECTS] = recount_subjects,
	[PHASE_RECOUNT_OBJECTS] = recount_objects,
	[PHASE_REPACK] = repack_trees,
	[PHASE_COMPACT] = compact_table,
};

static Phase
due_phase(const Rows *rows, const StoreState *state, bool on_demand)
{
	if (state->upkeep_phase != PHASE_NONE)
		return (Phase) Min(state->upkeep_phase, PHASE_COMPACT);
	if ((on_demand && state->removals > 0) || state->changes > state->quads / CHANGED_SHARE)
		return PHASE_SWEEP_TERMS;
	return compact_is_due(rows, state) ? PHASE_COMPACT : PHASE_NONE;
}

static UpkeepResult
take_step(bool on_demand)
{
	StoreEdit edit;
	StoreState *state = &edit.state;
	UpkeepResult result = UPKEEP_MORE;
	Phase phase;

	edit_begin(&edit);
	phase = due_phase(&edit.rows, state, on_demand);
	if (state->upkeep_phase == PHASE_NONE && phase == PHASE_SWEEP_TERMS)
	{
		state->upkeep_has_removals = state->removals > 0;
		state->changes = state->removals = 0;
	}
	state->upkeep_phase = phase;
	if (phase == PHASE_NONE)
		result = UPKEEP_DONE; /* by another transaction, meanwhile */
	else if (phases[phase](&edit))
	{
		if (phase >= PHASE_REPACK)
			result = UPKEEP_VACUUM;
		state->upkeep_phase = (phase + 1) % PHASE_COUNT;
		state->upkeep_tree = state->upkeep_count = 0;
		state->upkeep_position = KEY_MIN;
	}
	edit_finish(&edit);
	return result;
}

static UpkeepResult
step_if_due(bool on_demand)
{
	Store *store = store_open_latest();

	if (due_phase(&store->rows, &store->state, on_demand) == PHASE_NONE)
		return UPKEEP_DONE;
	if (on_demand)
		store_lock();
	else if (!store_try_lock())
		return UPKEEP_BUSY;
	return take_step(on_demand);
}

UpkeepResult
store_upkeep_step(bool on_demand)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw upkeep", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	UpkeepResult result = step_if_due(on_demand);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return result;
}
