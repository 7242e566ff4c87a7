/*
 * construct.c
 *	  Fills in a CONSTRUCT template for each solution.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/exec/operators.h"

typedef struct Construct
{
	Operator base;
	const Slot *template;
	int ntriples;
	VarId first_blank;
	int nblanks;
	TermId *blanks; /* those of the current solution */
	const Batch *in;
	int row;
	int next_triple;
} Construct;

static inline TermId
slot_value(const Construct *self, const Slot *slot)
{
	if (slot->var == NO_VAR)
		return slot->id;
	if (slot->var >= self->first_blank)
		return self->blanks[slot->var - self->first_blank];
	return batch_column(self->in, slot->var)[self->row];
}

/* Others are left out, as the Recommendation says. */
static bool
is_valid_triple(const TermId *triple)
{
	return id_is_resource(triple[QUAD_SUBJECT]) && id_tag(triple[QUAD_PREDICATE]) == ID_IRI &&
		   triple[QUAD_OBJECT] != UNBOUND_ID;
}

static const Batch *
construct_next(Operator *op)
{
	Construct *self = (Construct *) op;
	int count = 0;

	while (count < BATCH_ROWS && self->ntriples > 0)
	{
		const Slot *slots = self->template + (Size) 3 * self->next_triple;
		TermId triple[3];

		if (self->in == NULL || self->row == self->in->count)
		{
			self->row = 0;
			self->in = operator_next(op->input);
			if (self->in == NULL)
				break;
		}
		for (int i = 0; i < self->nblanks && self->next_triple == 0; i++)
			self->blanks[i] = termspace_fresh_blank(op->exec->terms);
		for (int i = 0; i < lengthof(triple); i++)
			triple[i] = slot_value(self, &slots[i]);
		if (is_valid_triple(triple))
			operator_put_row(op, count++, triple);
		if (++self->next_triple == self->ntriples)
		{
			CHECK_FOR_INTERRUPTS();
			self->next_triple = 0;
			self->row++;
		}
	}
	return operator_finish_rows(op, count);
}

Operator *
construct_create(Execution *exec, Operator *input, VarId first_var, const Slot *template,
				 int ntriples, int nblanks)
{
	static const OperatorMethods methods = {construct_next};
	Construct *self = operator_create(sizeof(Construct), &methods, exec, input,
									  bms_add_range(NULL, first_var, first_var + 2));

	self->template = template;
	self->ntriples = ntriples;
	self->first_blank = first_var + 3;
	self->nblanks = nblanks;
	self->blanks = palloc(nblanks * sizeof(TermId));
	return &self->base;
}
