/*
 * describe.c
 *	  DESCRIBE: the triples of each resource, and in turn those of each blank node that they reach.
 */
#include "postgres.h"

#include "engine/exec/operators.h"
#include "engine/exec/quad_scan.h"
#include "engine/rows/row_log.h"

typedef struct Describe
{
	Operator base;
	VarId first_var;
	const Slot *slots;
	int nslots;
	QuadScan *scan;
	TermId graph;
	RowLog resources; /* also the queue */
	int64 described;
} Describe;

static void
enqueue(Describe *self, TermId id)
{
	if (id_is_resource(id))
		row_log_add(&self->resources, &id);
}

static bool
read_more_resources(Describe *self)
{
	while (self->described == self->resources.count)
	{
		const Batch *in = operator_next(self->base.input);

		if (in == NULL)
			return false;
		for (int i = 0; i < self->nslots; i++)
			for (int row = 0; row < in->count && self->slots[i].var != NO_VAR; row++)
				enqueue(self, batch_column(in, self->slots[i].var)[row]);
	}
	return true;
}

static const Batch *
describe_next(Operator *op)
{
	Describe *self = (Describe *) op;
	QuadRun run;

	while (self->described == 0 || !quad_scan_next(self->scan, &run))
	{
		TermId ids[QUAD_WIDTH] = {[QUAD_GRAPH] = self->graph};

		if (!read_more_resources(self))
			return NULL;
		ids[QUAD_SUBJECT] = *row_log_row(&self->resources, self->described++);
		quad_scan_find(self->scan, ids);
	}
	for (int row = 0; row < run.count; row++)
		if (id_tag(run.column[QUAD_OBJECT][row]) == ID_BLANK)
			enqueue(self, run.column[QUAD_OBJECT][row]);
	for (QuadPosition position = QUAD_SUBJECT; position <= QUAD_OBJECT; position++)
		op->out.column[self->first_var + position] = run.column[position];
	op->out.count = run.count;
	return &op->out;
}

static void
describe_close(Operator *op)
{
	row_log_clear(&((Describe *) op)->resources);
}

Operator *
describe_create(Execution *exec, Operator *input, VarId first_var, const Slot *resources,
				int nresources, const GraphScope *graph)
{
	static const OperatorMethods methods = {describe_next, NULL, describe_close};
	Describe *self = operator_create(sizeof(Describe), &methods, exec, input, NULL);

	self->first_var = first_var;
	self->slots = resources;
	self->nslots = nresources;
	self->graph = graph->slot.id;
	self->scan = quad_scan_in_graph(exec, POSITION_BIT(QUAD_SUBJECT), TRIPLE_POSITIONS, graph);
	row_log_init(&self->resources, 1);

	/* An IRI is described whether or not the pattern matches. */
	for (int i = 0; i < nresources; i++)
		if (resources[i].var == NO_VAR)
			enqueue(self, resources[i].id);
	return &self->base;
}
