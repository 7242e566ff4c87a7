/*
 * shrink.h
 *	  Gives the emptied end of the table back to the file system.
 */
#ifndef STORE_SHRINK_H
#define STORE_SHRINK_H

#include "store/upkeep.h"

/*
 * For the worker, in a transaction of its own with an active snapshot.  Returns UPKEEP_BUSY while
 * another transaction is in the way.
 */
extern UpkeepResult store_shrink(void);

#endif
