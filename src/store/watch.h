/*
 * watch.h
 *	  Marks the closures that a write affects, in the same transaction.
 */
#ifndef STORE_WATCH_H
#define STORE_WATCH_H

#include "store/tree.h"

typedef struct ClosureWatch ClosureWatch;

/* NULL if there are no closures.  The dictionary must have the write's terms already. */
extern ClosureWatch *watch_begin(StoreEdit *edit);

/* For each change to ORDER_GPSO that has an effect. */
extern void watch_change(ClosureWatch *watch, const Change *change);
extern void watch_finish(ClosureWatch *watch);

#endif
