/*
 * shrink.h
 *	  Vacuums a bloated table: to make gaps for compaction, and to give its emptied end back.
 */
#ifndef STORE_SHRINK_H
#define STORE_SHRINK_H

#include "store/upkeep.h"

/*
 * For the worker, in a transaction of its own with an active snapshot.  They return UPKEEP_BUSY
 * while another transaction is in the way.
 */
extern UpkeepResult store_make_gaps(void);
extern UpkeepResult store_shrink(void);

#endif
