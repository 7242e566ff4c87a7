/*
 * aggregate.c
 *	  SPARQL's aggregates.
 *
 * COUNT and SAMPLE pass over a row whose argument is an error.  So does MAX, since errors sort
 * lowest.  For the others it makes the result an error.
 */
#include "postgres.h"

#include "common/int.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "engine/exec/aggregate.h"
#include "engine/expr/evaluate.h"
#include "engine/rows/row_set.h"

/* For SUM, AVG, MIN, MAX and GROUP_CONCAT.  The others need only a count or an id. */
typedef struct ValueState
{
	bool failed;
	int64 count;
	Value value;
	Numeric big;		 /* what value points to */
	StringInfoData text; /* likewise; or the concatenation so far */
	TermId extreme;		 /* the value of MIN or MAX, if that came as an inline id */
} ValueState;

struct Accumulator
{
	Execution *exec;
	const AggregateCall *call;
	AggregateKind kind;
	Evaluator *argument; /* NULL for "*" */
	MemoryContext context;
	int capacity;
	uint64 *words;
	ValueState *states;

	/* For DISTINCT: a group's number, then the argument or the whole solution. */
	bool distinct;
	RowSet seen;
	TermId *row;
	int nstar;
	VarId *star;
};

static bool
works_on_ids(AggregateKind kind)
{
	return kind == AGGREGATE_COUNT || kind == AGGREGATE_SAMPLE;
}

Accumulator *
accumulator_create(Execution *exec, const AggregateCall *call, MemoryContext context)
{
	Accumulator *self = palloc0(sizeof(Accumulator));

	self->exec = exec;
	self->call = call;
	self->kind = call->source->kind;
	self->context = context;
	self->distinct = call->source->distinct && self->kind != AGGREGATE_MIN &&
					 self->kind != AGGREGATE_MAX && self->kind != AGGREGATE_SAMPLE;
	if (call->argument != NULL)
		self->argument =
			evaluator_create(exec, call->argument,
							 self->distinct || works_on_ids(self->kind) ? WANT_ID : WANT_VALUE);
	if (self->distinct)
	{
		self->star = var_array(call->star_columns, &self->nstar);
		row_set_init(&self->seen, 1 + (call->argument != NULL ? 1 : self->nstar));
		self->row = palloc0(Max(self->seen.table.width, 2) * sizeof(TermId));
	}
	return self;
}

void
accumulator_clear(Accumulator *self)
{
	self->capacity = 0;
	self->words = NULL;
	self->states = NULL;
	if (self->distinct)
		row_set_clear(&self->seen);
}

static void *
grow_zeroed(MemoryContext context, void *array, Size old_size, Size new_size)
{
	char *grown =
		array != NULL ? repalloc_huge(array, new_size) : MemoryContextAllocHuge(context, new_size);

	memset(grown + old_size, 0, new_size - old_size);
	return grown;
}

void
accumulator_reserve(Accumulator *self, int ngroups)
{
	Size old = self->capacity;

	if (ngroups <= self->capacity)
		return;
	self->capacity = Max(ngroups, self->capacity + self->capacity / 2);
	if (works_on_ids(self->kind))
		self->words = grow_zeroed(self->context, self->words, old * sizeof(uint64),
								  self->capacity * sizeof(uint64));
	else
		self->states = grow_zeroed(self->context, self->states, old * sizeof(ValueState),
								   self->capacity * sizeof(ValueState));
}

static StringInfo
state_text(Accumulator *self, ValueState *state)
{
	/* initStringInfo() would take a kilobyte for each group. */
	if (state->text.data == NULL)
	{
		state->text.maxlen = 16;
		state->text.data = MemoryContextAllocZero(self->context, state->text.maxlen);
	}
	return &state->text;
}

static void
keep_big_number(Accumulator *self, ValueState *state)
{
	Numeric old = state->big;
	MemoryContext caller = MemoryContextSwitchTo(self->context);

	state->big = state->value.exact.big =
		DatumGetNumeric(datumCopy(NumericGetDatum(state->value.exact.big), false, -1));
	MemoryContextSwitchTo(caller);
	if (old != NULL)
		pfree(old);
}

/* Reuses the state's memory, since every row of a sorted input may be a new extreme. */
static void
keep_value(Accumulator *self, ValueState *state, const Value *value)
{
	const Term *term = &value->term;

	state->value = *value;
	state->extreme = UNBOUND_ID;
	if (value_is_exact(value) && value->exact.big != NULL)
		keep_big_number(self, state);
	if (term->text.data != NULL)
	{
		StringInfo text = state_text(self, state);

		resetStringInfo(text);
		appendBinaryStringInfo(text, term->text.data, term->text.len);
		if (term->tag.len > 0)
			appendBinaryStringInfo(text, term->tag.data, term->tag.len);
		state->value.term.text.data = text->data;
		state->value.term.tag.data = text->data + term->text.len;
	}
}

