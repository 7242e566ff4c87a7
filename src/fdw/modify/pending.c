/*
 * pending.c
 *	  Changes that wait for the transaction to commit, and then go to an endpoint in one request.
 *
 * Only the last change to each quad counts, so the request is one DELETE DATA and one INSERT DATA.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "algebra/update.h"
#include "fdw/modify/pending.h"
#include "remote/client.h"
#include "syntax/writer.h"

typedef enum Change
{
	CHANGE_NONE,
	CHANGE_INSERT,
	CHANGE_DELETE
} Change;

typedef struct QuadState
{
	Change change;
	const Term *replacement;
} QuadState;

typedef struct PendingQuad
{
	Term quad[QUAD_WIDTH]; /* the hash key */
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

static List *
quads_with_change(const Pending *pending, Change change)
{
	List *quads = NIL;
	ListCell *cell;

	foreach(cell, pending->in_order)
	{
		const PendingQuad *entry = lfirst(cell);
		const Term *quad = entry->quad;

		if (entry->state.change == change)
			quads = lappend(quads, quad_pattern_make(atom_term(quad[QUAD_SUBJECT]),
													 atom_term(quad[QUAD_PREDICATE]),
													 atom_term(quad[QUAD_OBJECT]),
													 atom_term(quad[QUAD_GRAPH])));
	}
	return quads;
}

/* NULL if everything was rolled back. */
static char *
write_request(const Pending *pending)
{
	UpdateOperation *deletion = update_operation_make(UPDATE_DELETE_DATA);
	UpdateOperation *insertion = update_operation_make(UPDATE_INSERT_DATA);
	List *operations = NIL;

	deletion->delete_quads = quads_with_change(pending, CHANGE_DELETE);
	insertion->insert_quads = quads_with_change(pending, CHANGE_INSERT);
	if (deletion->delete_quads != NIL)
		operations = lappend(operations, deletion);
	if (insertion->insert_quads != NIL)
		operations = lappend(operations, insertion);
	return operations != NIL ? write_update(update_make(vars_create(), operations)) : NULL;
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
		char *request = write_request(pending);
		RemoteServer *server;

		if (request == NULL)
			continue;
		server = remote_server_open(pending->server, pending->user, NIL);
		remote_update(server, request, NULL);
		sent = lappend(sent, server);
	}
	error_context_stack = context.previous;
}

static void
refuse_to_prepare(void)
{
	ListCell *cell;

	foreach(cell, all_pending)
		if (write_request(lfirst(cell)) != NULL)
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
	all_pending = lappend(all_pending, pending);
	MemoryContextSwitchTo(caller);
	return pending;
}

/* The quad's state, ready to be changed. */
static QuadState *
state_for_change(Pending *pending, const Term quad[QUAD_WIDTH])
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	PendingQuad *entry = hash_search(pending->by_quad, quad, HASH_FIND, NULL);

	if (entry == NULL)
	{
		Term copy[QUAD_WIDTH];

		for (int i = 0; i < QUAD_WIDTH; i++)
			copy[i] = term_copy(&quad[i]);
		entry = hash_search(pending->by_quad, copy, HASH_ENTER, NULL);
		entry->state = (QuadState){CHANGE_NONE, NULL};
		pending->in_order = lappend(pending->in_order, entry);
	}
	if (IsSubTransaction())
	{
		Undo *undo = palloc(sizeof(Undo));

		*undo = (Undo){GetCurrentSubTransactionId(), entry, entry->state};
		undo_log = lappend(undo_log, undo);
	}
	MemoryContextSwitchTo(caller);
	return &entry->state;
}

void
pending_insert(Pending *pending, const Term quad[QUAD_WIDTH])
{
	state_for_change(pending, quad)->change = CHANGE_INSERT;
}

void
pending_delete(Pending *pending, const Term quad[QUAD_WIDTH])
{
	state_for_change(pending, quad)->change = CHANGE_DELETE;
}

void
pending_note_replacement(Pending *pending, const Term shown[QUAD_WIDTH], const Term *object)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Term *copy = palloc(sizeof(Term));

	*copy = term_copy(object);
	MemoryContextSwitchTo(caller);
	state_for_change(pending, shown)->replacement = copy;
}

const Term *
pending_replacement(Pending *pending, const Term shown[QUAD_WIDTH])
{
	PendingQuad *entry = hash_search(pending->by_quad, shown, HASH_FIND, NULL);

	return entry != NULL ? entry->state.replacement : NULL;
}
