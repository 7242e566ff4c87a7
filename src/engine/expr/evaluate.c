/*
 * evaluate.c
 *	  Evaluates a formula for each row of a batch.
 *
 * A row is tried on ids alone, then against the row before and a cache of earlier results, and is
 * decoded and interpreted only if none of these knows.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "engine/expr/evaluate.h"
#include "engine/expr/interpret.h"
#include "engine/expr/kernel.h"
#include "engine/settings.h"

#define MEMO_BITS 12
#define MEMO_SIZE (1 << MEMO_BITS)

/* Setting up a memo would cost a small query more than it saves. */
#define MEMO_AFTER_ROWS 512
#define MEMO_TRIAL_ROWS MEMO_SIZE

struct Evaluator
{
	Execution *exec;
	const Formula *formula;
	Wanted wanted;
	int64 interpreted;
	bool needs_values; /* a batch has had a result that is not inline */

	/* A direct-mapped cache for a function of one variable. */
	VarId memo_var;
	int64 memo_resumes; /* when so many rows have been interpreted */
	int memo_lookups;
	int memo_hits;
	TermId *memo_keys;
	TermId *memo_ids;
	Value *memo_values;
};

Evaluator *
evaluator_create(Execution *exec, const Formula *formula, Wanted wanted)
{
	Evaluator *evaluator = palloc0(sizeof(Evaluator));

	evaluator->exec = exec;
	evaluator->formula = formula;
	evaluator->wanted = wanted;
	evaluator->memo_resumes = MEMO_AFTER_ROWS;
	if (!engine_enable_id_expressions || formula->is_volatile ||
		formula->kind == FORMULA_VARIABLE || wanted == WANT_TRANSIENT_ID ||
		!bms_get_singleton_member(formula->columns, &evaluator->memo_var))
		evaluator->memo_var = NO_VAR;
	return evaluator;
}

static inline int
memo_slot(TermId key)
{
	return (int) (key * UINT64CONST(0x9E3779B97F4A7C15) >> (64 - MEMO_BITS));
}

/* Is the memo to be used for this batch? */
static bool
prepare_memo(Evaluator *evaluator, const Batch *batch)
{
	MemoryContext context = evaluator->exec->context;

	if (evaluator->memo_var == NO_VAR)
		return false;

	/* Keys that seldom come again only make work.  They get another try as the rows double. */
	if (evaluator->memo_lookups >= MEMO_TRIAL_ROWS)
	{
		if (evaluator->memo_hits < evaluator->memo_lookups / 8)
			evaluator->memo_resumes = 2 * evaluator->interpreted;
		evaluator->memo_lookups = evaluator->memo_hits = 0;
	}
	if (evaluator->interpreted < evaluator->memo_resumes)
		return false;
	evaluator->memo_lookups += batch->count;
	if (evaluator->memo_keys == NULL)
	{
		evaluator->memo_keys = MemoryContextAlloc(context, MEMO_SIZE * sizeof(TermId));
		for (int i = 0; i < MEMO_SIZE; i++)
			evaluator->memo_keys[i] = UNDECIDED_ID;
		if (evaluator->wanted == WANT_VALUE)
			evaluator->memo_values = MemoryContextAlloc(context, MEMO_SIZE * sizeof(Value));
		else
			evaluator->memo_ids = MemoryContextAlloc(context, MEMO_SIZE * sizeof(TermId));
	}
	return true;
}

static const TermId *
only_column(const Evaluator *evaluator, const Batch *batch)
{
	return evaluator->memo_var == NO_VAR ? NULL : batch_column(batch, evaluator->memo_var);
}

static Value *
interpret_pending(Evaluator *evaluator, const Batch *batch, const RowNumber *pending, int count)
{
	Value *values = palloc(count * sizeof(Value));

	interpret_rows(evaluator->exec, evaluator->formula, batch, pending, count, values);
	evaluator->interpreted += count;
	if (evaluator->memo_lookups > 0)
		evaluator->memo_hits += batch->count - count;
	return values;
}

static TermId
result_id(const Evaluator *evaluator, Value *value)
{
	bool truth;

	if (value->kind == VALUE_UNBOUND)
		return UNBOUND_ID;
	if (evaluator->wanted == WANT_TRUTH)
		return boolean_id(value_effective_boolean(value, &truth) && truth);
	if (evaluator->wanted == WANT_TRANSIENT_ID)
		return termspace_transient_id(evaluator->exec->terms, value);
	return termspace_value_id(evaluator->exec->terms, value);
}