static bool
add_to_sum(Accumulator *self, ValueState *state, const Value *value)
{
	if (state->count == 0)
		value_from_integer(0, &state->value);
	if (!value_is_numeric(value) ||
		!value_arithmetic(ARITHMETIC_ADD, &state->value, value, &state->value))
		return false;
	if (value_is_exact(&state->value) && state->value.exact.big != NULL)
		keep_big_number(self, state);
	return true;
}

static bool
add_to_text(Accumulator *self, ValueState *state, Value *value)
{
	Str separator = self->call->source->separator;
	Str text;

	if (value->kind == VALUE_UNBOUND || value->kind == VALUE_BLANK)
		return false;
	text = value_term(value)->text;
	if (state->count > 0 && separator.len > 0)
		appendBinaryStringInfo(state_text(self, state), separator.data, separator.len);
	if (text.len > 0)
		appendBinaryStringInfo(state_text(self, state), text.data, text.len);
	return true;
}

static bool
add_to_extreme(Accumulator *self, ValueState *state, Value *value)
{
	Value extreme = state->value; /* comparing may give it text that does not last */
	int order;

	if (value->kind == VALUE_UNBOUND)
		return self->kind == AGGREGATE_MAX;
	order = extreme.kind != VALUE_UNBOUND ? value_order_strictly(value, &extreme) : 0;
	if (extreme.kind == VALUE_UNBOUND || (self->kind == AGGREGATE_MIN ? order < 0 : order > 0))
		keep_value(self, state, value);
	return true;
}

static void
add_values(Accumulator *self, Value *values, const int *groups, int count)
{
	for (int i = 0; i < count; i++)
	{
		ValueState *state = &self->states[groups != NULL ? groups[i] : 0];

		if (state->failed)
			continue;
		if (self->kind == AGGREGATE_SUM || self->kind == AGGREGATE_AVG)
			state->failed = !add_to_sum(self, state, &values[i]);
		else if (self->kind == AGGREGATE_GROUP_CONCAT)
			state->failed = !add_to_text(self, state, &values[i]);
		else
			state->failed = !add_to_extreme(self, state, &values[i]);
		state->count++;
	}
}

/* Adds an inline id without decoding it, if the state allows that. */
static inline bool
add_plain_id(const Accumulator *self, ValueState *state, TermId id)
{
	int64 sum;

	if (self->kind == AGGREGATE_MIN || self->kind == AGGREGATE_MAX)
		return id != UNBOUND_ID && id_tag(id) == id_tag(state->extreme) &&
			   (self->kind == AGGREGATE_MIN ? id >= state->extreme : id <= state->extreme);

	if (id_tag(id) != ID_INTEGER || state->value.kind != VALUE_INTEGER ||
		state->value.exact.big != NULL || state->value.exact.scale != 0 ||
		pg_add_s64_overflow(state->value.exact.digits, (int64) id_payload(id) - ID_INTEGER_BIAS,
							&sum))
		return false;
	state->value.exact.digits = sum;
	state->count++;
	return true;
}

/* Each id is inline or unbound. */
static void
add_inline_ids(Accumulator *self, const TermId *ids, const int *groups, int count)
{
	for (int i = 0; i < count; i++)
	{
		int group = groups != NULL ? groups[i] : 0;
		ValueState *state = &self->states[group];
		Value value = {VALUE_UNBOUND};

		if (likely(add_plain_id(self, state, ids[i])))
			continue;
		if (ids[i] != UNBOUND_ID)
			id_inline_to_value(ids[i], &value);
		add_values(self, &value, &group, 1);
		if (self->kind == AGGREGATE_MIN || self->kind == AGGREGATE_MAX)
			state->extreme = id_inline_value(&state->value);
	}
}

/* "ids" is NULL for "*". */
static void
count_ids(Accumulator *self, const TermId *ids, const int *groups, int count)
{
	uint64 run = 0;

	if (groups == NULL && ids == NULL)
	{
		self->words[0] += count;
		return;
	}

	/* Sorted input would otherwise make each increment wait for the one before. */
	for (int i = 0; i < count; i++)
	{
		run += ids == NULL || ids[i] != UNBOUND_ID;
		if (i + 1 == count || (groups != NULL && groups[i + 1] != groups[i]))
		{
			self->words[groups != NULL ? groups[i] : 0] += run;
			run = 0;
		}
	}
}

