/*
 * walk.h
 *	  The nodes that a path reaches from one node, each once.
 */
#ifndef ENGINE_EXEC_WALK_H
#define ENGINE_EXEC_WALK_H

#include "engine/plan/estimate.h"
#include "engine/rows/row_log.h"

typedef struct Walk Walk;

/* For a LOGICAL_PATH.  With a closure, which may be NULL, it reads that instead of walking. */
extern Walk *walk_create(Execution *exec, const Logical *path, const StoredClosure *closure,
						 bool backward);
extern void walk_close(Walk *walk);

extern bool walk_accepts_empty(const Walk *walk);
extern bool walk_graph_has_node(Walk *walk, TermId graph, TermId node);

/* From now on it remembers what it has found from each start, as far as memory allows. */
extern void walk_expect_repeats(Walk *walk);

/* Beginning again where it last began reuses what was found then. */
extern void walk_begin(Walk *walk, TermId graph, TermId start);

/* Use one or the other after walk_begin().  The first gives UNBOUND_ID at the end. */
extern TermId walk_next(Walk *walk);
extern bool walk_reaches(Walk *walk, TermId node);

/* Adds, as rows of one id, every node from which the path may lead somewhere. */
extern void walk_collect_starts(Walk *walk, TermId graph, RowLog *starts);

#endif
