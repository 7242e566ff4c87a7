/*
 * pending.c
 *	  Changes that wait for the transaction to commit, and then go to an endpoint in one request.
 *
 * Only the last change to each quad counts, so all deletions can go before all insertions.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "fdw/modify/pending.h"
#include "fdw/modify/term_table.h"
#include "fdw/modify/update_text.h"
#include "remote/client.h"

typedef struct QuadChange
{
	bool is_deleted;
	bool is_inserted; /* after any deletion */
} QuadChange;

/* A command must not see its own changes, so those before the last command are kept apart. */
typedef struct QuadState
{
	QuadChange change;
	CommandId last_command;
	QuadChange earlier;
} QuadState;

typedef struct PendingQuad
{
	Term quad[QUAD_WIDTH]; /* the hash key */
	bool is_stored;		   /* known to be at the endpoint */
	QuadState state;
} PendingQuad;

/* What to put back if a subtransaction fails. */
typedef struct Undo
{
	SubTransactionId subtransaction;
	PendingQuad *entry;
	QuadState state;
} Undo;

struct Pending
{
	Oid server;
	Oid user;
	HTAB *by_quad;
	List *in_order; /* of PendingQuad, so that a request does not depend on hashing */
	HTAB *by_subject;
	List *subjects;
};

/* Both are in TopTransactionContext. */
static List *all_pending = NIL;
static List *undo_log = NIL;

static uint32
hash_quad(const void *key, Size size)
{
	uint64 hash = 0;

	for (int i = 0; i < QUAD_WIDTH; i++)
		hash = hash_combine64(hash, term_hash((const Term *) key + i));
	return (uint32) hash;
}

static int
compare_quads(const void *a, const void *b, Size size)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
		if (!term_equal((const Term *) a + i, (const Term *) b + i))
			return 1;
	return 0;
}

/* Lists the quads to delete and to insert.  False if everything was rolled back. */
static bool
list_changes(const Pending *pending, List **deleted, List **inserted)
{
	ListCell *cell;

	*deleted = *inserted = NIL;
	foreach(cell, pending->in_order)
	{
		PendingQuad *entry = lfirst(cell);

		if (entry->state.change.is_deleted)
			*deleted = lappend(*deleted, entry->quad);
		if (entry->state.change.is_inserted)
			*inserted = lappend(*inserted, entry->quad);
	}
	return *deleted != NIL || *inserted != NIL;
}

static void
describe_commit(void *arg)
{
	List *sent = *(List **) arg;
	ListCell *cell;

	errcontext("sending the transaction's changes at commit");
	foreach(cell, sent)
		errcontext("server \"%s\" has already accepted its changes, and keeps them",
				   ((RemoteServer *) lfirst(cell))->name);
}

static void
send_requests(void)
{
	List *sent = NIL;
	ErrorContextCallback context = {error_context_stack, describe_commit, &sent};
	ListCell *cell;

	error_context_stack = &context;
	foreach(cell, all_pending)
	{
		Pending *pending = lfirst(cell);
		RemoteServer *server;
		List *deleted;
		List *inserted;

		if (!list_changes(pending, &deleted, &inserted))
			continue;
		server = remote_server_open(pending->server, pending->user, NIL);
		remote_update(server, update_text(server, deleted, inserted), NULL);
		sent = lappend(sent, server);
	}
	error_context_stack = context.previous;
}

static void
refuse_to_prepare(void)
{
	List *deleted;
	List *inserted;
	ListCell *cell;

	foreach(cell, all_pending)
		if (list_changes(lfirst(cell), &deleted, &inserted))
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot PREPARE a transaction that has written to a SPARQL endpoint"),
					errdetail("The SPARQL protocol has no two-phase commit."));
}

static void
at_transaction_end(XactEvent event, void *arg)
{
	if (event == XACT_EVENT_PRE_COMMIT)
		send_requests();
	else if (event == XACT_EVENT_PRE_PREPARE)
		refuse_to_prepare();
	else
		all_pending = undo_log = NIL;
}

/* Subtransactions are numbered as they begin, so those after the failed one were inside it. */
static void
at_subtransaction_end(SubXactEvent event, SubTransactionId ended, SubTransactionId parent,
					  void *arg)
{
	while (event == SUBXACT_EVENT_ABORT_SUB && undo_log != NIL)
	{
		Undo *undo = llast(undo_log);

		if (undo->subtransaction < ended)
			break;
		undo->entry->state = undo->state;
		undo_log = list_delete_last(undo_log);
		pfree(undo);
	}
}

