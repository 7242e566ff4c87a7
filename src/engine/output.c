/*
 * output.c
 *	  Turns a query's last operator into a stream of terms.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "engine/output.h"

/* Enough to decode in bulk, and few enough that long literals do not add up. */
#define DECODED_ROWS 128

typedef struct Output
{
	Solutions base;
	Operator *root;
	VarId *vars;
	const Batch *batch;
	int next_row;
	MemoryContext context; /* of the decoded rows */
	const Term *decoded;
	TermId *inline_ids; /* beside them, if the reader takes ids */
	int ndecoded;
} Output;

/* Moves a column's inline ids to their rows, and leaves the others in "rest". */
static const TermId *
take_inline_ids(Output *self, int column, const TermId *ids, TermId *rest)
{
	for (int row = 0; row < self->ndecoded; row++)
	{
		bool is_inline = id_is_inline(ids[row]);

		self->inline_ids[(Size) row * self->base.width + column] =
			is_inline ? ids[row] : UNBOUND_ID;
		rest[row] = is_inline ? UNBOUND_ID : ids[row];
	}
	return rest;
}

static bool
decode_more(Output *self)
{
	Execution *exec = self->root->exec;
	int width = self->base.width;
	Term column[DECODED_ROWS];
	TermId rest[DECODED_ROWS];
	Term *terms;

	if (self->batch == NULL || self->next_row == self->batch->count)
	{
		MemoryContextSwitchTo(exec->context);
		termspace_forget_transients(exec->terms);
		self->next_row = 0;
		self->batch = operator_next(self->root);
		if (self->batch == NULL)
			return false;
	}

	MemoryContextReset(self->context);
	MemoryContextSwitchTo(self->context);
	self->ndecoded = Min(self->batch->count - self->next_row, DECODED_ROWS);
	terms = palloc((Size) self->ndecoded * width * sizeof(Term));
	if (self->base.takes_ids)
		self->inline_ids = palloc((Size) self->ndecoded * width * sizeof(TermId));

	/* Within a column, ids repeat and lie close together. */
	for (int i = 0; i < width; i++)
	{
		const TermId *ids = batch_column(self->batch, self->vars[i]) + self->next_row;

		if (self->base.takes_ids)
			ids = take_inline_ids(self, i, ids, rest);
		termspace_decode(exec->terms, ids, self->ndecoded, column);
		for (int row = 0; row < self->ndecoded; row++)
			terms[(Size) row * width + i] = column[row];
	}
	self->next_row += self->ndecoded;
	self->decoded = terms;
	return true;
}

static const Term *
output_next(Solutions *solutions)
{
	Output *self = (Output *) solutions;
	const Term *row;

	if (self->ndecoded == 0)
	{
		MemoryContext caller = CurrentMemoryContext;
		bool more = decode_more(self);

		MemoryContextSwitchTo(caller);
		if (!more)
			return NULL;
	}
	row = self->decoded;
	self->decoded += self->base.width;
	if (self->base.takes_ids)
	{
		self->base.ids = self->inline_ids;
		self->inline_ids += self->base.width;
	}
	self->ndecoded--;
	return row;
}

static void
output_close(Solutions *solutions)
{
	Execution *exec = ((Output *) solutions)->root->exec;

	operator_close_all(exec);
	execution_end(exec);
}

Solutions *
output_create(Operator *root, const List *vars, const char **names)
{
	Output *self = palloc0(sizeof(Output));

	self->base = (Solutions){list_length(vars), names, output_next, output_close};
	self->root = root;
	self->vars = palloc(list_length(vars) * sizeof(VarId));
	for (int i = 0; i < list_length(vars); i++)
		self->vars[i] = list_nth_int(vars, i);
	self->context =
		AllocSetContextCreate(root->exec->context, "SPARQL output", ALLOCSET_DEFAULT_SIZES);
	return &self->base;
}
