/*
 * explain.h
 *	  Plans as text.
 */
#ifndef ENGINE_EXPLAIN_H
#define ENGINE_EXPLAIN_H

#include "engine/plan/step.h"

/* A C string for each step, in the order in which solutions pass through them. */
extern List *explain_plan(Execution *exec, const Step *plan);

#endif
