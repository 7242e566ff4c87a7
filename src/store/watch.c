/*
 * watch.c
 *	  Notes inserted triples for the closures that depend on them; a deletion makes those stale.
 */
#include "postgres.h"

#include "access/xact.h"

#include "store/closure_table.h"
#include "store/watch.h"

/* After a write of more triples than this, a closure is computed anew. */
#define MAX_NOTED_TRIPLES 50000

typedef struct Watched
{
	StoredClosure *closure;
	TermId graph;
	TermId *predicates;
	bool matches; /* the graph and predicate of the latest change */
	bool affected;
	ClosureStatus status;
	ChangeArray inserted;
} Watched;

struct ClosureWatch
{
	StoreEdit *edit;
	Key latest;
	int count;
	Watched watched[FLEXIBLE_ARRAY_MEMBER];
};

static TermId
find_iri(Store *store, const char *iri)
{
	Term term = term_iri(str_from_cstring(iri));

	return store_find_term(store, &term);
}

ClosureWatch *
watch_begin(StoreEdit *edit)
{
	List *closures = edit->state.closures > 0 ? closure_table_read(edit->rows.snapshot) : NIL;
	ClosureWatch *watch;
	Store *store;

	if (closures == NIL)
		return NULL;
	store = edit_open_store(edit);
	watch = palloc0(offsetof(ClosureWatch, watched) + list_length(closures) * sizeof(Watched));
	watch->edit = edit;
	watch->count = list_length(closures);
	for (int i = 0; i < watch->count; i++)
	{
		Watched *watched = &watch->watched[i];
		StoredClosure *closure = list_nth(closures, i);

		watched->closure = closure;
		watched->status = closure->status;
		watched->graph = closure->graph ? find_iri(store, closure->graph) : DEFAULT_GRAPH_ID;
		watched->predicates = palloc(list_length(closure->predicates) * sizeof(TermId));
		for (int j = 0; j < list_length(closure->predicates); j++)
			watched->predicates[j] = find_iri(store, list_nth(closure->predicates, j));
	}
	store_close(store);
	return watch;
}

static bool
depends_on(const Watched *watched, TermId graph, TermId predicate)
{
	if (graph != watched->graph)
		return false;
	for (int i = 0; i < list_length(watched->closure->predicates); i++)
	{
		if (watched->predicates[i] == predicate)
			return true;
	}
	return watched->closure->predicates == NIL;
}

static void
note_change(Watched *watched, const Change *change)
{
	const uint64 *gpso = change->key.column;

	watched->affected = true;

	/* Only a deletion can bring a refused closure within the limit. */
	if (change->remove || watched->inserted.count == MAX_NOTED_TRIPLES)
		watched->status = CLOSURE_STALE;
	else if (watched->status == CLOSURE_CURRENT || watched->status == CLOSURE_BEHIND)
	{
		watched->status = CLOSURE_BEHIND;
		changes_add(&watched->inserted, (Key){{gpso[2], gpso[1], gpso[3]}}, false);
	}
}

void
watch_change(ClosureWatch *watch, const Change *change)
{
	bool same_predicate = key_shared(&watch->latest, &change->key) >= 2;

	watch->latest = change->key;
	for (Watched *watched = watch->watched; watched < watch->watched + watch->count; watched++)
	{
		if (!same_predicate)
			watched->matches = depends_on(watched, change->key.column[0], change->key.column[1]);
		if (watched->matches)
			note_change(watched, change);
	}
}

void
watch_finish(ClosureWatch *watch)
{
	for (Watched *watched = watch->watched; watched < watch->watched + watch->count; watched++)
	{
		StoredClosure *closure = watched->closure;

		if (watched->status == CLOSURE_BEHIND)
			tree_apply_array(watch->edit, TREE_OF_CLOSURE(closure->id, CLOSURE_INSERTED),
							 &watched->inserted);

		/* Even with the same status, a new row tells a refresh under way that it is too late. */
		if (watched->status != closure->status ||
			(watched->affected && !TransactionIdIsCurrentTransactionId(closure->xmin)))
		{
			closure->status = watched->status;
			closure_table_write(watch->edit, closure);
		}
	}
}
