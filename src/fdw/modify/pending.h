/*
 * pending.h
 *	  Changes that wait for the transaction to commit, and then go to an endpoint in one request.
 */
#ifndef FDW_MODIFY_PENDING_H
#define FDW_MODIFY_PENDING_H

#include "remote/server.h"
#include "store/store.h"

/* One user's changes at one server.  Lasts until the transaction ends. */
typedef struct Pending Pending;

extern Pending *pending_open(Oid server, Oid user);

/* These copy the quad.  A rolled-back subtransaction undoes them. */
extern void pending_insert(Pending *pending, const Term quad[QUAD_WIDTH]);
extern void pending_delete(Pending *pending, const Term quad[QUAD_WIDTH]);

/*
 * Scans go on showing what the endpoint has, so a later statement may meet a value that an earlier
 * one has already replaced.  These keep track: "shown" has the object that the scan shows, and
 * either object may be unbound.  The second gives NULL if nothing has replaced it.
 */
extern void pending_note_replacement(Pending *pending, const Term shown[QUAD_WIDTH],
									 const Term *object);
extern const Term *pending_replacement(Pending *pending, const Term shown[QUAD_WIDTH]);

#endif
