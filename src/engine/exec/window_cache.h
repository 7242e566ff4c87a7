/*
 * window_cache.h
 *	  Keeps whole windows for other lookups, of this query and of later ones.
 *
 * Joins keep coming back to the same few predicates, and mapping fresh memory for one costs more
 * than filling it.  A window serves only the version of the store that it was read from.
 */
#ifndef ENGINE_EXEC_WINDOW_CACHE_H
#define ENGINE_EXEC_WINDOW_CACHE_H

#include "engine/exec/window.h"

/*
 * Both are for all the quads that have the first "nprefix" ids, which are by position, and both
 * may return NULL.  The window lasts as long as the scan's execution.
 */
extern const Window *window_cache_find(const QuadScan *scan, const TermId *ids, int nprefix,
									   int columns);
extern const Window *window_cache_fill(QuadScan *scan, const TermId *ids, int nprefix,
									   double expected_rows);

#endif
