/*
 * termspace.c
 *	  The ids of one query.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "utils/memutils.h"

#include "engine/rows/term_file.h"
#include "engine/termspace.h"

#define ID_FRESH_BIT (ID_TRANSIENT_BIT >> 1)
#define ID_FILED_BIT (ID_FRESH_BIT >> 1)
#define LOCAL_NUMBER_MASK (ID_FILED_BIT - 1)

/* What it takes to keep a term beside its text, in a table that is half full. */
#define TERM_OVERHEAD (sizeof(Term) + 2 * sizeof(KnownTerm) + 64)

/* Stored terms are remembered only to save lookups, so there is no need to keep them all. */
#define MAX_REMEMBERED_STORED_TERMS 4096

/* A join repeats terms.  One that is this long is decoded once for all its rows in a batch. */
#define LONG_TERM_BYTES 4096

typedef struct KnownTerm
{
	const Term *term;
	TermId id;
	uint32 hash;
	char status;
} KnownTerm;

#define SH_PREFIX known
#define SH_ELEMENT_TYPE KnownTerm
#define SH_KEY_TYPE const Term *
#define SH_KEY term
#define SH_HASH_KEY(table, key) ((uint32) term_hash(key))
#define SH_EQUAL(table, a, b) term_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct TermSpace
{
	Store *store;
	MemoryContext context;
	known_hash *known;
	int remembered_stored;
	List *locals;
	Size local_bytes;
	TermFile *file; /* the locals that came once those had filled their memory */
	MemoryContext transient_context;
	List *transients;
	uint64 blank_prefix; /* keeps this query's fresh blank nodes apart from any other's */
	uint64 blank_count;
};

TermSpace *
termspace_create(Store *store)
{
	TermSpace *space = palloc0(sizeof(TermSpace));

	space->store = store;
	space->context = CurrentMemoryContext;
	space->known = known_create(space->context, 32, NULL);
	space->blank_prefix = pg_prng_uint64(&pg_global_prng_state);
	return space;
}

void
termspace_close(TermSpace *space)
{
	if (space->file != NULL)
		term_file_close(space->file);
}

static Term *
keep_term(const Term *term)
{
	Term *copy = palloc(sizeof(Term));

	*copy = term_copy(term);
	return copy;
}

static TermId
dictionary_id(TermSpace *space, const Term *term)
{
	uint32 hash = (uint32) term_hash(term);
	KnownTerm *entry = known_lookup_hash(space->known, term, hash);
	MemoryContext caller;
	Term *copy;
	TermId id;
	bool found;

	if (entry != NULL)
		return entry->id;

	id = store_find_term(space->store, term);
	if (id == UNBOUND_ID && space->file != NULL)
		return id_make(id_dictionary_tag(term),
					   ID_LOCAL_BIT | ID_FILED_BIT | term_file_add(space->file, term));
	if (id != UNBOUND_ID)
	{
		if (space->remembered_stored == MAX_REMEMBERED_STORED_TERMS)
			return id;
		space->remembered_stored++;
	}

	caller = MemoryContextSwitchTo(space->context);
	copy = keep_term(term);
	if (id == UNBOUND_ID)
	{
		id = id_make(id_dictionary_tag(term), ID_LOCAL_BIT | list_length(space->locals));
		space->locals = lappend(space->locals, copy);
		space->local_bytes += TERM_OVERHEAD + term->text.len + term->tag.len;
		if (space->local_bytes > get_hash_memory_limit())
			space->file = term_file_create();
	}
	known_insert_hash(space->known, copy, hash, &found)->id = id;
	MemoryContextSwitchTo(caller);
	return id;
}

TermId
termspace_term_id(TermSpace *space, const Term *term)
{
	TermId id;

	if (term->kind == TERM_UNBOUND)
		return UNBOUND_ID;
	id = id_inline_term(term);
	return id != UNBOUND_ID ? id : dictionary_id(space, term);
}

