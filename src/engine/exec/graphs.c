/*
 * graphs.c
 *	  Binds a variable to each named graph, or checks that it is bound to one.
 */
#include "postgres.h"

#include "engine/exec/operators.h"

typedef struct Graphs
{
	Operator base;
	VarId var;
	bool in_input;
	IdSet names;
	ColumnBuffer result;
	const Batch *in;
	int row;
	int next_name;
} Graphs;

static pg_noinline const Batch *
join_batch(Graphs *self)
{
	const TermId *given = self->in_input ? batch_column(self->in, self->var) : unbound_column;
	TermId *result = column_reserve(self->base.exec, &self->result, BATCH_ROWS);
	RowNumber rows[BATCH_ROWS];
	int count = 0;
	Batch *out;

	while (count < BATCH_ROWS && self->row < self->in->count)
	{
		rows[count] = (RowNumber) self->row;
		if (given[self->row] != UNBOUND_ID)
		{
			result[count] = given[self->row];
			count += id_set_contains(&self->names, given[self->row++]);
		}
		else if (self->next_name < self->names.count)
			result[count++] = self->names.ids[self->next_name++];
		else
		{
			self->next_name = 0;
			self->row++;
		}
	}
	if (count == 0)
		return NULL;
	out = operator_carry(&self->base, self->in, rows, count);
	out->column[self->var] = result;
	return out;
}

static const Batch *
graphs_next(Operator *op)
{
	Graphs *self = (Graphs *) op;
	const Batch *out = NULL;

	while (out == NULL)
	{
		if (self->in == NULL || self->row == self->in->count)
		{
			self->in = operator_next(op->input);
			if (self->in == NULL)
				return NULL;
			self->row = self->next_name = 0;
		}
		out = join_batch(self);
	}
	return out;
}

static void
graphs_reset(Operator *op)
{
	((Graphs *) op)->in = NULL;
}

Operator *
graphs_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {graphs_next, graphs_reset};
	Graphs *self = operator_from_spec(sizeof(Graphs), &methods, spec);
	const GraphScope *graph = &spec->step->node->graph;

	self->var = graph->slot.var;
	self->in_input = bms_is_member(self->var, spec->step->input->possible);
	if (graph->among != NULL)
		self->names = *graph->among;
	else
		self->names.ids = store_named_graphs(spec->exec->store, &self->names.count);
	return &self->base;
}
