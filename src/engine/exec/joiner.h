/*
 * joiner.h
 *	  The frame of the operators that may make any number of rows from each input row.
 */
#ifndef ENGINE_EXEC_JOINER_H
#define ENGINE_EXEC_JOINER_H

#include "engine/exec/operators.h"

typedef struct Joiner Joiner;

typedef struct JoinerMethods
{
	/* Called when "in" is a new batch. */
	void (*begin_batch)(Joiner *self);

	/* Works on from "row", and advances it.  Returns NULL if that gave no rows. */
	const Batch *(*join)(Joiner *self);

	void (*close)(Joiner *self); /* optional */
} JoinerMethods;

/* The first member of such an operator's own struct. */
struct Joiner
{
	Operator op;
	const JoinerMethods *methods;
	const Batch *in;
	int row;
};

extern void *joiner_create(Size size, const JoinerMethods *methods, const OperatorSpec *spec);

#endif
