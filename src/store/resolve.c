/*
 * resolve.c
 *	  Finds a batch's terms in the dictionary, and adds those that are new.
 *
 * Terms are looked up in the order of their hashes and confirmed in the order of their ids, so a
 * batch reads no block or chunk twice.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "store/batch.h"
#include "store/dictionary.h"

typedef struct Lookup
{
	Batch *batch;
	SortItem *terms; /* those with records, by hash */
	int count;
	uint32 *sought; /* the terms that the spill may have */

	SortItem *matches; /* ids that have the hash of a term */
	int match_count;
	int match_capacity;
} Lookup;

static void
add_match(Lookup *lookup, uint32 term, uint64 id)
{
	if (lookup->match_count == lookup->match_capacity)
	{
		lookup->match_capacity *= 2;
		lookup->matches = repalloc(lookup->matches, lookup->match_capacity * sizeof(SortItem));
	}
	lookup->matches[lookup->match_count++] = (SortItem){id, term};
}

static void
search_tree(Lookup *lookup, Store *store)
{
	for (int i = 0; i < lookup->count; i++)
	{
		StoreCursor *cursor = cursor_on_prefix(store, TREE_TERM_HASHES, &lookup->terms[i].value, 1);
		QuadRun run;

		while (store_cursor_next(cursor, &run))
		{
			for (int match = 0; match < run.count; match++)
				add_match(lookup, lookup->terms[i].index, run.column[1][match]);
		}
	}
}

static bool
add_spilled_match(void *arg, int position, uint64 id)
{
	Lookup *lookup = arg;

	add_match(lookup, lookup->sought[position], id);
	return false;
}

static void
search_spill(Lookup *lookup, Spill *spill)
{
	uint64 *hashes = palloc(lookup->count * sizeof(uint64));
	int count = 0;

	lookup->sought = palloc(lookup->count * sizeof(uint32));
	for (int i = 0; i < lookup->count; i++)
	{
		if (!spill_may_have(spill, lookup->terms[i].value))
			continue;
		hashes[count] = lookup->terms[i].value;
		lookup->sought[count++] = lookup->terms[i].index;
	}
	spill_search(spill, hashes, count, add_spilled_match, lookup);
	pfree(lookup->sought);
	pfree(hashes);
}

static void
find_known_terms(Lookup *lookup, StoreEdit *edit, Spill *spilled_hashes)
{
	Store *store = edit_open_store(edit);

	lookup->match_capacity = 16;
	lookup->matches = palloc(lookup->match_capacity * sizeof(SortItem));
	search_tree(lookup, store);
	if (spilled_hashes != NULL)
		search_spill(lookup, spilled_hashes);

	sort_items(lookup->matches, lookup->match_count);
	for (int i = 0; i < lookup->match_count; i++)
	{
		BatchTerm *term = &lookup->batch->terms[lookup->matches[i].index];

		CHECK_FOR_INTERRUPTS();
		if (dictionary_confirm(store, lookup->matches[i].value, batch_record(term)))
			term->id = lookup->matches[i].value;
	}
	pfree(lookup->matches);
	store_close(store);
}

/* In order of appearance, so that terms that are used together are stored together. */
static void
number_new_terms(Batch *batch, StoreEdit *edit, IdTag tag)
{
	ChunkWriter *writer = NULL;

	for (BatchTerm *term = batch->terms; term < batch->terms + batch->term_count; term++)
	{
		if (id_tag(term->hash) != tag || term->id != UNBOUND_ID || !term->inserted)
			continue;
		if (writer == NULL)
		{
			writer = chunk_writer_create(edit);
			chunk_writer_resume(writer, tag);
		}
		term->id = id_make(tag, ++edit->state.last_number[tag]);
		edit->state.terms++;
		chunk_writer_add(writer, term->id, batch_record(term));
	}
	if (writer != NULL)
		chunk_writer_flush(writer);
}

void
batch_resolve(Batch *batch, StoreEdit *edit, Spill *spilled_hashes, ChangeArray *hashes)
{
	Lookup lookup = {.batch = batch, .terms = palloc(batch->term_count * sizeof(SortItem))};
	StoreState before = edit->state;

	/* The first write of all chooses the seed, and may have been made since the batch began. */
	for (int i = 0; i < batch->term_count; i++)
	{
		BatchTerm *term = &batch->terms[i];

		if (term->record == NULL)
			continue;
		if (batch->hash_seed != edit->state.hash_seed)
			term->hash = record_hash(id_tag(term->hash), batch_record(term), edit->state.hash_seed);
		lookup.terms[lookup.count++] = (SortItem){term->hash, i};
	}
	sort_items(lookup.terms, lookup.count);
	find_known_terms(&lookup, edit, spilled_hashes);

	for (IdTag tag = ID_BLANK; tag <= ID_TYPED; tag++)
		number_new_terms(batch, edit, tag);
	for (int i = 0; i < lookup.count; i++)
	{
		const BatchTerm *term = &batch->terms[lookup.terms[i].index];

		if (id_payload(term->id) > before.last_number[id_tag(term->id)])
			changes_add(hashes, (Key){{term->hash, term->id}}, false);
	}
	pfree(lookup.terms);
}
