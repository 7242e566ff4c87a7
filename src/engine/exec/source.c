/*
 * source.c
 *	  The operators with which pipelines begin.
 */
#include "postgres.h"

#include "engine/exec/operators.h"

typedef struct Start
{
	Operator base;
	bool done;
} Start;

static const Batch *
start_next(Operator *op)
{
	Start *self = (Start *) op;

	if (self->done)
		return NULL;
	self->done = true;
	op->out.count = 1;
	return &op->out;
}

static void
start_reset(Operator *op)
{
	((Start *) op)->done = false;
}

Operator *
start_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {start_next, start_reset};

	return operator_from_spec(sizeof(Start), &methods, spec);
}

typedef struct Seed
{
	Operator base;
	VarId row_var;
	const Batch *rows; /* NULL once handed on */
} Seed;

static const TermId *
row_numbers(void)
{
	static TermId numbers[BATCH_ROWS];

	if (numbers[1] == 0)
		for (int i = 0; i < BATCH_ROWS; i++)
			numbers[i] = i;
	return numbers;
}

static const Batch *
seed_next(Operator *op)
{
	Seed *self = (Seed *) op;
	const Batch *rows = self->rows;

	if (rows == NULL)
		return NULL;
	self->rows = NULL;
	op->out.column[self->row_var] = row_numbers();
	return operator_carry(op, rows, NULL, rows->count);
}

static void
seed_reset(Operator *op)
{
	((Seed *) op)->rows = NULL;
}

static const OperatorMethods seed_methods = {seed_next, seed_reset};

Operator *
seed_create(const OperatorSpec *spec)
{
	Seed *self = operator_from_spec(sizeof(Seed), &seed_methods, spec);

	self->row_var = spec->step->var;
	return &self->base;
}

void
branch_restart(Operator *branch, const Batch *rows)
{
	operator_reset(branch);
	while (branch->input != NULL)
		branch = branch->input;
	if (branch->methods == &seed_methods)
		((Seed *) branch)->rows = rows;
}

typedef struct Values
{
	Operator base;
	const Logical *node;
	int next_row;
} Values;

static const Batch *
values_next(Operator *op)
{
	Values *self = (Values *) op;
	const Logical *node = self->node;
	ListCell *cell;

	if (self->next_row == node->nrows)
		return NULL;
	foreach(cell, node->vars)
		op->out.column[lfirst_int(cell)] =
			node->cells + (Size) foreach_current_index(cell) * node->nrows + self->next_row;
	op->out.count = Min(node->nrows - self->next_row, BATCH_ROWS);
	self->next_row += op->out.count;
	return &op->out;
}

static void
values_reset(Operator *op)
{
	((Values *) op)->next_row = 0;
}

Operator *
values_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {values_next, values_reset};
	Values *self = operator_from_spec(sizeof(Values), &methods, spec);

	self->node = spec->step->node;
	return &self->base;
}
