/*
 * truncate.h
 *	  The callback for TRUNCATE.
 */
#ifndef FDW_MODIFY_TRUNCATE_H
#define FDW_MODIFY_TRUNCATE_H

#include "nodes/parsenodes.h"

extern void truncate_tables(List *relations, DropBehavior behavior, bool restart_sequences);

#endif
