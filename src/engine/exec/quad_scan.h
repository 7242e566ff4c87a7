/*
 * quad_scan.h
 *	  A store cursor that also applies what a range cannot: the query's dataset, and a variable
 *	  that appears twice in one pattern.
 */
#ifndef ENGINE_EXEC_QUAD_SCAN_H
#define ENGINE_EXEC_QUAD_SCAN_H

#include "engine/operator.h"
#include "engine/plan/access.h"
#include "engine/plan/logical.h"

typedef struct QuadScan
{
	Execution *exec;
	StoreCursor *cursor;
	QuadOrder order;
	const QuadPosition *positions; /* the order's */
	int nkeys;					   /* the leading positions that are known when seeking */

	int columns; /* the positions that runs fill */
	bool checks_rows;
	const IdSet *graphs;
	QuadPosition same_as[QUAD_WIDTH];
	bool merging;
	TermId last_triple[3];
	ColumnBuffer kept[QUAD_WIDTH];
} QuadScan;

/*
 * "known" and "wanted" are sets of positions.  "slots", by position, may be NULL; they only tell
 * which positions must be equal.
 */
extern void quad_scan_init(QuadScan *scan, Execution *exec, QuadOrder order, int known, int wanted,
						   const Slot *slots, const GraphScope *graph);

/* For a scan of triples whose graph, unless it is a merge, will be known when seeking. */
extern QuadScan *quad_scan_in_graph(Execution *exec, int known, int wanted,
									const GraphScope *graph);

/* Takes the known ids by position. */
extern void quad_scan_find(QuadScan *scan, const TermId *ids);

/* Takes the first "nprefix" ids by position, and a range for the order's next column. */
extern void quad_scan_range(QuadScan *scan, const TermId *ids, int nprefix, IdSpan span);
extern double quad_scan_estimate(const QuadScan *scan, const TermId *ids, int nprefix, IdSpan span);

extern bool quad_scan_next(QuadScan *scan, QuadRun *run);

#endif
