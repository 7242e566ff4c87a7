/*
 * operator.c
 *	  What all operators do alike.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bitutils.h"

#include "engine/operator.h"

/* Each operator has a slot for each variable, so the two must not both be huge. */
#define MAX_COLUMN_SLOTS ((Size) 64 * 1024 * 1024)

#define MIN_COLUMN_CAPACITY 8

const TermId unbound_column[BATCH_ROWS] = {UNBOUND_ID};

VarId *
var_array(const Bitmapset *vars, int *count)
{
	VarId *array = palloc(bms_num_members(vars) * sizeof(VarId));

	*count = 0;
	for (VarId var = -1; (var = bms_next_member(vars, var)) >= 0;)
		array[(*count)++] = var;
	return array;
}

void *
operator_create(Size size, const OperatorMethods *methods, Execution *exec, Operator *input,
				const Bitmapset *carried)
{
	Operator *op = palloc0(size);
	int nvars = list_length(exec->var_names);

	exec->column_slots += nvars;
	if (exec->column_slots > MAX_COLUMN_SLOTS)
		ereport(ERROR, (errcode(ERRCODE_STATEMENT_TOO_COMPLEX), errmsg("query is too complex"),
						errdetail("It has too many patterns for its %d variables.", nvars),
						errhint("Use the same variables in each branch, or split the query.")));

	op->methods = methods;
	op->exec = exec;
	op->input = input;
	op->out.column = palloc0(nvars * sizeof(TermId *));
	op->carried = var_array(carried, &op->ncarried);
	op->copies = palloc0(op->ncarried * sizeof(ColumnBuffer));
	if (methods->close != NULL)
		exec->operators = lappend(exec->operators, op);
	return op;
}

const Batch *
operator_next(Operator *op)
{
	const Batch *batch;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();

	op->out.first_solution = op->exec->solution_count;
	op->exec->solution_count += BATCH_ROWS;
	batch = op->methods->next(op);
	if (batch != NULL)
		op->rows_out += batch->count;
	return batch;
}

void
operator_reset(Operator *op)
{
	check_stack_depth();
	for (; op != NULL; op = op->input)
		if (op->methods->reset != NULL)
			op->methods->reset(op);
}

void
operator_close_all(Execution *exec)
{
	ListCell *cell;

	foreach(cell, exec->operators)
	{
		Operator *op = lfirst(cell);

		op->methods->close(op);
	}
}

TermId *
column_reserve(Execution *exec, ColumnBuffer *buffer, int count)
{
	if (unlikely(count > buffer->capacity))
	{
		Size size;

		buffer->capacity = (int) pg_nextpower2_32(Max(count, MIN_COLUMN_CAPACITY));
		size = buffer->capacity * sizeof(TermId);
		buffer->ids = buffer->ids == NULL ? MemoryContextAlloc(exec->context, size) :
											repalloc(buffer->ids, size);
	}
	return buffer->ids;
}

static bool
rows_are_consecutive(const RowNumber *rows, int count)
{
	RowNumber differences = 0;

	for (int i = 1; i < count; i++)
		differences |= (RowNumber) (rows[i] - rows[i - 1] - 1);
	return differences == 0;
}

Batch *
operator_carry(Operator *op, const Batch *in, const RowNumber *rows, int count)
{
	bool share = rows == NULL || op->ncarried == 0 || rows_are_consecutive(rows, count);

	for (int i = 0; i < op->ncarried; i++)
	{
		VarId var = op->carried[i];
		const TermId *source = in->column[var];
		TermId *copy;

		if (source == NULL || share)
		{
			op->out.column[var] = source != NULL && rows != NULL ? source + rows[0] : source;
			continue;
		}
		copy = column_reserve(op->exec, &op->copies[i], count);
		for (int row = 0; row < count; row++)
			copy[row] = source[rows[row]];
		op->out.column[var] = copy;
	}
	op->out.count = count;
	return &op->out;
}

void
operator_put_row(Operator *op, int row, const TermId *ids)
{
	for (int i = 0; i < op->ncarried; i++)
		column_reserve(op->exec, &op->copies[i], row + 1)[row] = ids[i];
}

const Batch *
operator_finish_rows(Operator *op, int count)
{
	if (count == 0)
		return NULL;
	for (int i = 0; i < op->ncarried; i++)
		op->out.column[op->carried[i]] = op->copies[i].ids;
	op->out.count = count;
	return &op->out;
}
