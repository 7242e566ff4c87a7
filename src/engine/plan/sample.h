/*
 * sample.h
 *	  Measures the joins about which the statistics leave most doubt.
 */
#ifndef ENGINE_PLAN_SAMPLE_H
#define ENGINE_PLAN_SAMPLE_H

#include "engine/plan/estimate.h"

/*
 * Adds samples to the estimates of a block's members, at a small part of what the block is
 * expected to cost.  Returns whether it added any.
 */
extern bool sample_joins(Store *store, const List *members, double block_cost);

#endif
