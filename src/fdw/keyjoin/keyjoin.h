/*
 * keyjoin.h
 *	  The join of any relation with a foreign scan, to which it sends its keys in batches.
 *
 * Its CustomScan has two children: the outer plan, and a foreign scan with "column = ANY (keys)"
 * among its conditions.  The scan row is an outer row followed by an inner one.
 */
#ifndef FDW_KEYJOIN_KEYJOIN_H
#define FDW_KEYJOIN_KEYJOIN_H

#include "nodes/extensible.h"

#define KEYJOIN_NAME "SPARQL Key Join"

/* What is in custom_private. */
typedef enum KeyJoinSetting
{
	KEYJOIN_TYPE,
	KEYJOIN_BATCH_SIZE
} KeyJoinSetting;

/* What is in custom_exprs. */
typedef enum KeyJoinExprs
{
	KEYJOIN_EQUALITIES, /* hashable, each with the inner side on the left */
	KEYJOIN_CONDITIONS	/* all that decide whether two rows match */
} KeyJoinExprs;

extern const CustomScanMethods keyjoin_scan_methods;

extern void keyjoin_install_hook(void);

#endif
