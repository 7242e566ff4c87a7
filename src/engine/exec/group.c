/*
 * group.c
 *	  GROUP BY, with a hash table.
 *
 * When memory is full, the groups that are in it carry on, and the rows of any others are sorted
 * by their keys.  Those then come back in as many passes as it takes, each ending between groups.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "algebra/scope.h"
#include "engine/exec/aggregate.h"
#include "engine/exec/operators.h"
#include "engine/rows/row_sorter.h"
#include "engine/rows/row_table.h"

typedef struct GroupOp
{
	Operator base;
	const Logical *node;
	int nkeys;
	VarId *keys;
	int naggregates;
	Accumulator **accumulators;
	MemoryContext states;
	RowTable groups;
	ColumnBuffer *results; /* keys, then aggregates */
	bool input_read;
	int next_group;

	/* An overflowing row is its keys, its place in the input, then the arguments' variables. */
	int narguments;
	VarId *arguments;
	RowSorter *overflow;
	uint64 overflowed;
	TermId *row;
	const TermId *lookahead;
	Operator *subset; /* its buffers hold the rows that are being added */
} GroupOp;

static bool
memory_is_full(const GroupOp *self)
{
	return self->groups.count > 0 &&
		   row_table_bytes(&self->groups) + MemoryContextMemAllocated(self->states, false) >
			   get_hash_memory_limit() / 2;
}

static void
forget_groups(GroupOp *self)
{
	for (int i = 0; i < self->naggregates; i++)
		accumulator_clear(self->accumulators[i]);
	MemoryContextReset(self->states);
	row_table_clear(&self->groups);
	self->next_group = 0;
}

static void
accumulate(GroupOp *self, const Batch *batch, const int *groups)
{
	for (int i = 0; i < self->naggregates; i++)
	{
		accumulator_reserve(self->accumulators[i], self->groups.count);
		accumulator_add(self->accumulators[i], batch, groups);
	}
}

static void
find_groups_by_one_key(GroupOp *self, const TermId *keys, int count, int *groups)
{
	int group = row_table_add(&self->groups, keys);

	groups[0] = group;
	for (int row = 1; row < count; row++)
	{
		if (keys[row] != keys[row - 1])
			group = row_table_add(&self->groups, &keys[row]);
		groups[row] = group;
	}
}

static pg_noinline void
add_batch(GroupOp *self, const Batch *batch)
{
	int groups[BATCH_ROWS];

	if (self->nkeys == 1)
		find_groups_by_one_key(self, batch_column(batch, self->keys[0]), batch->count, groups);
	for (int row = 0; row < batch->count && self->nkeys > 1; row++)
	{
		batch_get_row(batch, row, self->keys, self->nkeys, self->row);
		groups[row] = row_table_add(&self->groups, self->row);
	}
	accumulate(self, batch, self->nkeys > 0 ? groups : NULL);
}

static pg_noinline void
add_batch_without_new_groups(GroupOp *self, const Batch *batch)
{
	RowNumber rows[BATCH_ROWS];
	int groups[BATCH_ROWS];
	int count = 0;

	if (self->overflow == NULL)
		self->overflow = row_sorter_create(self->nkeys + 1 + self->narguments);
	for (int row = 0; row < batch->count; row++)
	{
		batch_get_row(batch, row, self->keys, self->nkeys, self->row);
		groups[count] = row_table_find(&self->groups, self->row);
		if (groups[count] != NO_ROW)
		{
			rows[count++] = (RowNumber) row;
			continue;
		}
		self->row[self->nkeys] = self->overflowed++;
		batch_get_row(batch, row, self->arguments, self->narguments, self->row + self->nkeys + 1);
		row_sorter_put(self->overflow, self->row);
	}
	if (count > 0)
	{
		self->subset->out.first_solution = batch->first_solution;
		accumulate(self, operator_carry(self->subset, batch, rows, count), groups);
	}
}

static void
read_input(GroupOp *self)
{
	const Batch *batch;

	/* Without keys there is one group, even for no rows. */
	if (self->nkeys == 0)
		row_table_add(&self->groups, self->row);
	while ((batch = operator_next(self->base.input)) != NULL)
	{
		if (self->overflow != NULL || (self->nkeys > 0 && memory_is_full(self)))
			add_batch_without_new_groups(self, batch);
		else
			add_batch(self, batch);
	}
	self->input_read = true;
	self->lookahead = self->overflow != NULL ? row_sorter_next(self->overflow) : NULL;
}

