/*
 * join_order.h
 *	  Chooses the order in which to join the members of a block.
 */
#ifndef ENGINE_PLAN_JOIN_ORDER_H
#define ENGINE_PLAN_JOIN_ORDER_H

#include "engine/plan/step.h"

/* Each member must have its estimate.  Of the tails, the filters are taken into account. */
extern List *join_order(Store *store, const Step *input, const List *members, const List *tails);

#endif
