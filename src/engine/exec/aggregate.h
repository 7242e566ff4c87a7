/*
 * aggregate.h
 *	  One aggregate, over all the groups that are in memory.
 */
#ifndef ENGINE_EXEC_AGGREGATE_H
#define ENGINE_EXEC_AGGREGATE_H

#include "engine/operator.h"
#include "engine/plan/logical.h"

typedef struct Accumulator Accumulator;

/* The states go in "context", which the caller resets after accumulator_clear(). */
extern Accumulator *accumulator_create(Execution *exec, const AggregateCall *call,
									   MemoryContext context);
extern void accumulator_clear(Accumulator *self);

/* Makes sure that groups up to that number exist. */
extern void accumulator_reserve(Accumulator *self, int ngroups);

/* "groups" has each row's; it is NULL if all are in group zero. */
extern void accumulator_add(Accumulator *self, const Batch *batch, const int *groups);

/* Call it after the last add. */
extern void accumulator_finish(Accumulator *self);
extern TermId accumulator_result(Accumulator *self, int group);

#endif