static pg_noinline void
read_overflow(GroupOp *self)
{
	int groups[BATCH_ROWS];
	int count;

	do
	{
		bool full = memory_is_full(self);

		for (count = 0; count < BATCH_ROWS && self->lookahead != NULL; count++)
		{
			groups[count] = full ? row_table_find(&self->groups, self->lookahead) :
								   row_table_add(&self->groups, self->lookahead);
			if (groups[count] == NO_ROW)
				break;
			operator_put_row(self->subset, count, self->lookahead + self->nkeys + 1);
			self->lookahead = row_sorter_next(self->overflow);
		}
		self->subset->out.first_solution = self->base.exec->solution_count;
		self->base.exec->solution_count += count;
		if (count > 0)
			accumulate(self, operator_finish_rows(self->subset, count), groups);
	} while (count == BATCH_ROWS);
}

static const Batch *
emit_groups(GroupOp *self)
{
	Operator *op = &self->base;
	int first = self->next_group;
	int count = Min(self->groups.count - first, BATCH_ROWS);
	MemoryContext caller;

	MemoryContextReset(op->exec->scratch);
	caller = MemoryContextSwitchTo(op->exec->scratch);
	for (int i = 0; i < self->nkeys; i++)
	{
		TermId *column = column_reserve(op->exec, &self->results[i], count);

		for (int row = 0; row < count; row++)
			column[row] = row_table_row(&self->groups, first + row)[i];
		op->out.column[self->keys[i]] = column;
	}
	for (int i = 0; i < self->naggregates; i++)
	{
		TermId *column = column_reserve(op->exec, &self->results[self->nkeys + i], count);

		for (int row = 0; row < count; row++)
			column[row] = accumulator_result(self->accumulators[i], first + row);
		op->out.column[((AggregateCall *) list_nth(self->node->aggregates, i))->result] = column;
	}
	MemoryContextSwitchTo(caller);
	self->next_group += count;
	op->out.count = count;
	return &op->out;
}

static const Batch *
group_next(Operator *op)
{
	GroupOp *self = (GroupOp *) op;

	while (self->next_group == self->groups.count)
	{
		if (self->input_read && self->lookahead == NULL)
			return NULL;
		forget_groups(self);
		if (self->input_read)
			read_overflow(self);
		else
			read_input(self);
		for (int i = 0; i < self->naggregates; i++)
		{
			accumulator_reserve(self->accumulators[i], self->groups.count);
			accumulator_finish(self->accumulators[i]);
		}
	}
	return emit_groups(self);
}

static void
group_clear(Operator *op)
{
	GroupOp *self = (GroupOp *) op;

	forget_groups(self);
	row_sorter_end(&self->overflow);
	self->input_read = false;
}

Operator *
group_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {group_next, group_clear, group_clear};
	static const OperatorMethods buffers_only = {NULL};
	Execution *exec = spec->exec;
	GroupOp *self = operator_create(sizeof(GroupOp), &methods, exec, spec->input, NULL);
	const Logical *node = spec->step->node;
	Bitmapset *reads = modifier_reads(node);

	self->node = node;
	self->keys = var_array(scope_from_list(node->vars), &self->nkeys);
	self->arguments = var_array(reads, &self->narguments);
	self->subset = operator_create(sizeof(Operator), &buffers_only, exec, NULL, reads);
	self->row = palloc0((self->nkeys + 1 + self->narguments) * sizeof(TermId));
	row_table_init(&self->groups, self->nkeys);
	self->states = AllocSetContextCreate(exec->context, "SPARQL groups", ALLOCSET_DEFAULT_SIZES);
	self->naggregates = list_length(node->aggregates);
	self->accumulators = palloc(self->naggregates * sizeof(Accumulator *));
	for (int i = 0; i < self->naggregates; i++)
		self->accumulators[i] =
			accumulator_create(exec, list_nth(node->aggregates, i), self->states);
	self->results = palloc0((self->nkeys + self->naggregates) * sizeof(ColumnBuffer));
	return &self->base;
}
