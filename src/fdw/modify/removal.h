/*
 * removal.h
 *	  Deletes rows of a class table, and leaves the other rows of their instances.
 */
#ifndef FDW_MODIFY_REMOVAL_H
#define FDW_MODIFY_REMOVAL_H

#include "fdw/modify/row_writer.h"

extern Removal *removal_create(const RdfTable *table, Sink *sink);

/* Each row at most once.  The terms are copied. */
extern void removal_add(Removal *removal, const Term *subject, const Term *row);

/* To be called once the statement has given all of its rows. */
extern void removal_finish(Removal *removal);

#endif
