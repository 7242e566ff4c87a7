/*
 * row_by_row.c
 *	  The operators that turn each row into at most one: FILTER, BIND, OFFSET and LIMIT, and the
 *	  binding of parameters.
 *
 * Here and in the other operators, work that needs a batch's worth of stack is in a function that
 * does not pull from the input, so that a long pipeline does not pile those arrays up.
 */
#include "postgres.h"

#include "engine/exec/operators.h"
#include "engine/expr/evaluate.h"
#include "engine/expr/kernel.h"

typedef struct Filter
{
	Operator base;
	Evaluator *condition;
} Filter;

static pg_noinline const Batch *
filter_batch(Filter *self, const Batch *in)
{
	const TermId *truth = evaluator_ids(self->condition, in);
	RowNumber rows[BATCH_ROWS];
	int count = 0;

	for (int row = 0; row < in->count; row++)
	{
		rows[count] = (RowNumber) row;
		count += truth[row] == TRUE_ID;
	}
	return count > 0 ? operator_carry(&self->base, in, rows, count) : NULL;
}

static const Batch *
filter_next(Operator *op)
{
	const Batch *out = NULL;
	const Batch *in;

	while (out == NULL && (in = operator_next(op->input)) != NULL)
		out = filter_batch((Filter *) op, in);
	return out;
}

Operator *
filter_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {filter_next};
	Filter *self = operator_from_spec(sizeof(Filter), &methods, spec);

	self->condition = evaluator_create(spec->exec, spec->step->formula, WANT_TRUTH);
	return &self->base;
}

typedef struct Extend
{
	Operator base;
	VarId var;
	bool in_input;
	Evaluator *evaluator;
	ColumnBuffer result;
} Extend;

static pg_noinline const Batch *
extend_batch(Extend *self, const Batch *in)
{
	const TermId *ids = evaluator_ids(self->evaluator, in);
	const TermId *before = self->in_input ? batch_column(in, self->var) : unbound_column;
	TermId *result = column_reserve(self->base.exec, &self->result, in->count);
	RowNumber rows[BATCH_ROWS];
	int count = 0;
	Batch *out;

	for (int row = 0; row < in->count; row++)
	{
		rows[count] = (RowNumber) row;
		result[count] = ids[row] != UNBOUND_ID ? ids[row] : before[row];
		count += before[row] == UNBOUND_ID || before[row] == result[count];
	}
	if (count == 0)
		return NULL;
	out = operator_carry(&self->base, in, rows, count);
	out->column[self->var] = result;
	out->first_solution = in->first_solution;
	return out;
}

static const Batch *
extend_next(Operator *op)
{
	const Batch *out = NULL;
	const Batch *in;

	while (out == NULL && (in = operator_next(op->input)) != NULL)
		out = extend_batch((Extend *) op, in);
	return out;
}

Operator *
extend_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {extend_next};
	const Step *step = spec->step;
	bool in_input = bms_is_member(step->var, step->input->possible);
	Extend *self;

	if (!in_input && !bms_is_member(step->var, spec->demand.vars) && !step->formula->is_volatile)
		return spec->input;

	self = operator_from_spec(sizeof(Extend), &methods, spec);
	self->var = step->var;
	self->in_input = in_input;
	self->evaluator =
		evaluator_create(spec->exec, step->formula,
						 spec->demand.for_output && !in_input ? WANT_TRANSIENT_ID : WANT_ID);
	return &self->base;
}

typedef struct Slice
{
	Operator base;
	int64 first;
	int64 end;
	int64 seen;
} Slice;

static const Batch *
slice_next(Operator *op)
{
	Slice *self = (Slice *) op;
	const Batch *in;

	while (Max(self->seen, self->first) < self->end && (in = operator_next(op->input)) != NULL)
	{
		int64 skip = Max(self->first - self->seen, 0);
		int64 stop = Min(self->end - self->seen, in->count);

		self->seen += in->count;
		if (skip >= stop)
			continue;
		for (int i = 0; i < op->ncarried; i++)
			op->out.column[op->carried[i]] = batch_column(in, op->carried[i]) + skip;
		op->out.count = (int) (stop - skip);
		return &op->out;
	}
	return NULL;
}

static void
slice_reset(Operator *op)
{
	((Slice *) op)->seen = 0;
}

Operator *
slice_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {slice_next, slice_reset};
	Slice *self = operator_from_spec(sizeof(Slice), &methods, spec);
	const Logical *node = spec->step->node;

	self->first = node->offset;
	self->end = node->limit == NO_LIMIT ? PG_INT64_MAX : node->offset + node->limit;
	return &self->base;
}

typedef struct BindParameters
{
	Operator base;
	const Parameters *parameters;
	int count;
	VarId *vars;
	ColumnBuffer *columns;
} BindParameters;

static const Batch *
parameters_next(Operator *op)
{
	BindParameters *self = (BindParameters *) op;
	const Batch *in = operator_next(op->input);

	if (in == NULL)
		return NULL;
	operator_carry(op, in, NULL, in->count);
	for (int i = 0; i < self->count; i++)
	{
		TermId value = self->parameters->values[i];
		const TermId *before = batch_column(in, self->vars[i]);
		TermId *column = column_reserve(op->exec, &self->columns[i], in->count);

		for (int row = 0; row < in->count; row++)
			column[row] = before[row] != UNBOUND_ID ? before[row] : value;
		op->out.column[self->vars[i]] = column;
	}
	return &op->out;
}

Operator *
parameters_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {parameters_next};
	BindParameters *self = operator_from_spec(sizeof(BindParameters), &methods, spec);

	self->parameters = spec->step->parameters;
	self->vars = var_array(self->parameters->vars, &self->count);
	self->columns = palloc0(self->count * sizeof(ColumnBuffer));
	return &self->base;
}
