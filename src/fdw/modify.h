/*
 * modify.h
 *	  INSERT, UPDATE, DELETE and COPY FROM on foreign tables.
 *
 * A column may show only a converted value, but UPDATE and DELETE must remove the very terms that
 * are stored.  So they ask the scan of their target for one more output, the row's identity: a
 * bytea Var that poses as a system column, and that the scan supplies through fdw_scan_tlist.
 */
#ifndef FDW_MODIFY_H
#define FDW_MODIFY_H

#include "access/sysattr.h"
#include "catalog/pg_type_d.h"
#include "foreign/fdwapi.h"

#include "term/term.h"

#define ROW_IDENTITY_ATTRIBUTE MaxCommandIdAttributeNumber

static inline bool
modify_is_row_identity(const Var *var)
{
	return var->varattno == ROW_IDENTITY_ATTRIBUTE && var->vartype == BYTEAOID;
}

/* "terms" has the term behind each column, by attribute number - 1; unbound if there is none. */
extern Datum modify_row_identity(const Term *terms, int column_count);

/*
 * The snapshot under which a scan that supplies row identities must read the local store, in place
 * of es_snapshot.  It waits for other writers first, so that no update is lost.  The snapshot
 * lasts as long as the EState.  Not to be called for EXPLAIN without ANALYZE.
 */
extern Snapshot modify_target_snapshot(EState *estate);

/* Fills in every callback that has to do with writing. */
extern void modify_set_callbacks(FdwRoutine *routine);
extern void modify_install_hook(void);

#endif
