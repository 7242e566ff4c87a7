/*
 * graphs.c
 *	  Binds a variable to each named graph, or checks that it is bound to one.
 */
#include "postgres.h"

#include "engine/exec/joiner.h"

typedef struct Graphs
{
	Joiner base;
	VarId var;
	bool in_input;
	IdSet names;
	ColumnBuffer result;
	int next_name;
} Graphs;

static const Batch *
join_batch(Joiner *joiner)
{
	Graphs *self = (Graphs *) joiner;
	const TermId *given = self->in_input ? batch_column(self->base.in, self->var) : unbound_column;
	TermId *result = column_reserve(self->base.op.exec, &self->result, BATCH_ROWS);
	RowNumber rows[BATCH_ROWS];
	int count = 0;
	Batch *out;

	while (count < BATCH_ROWS && self->base.row < self->base.in->count)
	{
		rows[count] = (RowNumber) self->base.row;
		if (given[self->base.row] != UNBOUND_ID)
		{
			result[count] = given[self->base.row];
			count += id_set_contains(&self->names, given[self->base.row++]);
		}
		else if (self->next_name < self->names.count)
			result[count++] = self->names.ids[self->next_name++];
		else
		{
			self->next_name = 0;
			self->base.row++;
		}
	}
	if (count == 0)
		return NULL;
	out = operator_carry(&self->base.op, self->base.in, rows, count);
	out->column[self->var] = result;
	return out;
}

static void
begin_batch(Joiner *joiner)
{
	((Graphs *) joiner)->next_name = 0;
}

Operator *
graphs_create(const OperatorSpec *spec)
{
	static const JoinerMethods methods = {begin_batch, join_batch};
	Graphs *self = joiner_create(sizeof(Graphs), &methods, spec);
	const GraphScope *graph = &spec->step->node->graph;

	self->var = graph->slot.var;
	self->in_input = bms_is_member(self->var, spec->step->input->possible);
	if (graph->among != NULL)
		self->names = *graph->among;
	else
		self->names.ids = store_named_graphs(spec->exec->store, &self->names.count);
	return &self->base.op;
}
