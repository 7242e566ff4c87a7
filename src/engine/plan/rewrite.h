/*
 * rewrite.h
 *	  Turns what filters say into narrower lookups.
 */
#ifndef ENGINE_PLAN_REWRITE_H
#define ENGINE_PLAN_REWRITE_H

#include "engine/plan/logical.h"

/* In place.  The node keeps its solutions and its variables. */
extern void rewrite_logical(Execution *exec, Logical *node);

#endif
