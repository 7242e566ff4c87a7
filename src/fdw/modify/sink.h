/*
 * sink.h
 *	  Where one statement's changes to one table go: the local store, or an endpoint's queue.
 */
#ifndef FDW_MODIFY_SINK_H
#define FDW_MODIFY_SINK_H

#include "nodes/execnodes.h"

#include "fdw/table.h"

/* Lives in the EState's memory. */
typedef struct Sink Sink;

/*
 * "user" chooses the user mapping.  With "deletes_first", insertions wait for sink_flush(), so
 * that a value which one row gives up and another takes is kept.
 */
extern Sink *sink_open(const RdfTable *table, EState *estate, Oid user, bool deletes_first);

/* Raises an error for a term that cannot be sent to the table's source. */
extern void sink_check_can_name(const Sink *sink, const Term *term);

/* The terms are copied. */
extern void sink_insert(Sink *sink, const Term quad[QUAD_WIDTH]);
extern void sink_delete(Sink *sink, const Term quad[QUAD_WIDTH]);

/*
 * A subject's quads in a graph, if earlier statements have changed them in a way that sink_query()
 * cannot show yet.  Otherwise false.
 */
extern bool sink_changed_quads(Sink *sink, const Term *subject, const Term *graph, List **quads);

/* Asks the table's source, as the statement's scan sees it. */
extern Solutions *sink_query(Sink *sink, const SparqlQuery *query);

/* Hands over all but the insertions that wait. */
extern void sink_flush_deletions(Sink *sink);

/* Hands over everything, and releases what the sink holds.  It may be used again. */
extern void sink_flush(Sink *sink);

#endif