Pending *
pending_open(Oid server, Oid user)
{
	static bool has_callbacks = false;
	HASHCTL control = {.keysize = sizeof(Term) * QUAD_WIDTH,
					   .entrysize = sizeof(PendingQuad),
					   .hash = hash_quad,
					   .match = compare_quads,
					   .hcxt = TopTransactionContext};
	MemoryContext caller;
	Pending *pending;
	ListCell *cell;

	foreach(cell, all_pending)
	{
		pending = lfirst(cell);
		if (pending->server == server && pending->user == user)
			return pending;
	}
	if (!has_callbacks)
	{
		RegisterXactCallback(at_transaction_end, NULL);
		RegisterSubXactCallback(at_subtransaction_end, NULL);
		has_callbacks = true;
	}

	caller = MemoryContextSwitchTo(TopTransactionContext);
	pending = palloc0(sizeof(Pending));
	pending->server = server;
	pending->user = user;
	pending->by_quad = hash_create("sparql_fdw pending changes", 256, &control,
								   HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
	pending->by_subject = term_table_create("sparql_fdw changed subjects", sizeof(PendingSubject));
	all_pending = lappend(all_pending, pending);
	MemoryContextSwitchTo(caller);
	return pending;
}

/* To be called in TopTransactionContext. */
static PendingQuad *
enter_quad(Pending *pending, const Term quad[QUAD_WIDTH], CommandId command)
{
	PendingQuad *entry = hash_search(pending->by_quad, quad, HASH_FIND, NULL);
	Term copy[QUAD_WIDTH];
	PendingSubject *subject;
	bool found;

	if (entry != NULL)
		return entry;
	for (int i = 0; i < QUAD_WIDTH; i++)
		copy[i] = term_copy(&quad[i]);
	entry = hash_search(pending->by_quad, copy, HASH_ENTER, NULL);
	entry->is_stored = false;
	entry->state = (QuadState){0};
	pending->in_order = lappend(pending->in_order, entry);

	subject = hash_search(pending->by_subject, &copy[QUAD_SUBJECT], HASH_ENTER, &found);
	if (!found)
	{
		*subject = (PendingSubject){copy[QUAD_SUBJECT], command};
		pending->subjects = lappend(pending->subjects, subject);
	}
	subject->quads = lappend(subject->quads, entry);
	return entry;
}

static QuadChange *
begin_change(Pending *pending, const Term quad[QUAD_WIDTH], CommandId command)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	PendingQuad *entry = enter_quad(pending, quad, command);

	if (IsSubTransaction())
	{
		Undo *undo = palloc(sizeof(Undo));

		*undo = (Undo){GetCurrentSubTransactionId(), entry, entry->state};
		undo_log = lappend(undo_log, undo);
	}
	MemoryContextSwitchTo(caller);
	if (entry->state.last_command < command)
	{
		entry->state.earlier = entry->state.change;
		entry->state.last_command = command;
	}
	return &entry->state.change;
}

void
pending_insert(Pending *pending, const Term quad[QUAD_WIDTH], CommandId command)
{
	begin_change(pending, quad, command)->is_inserted = true;
}

void
pending_delete(Pending *pending, const Term quad[QUAD_WIDTH], CommandId command)
{
	*begin_change(pending, quad, command) = (QuadChange){.is_deleted = true};
}

List *
pending_subjects(const Pending *pending)
{
	return pending->subjects;
}

PendingSubject *
pending_find_subject(const Pending *pending, const Term *term)
{
	return hash_search(pending->by_subject, term, HASH_FIND, NULL);
}

void
pending_note_stored(Pending *pending, const Term quad[QUAD_WIDTH])
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);

	if (pending_find_subject(pending, &quad[QUAD_SUBJECT]) != NULL)
		enter_quad(pending, quad, InvalidCommandId)->is_stored = true;
	MemoryContextSwitchTo(caller);
}

List *
pending_quads(const PendingSubject *subject, const Term *graph, CommandId command)
{
	List *quads = NIL;
	ListCell *cell;

	foreach(cell, subject->quads)
	{
		PendingQuad *entry = lfirst(cell);
		QuadChange change =
			entry->state.last_command < command ? entry->state.change : entry->state.earlier;

		if ((change.is_inserted || (entry->is_stored && !change.is_deleted)) &&
			(graph == NULL || term_equal(graph, &entry->quad[QUAD_GRAPH])))
			quads = lappend(quads, entry->quad);
	}
	return quads;
}
