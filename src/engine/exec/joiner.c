/*
 * joiner.c
 *	  The frame of the operators that may make any number of rows from each input row.
 */
#include "postgres.h"

#include "engine/exec/joiner.h"

static const Batch *
joiner_next(Operator *op)
{
	Joiner *self = (Joiner *) op;
	const Batch *out = NULL;

	while (out == NULL)
	{
		if (self->in == NULL || self->row == self->in->count)
		{
			self->in = operator_next(op->input);
			if (self->in == NULL)
				return NULL;
			self->row = 0;
			self->methods->begin_batch(self);
		}
		out = self->methods->join(self);
	}
	return out;
}

static void
joiner_reset(Operator *op)
{
	((Joiner *) op)->in = NULL;
}

static void
joiner_close(Operator *op)
{
	Joiner *self = (Joiner *) op;

	if (self->methods->close != NULL)
		self->methods->close(self);
}

void *
joiner_create(Size size, const JoinerMethods *methods, const OperatorSpec *spec)
{
	static const OperatorMethods frame = {joiner_next, joiner_reset, joiner_close};
	Joiner *self = operator_from_spec(size, &frame, spec);

	self->methods = methods;
	return self;
}
