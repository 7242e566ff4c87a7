/*
 * overlay.h
 *	  The rows of a remote table that earlier statements of the transaction have changed.
 *
 * Changes reach an endpoint at commit, but UPDATE and DELETE must find their rows as the
 * transaction has left them.  A row depends only on the triples of its subject.  So the scan drops
 * the endpoint's rows for each subject that has been changed, and takes them from here instead.
 */
#ifndef FDW_MODIFY_OVERLAY_H
#define FDW_MODIFY_OVERLAY_H

#include "fdw/table.h"

/* Lives in the memory context that was current when it was opened. */
typedef struct Overlay Overlay;

/*
 * As the statement with that command id sees it; NULL if nothing has been changed.  "query" is the
 * scan's, which may be about a single subject.
 */
extern Overlay *overlay_open(const RdfTable *table, Oid user, CommandId command,
							 const SparqlQuery *query);

/* A row has the term behind each column.  These have yet to meet the scan's conditions. */
extern const Term *overlay_next(Overlay *overlay);

/* Is a row that the endpoint gave out of date? */
extern bool overlay_replaces(const Overlay *overlay, const Term *row);

#endif
