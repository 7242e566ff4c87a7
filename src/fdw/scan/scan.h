/*
 * scan.h
 *	  The execution of a foreign scan.
 */
#ifndef FDW_SCAN_SCAN_H
#define FDW_SCAN_SCAN_H

#include "foreign/fdwapi.h"

extern void scan_set_callbacks(FdwRoutine *routine);

/* Gives the scan under a key join an array for each key.  They must last until the next call. */
extern void scan_set_keys(ForeignScanState *node, const Datum *arrays);

#endif