/* Runs in the scratch context. */
static void
add_ids(Accumulator *self, const TermId *ids, const int *groups, int count)
{
	Value *values;

	if (self->kind == AGGREGATE_COUNT)
		count_ids(self, ids, groups, count);
	else if (self->kind == AGGREGATE_SAMPLE)
	{
		for (int i = count - 1; i >= 0; i--)
			if (ids[i] != UNBOUND_ID)
				self->words[groups != NULL ? groups[i] : 0] = ids[i];
	}
	else
	{
		values = palloc(count * sizeof(Value));
		termspace_decode_values(self->exec->terms, ids, count, values);
		add_values(self, values, groups, count);
	}
}

static void
add_ids_in_scratch(Accumulator *self, const TermId *ids, const int *groups, int count)
{
	MemoryContext caller = MemoryContextSwitchTo(self->exec->scratch);

	add_ids(self, self->argument != NULL ? ids : NULL, groups, count);
	MemoryContextSwitchTo(caller);
}

static pg_noinline void
add_distinct(Accumulator *self, const Batch *batch, const TermId *ids, const int *groups)
{
	TermId new_ids[BATCH_ROWS];
	int new_groups[BATCH_ROWS];
	int count = 0;

	for (int row = 0; row < batch->count; row++)
	{
		new_groups[count] = groups != NULL ? groups[row] : 0;
		if (ids == NULL)
			batch_get_row(batch, row, self->star, self->nstar, self->row + 1);
		else if (row > 0 && ids[row] == self->row[1] && new_groups[count] == (int) self->row[0])
			continue;
		else
			new_ids[count] = self->row[1] = ids[row];
		self->row[0] = new_groups[count];
		count += row_set_add(&self->seen, self->row);
	}
	add_ids_in_scratch(self, new_ids, new_groups, count);
}

void
accumulator_add(Accumulator *self, const Batch *batch, const int *groups)
{
	const Formula *formula = self->call->argument;
	const TermId *ids = NULL;

	if (!self->distinct && !works_on_ids(self->kind))
	{
		Value *values;
		MemoryContext caller;

		if (self->kind != AGGREGATE_GROUP_CONCAT)
			ids = evaluator_inline_ids(self->argument, batch);
		values = ids == NULL ? evaluator_values(self->argument, batch) : NULL;
		caller = MemoryContextSwitchTo(self->exec->scratch);
		if (ids != NULL)
			add_inline_ids(self, ids, groups, batch->count);
		else
			add_values(self, values, groups, batch->count);
		MemoryContextSwitchTo(caller);
		return;
	}
	if (formula != NULL && formula->kind == FORMULA_VARIABLE && works_on_ids(self->kind))
		ids = batch_column(batch, formula->var);
	else if (formula != NULL)
		ids = evaluator_ids(self->argument, batch);
	if (self->distinct)
		add_distinct(self, batch, ids, groups);
	else
		add_ids_in_scratch(self, ids, groups, batch->count);
}

void
accumulator_finish(Accumulator *self)
{
	const TermId *row;

	while (self->distinct && (row = row_set_next_deferred(&self->seen)) != NULL)
	{
		int group = (int) row[0];

		MemoryContextReset(self->exec->scratch);
		add_ids_in_scratch(self, row + 1, &group, 1);
	}
}

static bool
final_value(const Accumulator *self, const ValueState *state, Value *result)
{
	Value count;

	*result = state->value;
	if (self->kind == AGGREGATE_GROUP_CONCAT)
		value_from_string(
			state->text.len > 0 ? str_make(state->text.data, state->text.len) : STR(""), result);
	else if (self->kind == AGGREGATE_MIN || self->kind == AGGREGATE_MAX)
		return true;
	else if (state->count == 0)
		value_from_integer(0, result);
	else if (self->kind == AGGREGATE_AVG)
	{
		value_from_integer(state->count, &count);
		return value_arithmetic(ARITHMETIC_DIVIDE, result, &count, result);
	}
	return true;
}

TermId
accumulator_result(Accumulator *self, int group)
{
	Value result;

	if (self->kind == AGGREGATE_COUNT)
		return id_make(ID_INTEGER, self->words[group] + ID_INTEGER_BIAS);
	if (self->kind == AGGREGATE_SAMPLE)
		return self->words[group];
	if (self->states[group].failed || !final_value(self, &self->states[group], &result))
		return UNBOUND_ID;
	return termspace_value_id(self->exec->terms, &result);
}
