/*
 * distinct.c
 *	  DISTINCT, keeping the order of its input.
 */
#include "postgres.h"

#include "engine/exec/operators.h"
#include "engine/rows/row_set.h"

typedef struct Distinct
{
	Operator base;
	RowSet seen;
	TermId *row;
} Distinct;

static pg_noinline const Batch *
new_rows(Distinct *self, const Batch *in)
{
	Operator *op = &self->base;
	const TermId *only = op->ncarried == 1 ? batch_column(in, op->carried[0]) : NULL;
	RowNumber rows[BATCH_ROWS];
	int count = 0;

	for (int row = 0; row < in->count; row++)
	{
		if (column_repeats_at(only, row))
			continue;
		batch_get_row(in, row, op->carried, op->ncarried, self->row);
		rows[count] = (RowNumber) row;
		count += row_set_add(&self->seen, self->row);
	}
	return count > 0 ? operator_carry(op, in, rows, count) : NULL;
}

static const Batch *
distinct_next(Operator *op)
{
	Distinct *self = (Distinct *) op;
	const TermId *row;
	const Batch *in;
	int count = 0;

	while ((in = operator_next(op->input)) != NULL)
	{
		const Batch *out = new_rows(self, in);

		if (out != NULL)
			return out;
	}
	while (count < BATCH_ROWS && (row = row_set_next_deferred(&self->seen)) != NULL)
		operator_put_row(op, count++, row);
	return operator_finish_rows(op, count);
}

static void
distinct_clear(Operator *op)
{
	row_set_clear(&((Distinct *) op)->seen);
}

Operator *
distinct_create(Execution *exec, Operator *input, const Bitmapset *vars)
{
	static const OperatorMethods methods = {distinct_next, distinct_clear, distinct_clear};
	Distinct *self = operator_create(sizeof(Distinct), &methods, exec, input, vars);

	row_set_init(&self->seen, self->base.ncarried);
	self->row = palloc(self->base.ncarried * sizeof(TermId));
	return &self->base;
}
