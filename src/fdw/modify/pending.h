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

/* A subject with a triple that has been changed. */
typedef struct PendingSubject
{
	Term term; /* the hash key */
	CommandId first_command;
	bool is_fetched[2]; /* its stored triples: of the default graph, of the others */
	List *quads;
} PendingSubject;

/* These copy the quad.  A rolled-back subtransaction undoes them. */
extern void pending_insert(Pending *pending, const Term quad[QUAD_WIDTH], CommandId command);
extern void pending_delete(Pending *pending, const Term quad[QUAD_WIDTH], CommandId command);

extern List *pending_subjects(const Pending *pending);
extern PendingSubject *pending_find_subject(const Pending *pending, const Term *term);

/* The endpoint has this quad.  It is ignored unless it is about a PendingSubject. */
extern void pending_note_stored(Pending *pending, const Term quad[QUAD_WIDTH]);

/* A subject's quads as they were when a command began: in one graph, or with NULL in any. */
extern List *pending_quads(const PendingSubject *subject, const Term *graph, CommandId command);

#endif
