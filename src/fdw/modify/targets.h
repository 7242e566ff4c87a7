/*
 * targets.h
 *	  The planning of a write.
 */
#ifndef FDW_MODIFY_TARGETS_H
#define FDW_MODIFY_TARGETS_H

#include "foreign/fdwapi.h"

/* The junk columns that it adds to the plan. */
#define IDENTITY_NAME "rdf_row"
#define RETURNED_ROW_NAME "rdf_returned"

extern void targets_set_callbacks(FdwRoutine *routine);

#endif