static void
settle_undecided(Evaluator *evaluator, const Batch *batch, TermId *ids)
{
	const TermId *column = only_column(evaluator, batch);
	bool has_memo = prepare_memo(evaluator, batch);
	RowNumber *pending = palloc(batch->count * sizeof(RowNumber));
	int npending = 0;
	Value *values;

	for (int row = 0; row < batch->count; row++)
	{
		if (ids[row] != UNDECIDED_ID || column_repeats_at(column, row))
			continue;
		if (has_memo && evaluator->memo_keys[memo_slot(column[row])] == column[row])
			ids[row] = evaluator->memo_ids[memo_slot(column[row])];
		else
			pending[npending++] = (RowNumber) row;
	}

	values = interpret_pending(evaluator, batch, pending, npending);
	for (int i = 0; i < npending; i++)
	{
		int row = pending[i];

		ids[row] = result_id(evaluator, &values[i]);
		if (has_memo)
		{
			evaluator->memo_keys[memo_slot(column[row])] = column[row];
			evaluator->memo_ids[memo_slot(column[row])] = ids[row];
		}
	}
	for (int row = 1; column != NULL && row < batch->count; row++)
	{
		if (ids[row] == UNDECIDED_ID)
			ids[row] = ids[row - 1];
	}
}

static MemoryContext
enter_scratch(const Evaluator *evaluator)
{
	MemoryContextReset(evaluator->exec->scratch);
	return MemoryContextSwitchTo(evaluator->exec->scratch);
}

const TermId *
evaluator_ids(Evaluator *evaluator, const Batch *batch)
{
	MemoryContext caller = enter_scratch(evaluator);
	const TermId *known =
		engine_enable_id_expressions ? kernel_evaluate(evaluator->formula, batch) : NULL;
	TermId *ids = palloc(batch->count * sizeof(TermId));
	bool any_undecided = false;

	for (int row = 0; row < batch->count; row++)
	{
		TermId id = known != NULL ? known[row] : UNDECIDED_ID;

		ids[row] = evaluator->wanted == WANT_TRUTH ? id_truth(id) : id;
		any_undecided |= ids[row] == UNDECIDED_ID;
	}
	if (any_undecided)
		settle_undecided(evaluator, batch, ids);
	MemoryContextSwitchTo(caller);
	return ids;
}

const TermId *
evaluator_inline_ids(Evaluator *evaluator, const Batch *batch)
{
	MemoryContext caller;
	const TermId *ids;

	if (!engine_enable_id_expressions || evaluator->needs_values)
		return NULL;
	caller = enter_scratch(evaluator);
	ids = kernel_evaluate(evaluator->formula, batch);
	MemoryContextSwitchTo(caller);

	evaluator->needs_values = ids == NULL;
	for (int row = 0; ids != NULL && row < batch->count; row++)
		evaluator->needs_values |=
			ids[row] == UNDECIDED_ID || (ids[row] != UNBOUND_ID && !id_is_inline(ids[row]));
	return evaluator->needs_values ? NULL : ids;
}

/* Does the value point to nothing, so that it outlasts the scratch context? */
static bool
is_self_contained(const Value *value)
{
	if (value->kind == VALUE_INTEGER || value->kind == VALUE_DECIMAL)
		return value->term.text.data == NULL && value->exact.big == NULL;
	return value->term.text.data == NULL;
}

static Value *
values_through_memo(Evaluator *evaluator, const Batch *batch)
{
	const TermId *column = only_column(evaluator, batch);
	bool has_memo = prepare_memo(evaluator, batch);
	RowNumber *pending = palloc(batch->count * sizeof(RowNumber));
	Value *values = column != NULL ? palloc(batch->count * sizeof(Value)) : NULL;
	int npending = 0;
	Value *computed;

	for (int row = 0; row < batch->count; row++)
	{
		if (column_repeats_at(column, row))
			continue;
		if (has_memo && evaluator->memo_keys[memo_slot(column[row])] == column[row])
			values[row] = evaluator->memo_values[memo_slot(column[row])];
		else
			pending[npending++] = (RowNumber) row;
	}

	computed = interpret_pending(evaluator, batch, pending, npending);
	if (!has_memo && npending == batch->count)
		return computed;
	for (int i = 0; i < npending; i++)
	{
		int row = pending[i];

		values[row] = computed[i];
		if (has_memo && is_self_contained(&computed[i]))
		{
			evaluator->memo_keys[memo_slot(column[row])] = column[row];
			evaluator->memo_values[memo_slot(column[row])] = computed[i];
		}
	}
	for (int row = 1; row < batch->count; row++)
	{
		if (column_repeats_at(column, row))
			values[row] = values[row - 1];
	}
	return values;
}

Value *
evaluator_values(Evaluator *evaluator, const Batch *batch)
{
	MemoryContext caller = enter_scratch(evaluator);
	Value *values;

	if (evaluator->formula->kind == FORMULA_VARIABLE)
	{
		values = palloc(batch->count * sizeof(Value));
		termspace_decode_values(evaluator->exec->terms,
								batch_column(batch, evaluator->formula->var), batch->count, values);
	}
	else
		values = values_through_memo(evaluator, batch);
	MemoryContextSwitchTo(caller);
	return values;
}
