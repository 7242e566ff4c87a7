/*
 * span.h
 *	  The ranges of ids that a comparison with a constant rules out.
 */
#ifndef ENGINE_PLAN_SPAN_H
#define ENGINE_PLAN_SPAN_H

#include "engine/plan/logical.h"

/* IdSpans in which no value of *var passes; NIL if the formula is no such comparison. */
extern List *spans_excluded_by(const Formula *formula, VarId *var);

/* For "spans", NIL is every id.  The result never is NIL, since only inline ids are excluded. */
extern List *spans_subtract(List *spans, const List *excluded);

#endif