TermId
termspace_value_id(TermSpace *space, Value *value)
{
	TermId id;

	if (value->kind == VALUE_UNBOUND)
		return UNBOUND_ID;
	id = id_inline_value(value);
	return id != UNBOUND_ID ? id : dictionary_id(space, value_term(value));
}

TermId
termspace_transient_id(TermSpace *space, Value *value)
{
	MemoryContext caller;
	const Term *term;
	TermId id;

	if (value->kind == VALUE_UNBOUND)
		return UNBOUND_ID;
	id = id_inline_value(value);
	if (id != UNBOUND_ID)
		return id;

	term = value_term(value);
	if (space->transient_context == NULL)
		space->transient_context =
			AllocSetContextCreate(space->context, "SPARQL results", ALLOCSET_DEFAULT_SIZES);
	id = id_make(id_dictionary_tag(term),
				 ID_LOCAL_BIT | ID_TRANSIENT_BIT | list_length(space->transients));
	caller = MemoryContextSwitchTo(space->transient_context);
	space->transients = lappend(space->transients, keep_term(term));
	MemoryContextSwitchTo(caller);
	return id;
}

void
termspace_forget_transients(TermSpace *space)
{
	if (space->transients == NIL)
		return;
	MemoryContextReset(space->transient_context);
	space->transients = NIL;
}

TermId
termspace_fresh_blank(TermSpace *space)
{
	return id_make(ID_BLANK, ID_LOCAL_BIT | ID_FRESH_BIT | space->blank_count++);
}

static Term
local_term(const TermSpace *space, TermId id)
{
	uint64 number = id & LOCAL_NUMBER_MASK;

	if (id & ID_FRESH_BIT)
		return term_blank(str_from_cstring(psprintf(
			"c%llxn%llx", (unsigned long long) space->blank_prefix, (unsigned long long) number)));
	if (id & ID_FILED_BIT)
		return term_file_read(space->file, number);
	return *(Term *) list_nth((id & ID_TRANSIENT_BIT) ? space->transients : space->locals,
							  (int) number);
}

/* An earlier position that has the same id: the last, or one of those listed.  -1 if none. */
static inline int
find_repeat(const TermId *ids, int position, const List *listed)
{
	ListCell *cell;

	if (position > 0 && ids[position - 1] == ids[position])
		return position - 1;
	foreach(cell, listed)
		if (ids[lfirst_int(cell)] == ids[position])
			return lfirst_int(cell);
	return -1;
}

void
termspace_decode(TermSpace *space, const TermId *ids, int count, Term *terms)
{
	List *long_terms = NIL;

	for (int i = 0; i < count; i++)
	{
		int earlier = find_repeat(ids, i, long_terms);

		if (earlier >= 0)
			terms[i] = terms[earlier];
		else if (id_is_local(ids[i]))
			terms[i] = local_term(space, ids[i]);
		else
			store_decode(space->store, &ids[i], 1, &terms[i]);
		if (earlier < 0 && terms[i].text.len >= LONG_TERM_BYTES)
			long_terms = lappend_int(long_terms, i);
	}
	list_free(long_terms);
}

void
termspace_decode_values(TermSpace *space, const TermId *ids, int count, Value *values)
{
	TermId *others = palloc(count * sizeof(TermId));
	Term *terms;
	int nothers = 0;

	/* Inline ids skip the detour through a lexical form. */
	for (int i = 0; i < count; i++)
	{
		if (id_is_inline(ids[i]))
			id_inline_to_value(ids[i], &values[i]);
		else
			others[nothers++] = ids[i];
	}
	if (nothers > 0)
	{
		terms = palloc(nothers * sizeof(Term));
		termspace_decode(space, others, nothers, terms);
		for (int i = 0, next = 0; i < count; i++)
			if (!id_is_inline(ids[i]))
				value_from_term(&terms[next++], &values[i]);
		pfree(terms);
	}
	pfree(others);
}
