/*
 * sweep.c
 *	  Drops the terms that no quad or graph uses, and merges small chunks of the dictionary.
 *
 * The hashes of a few chunks are spread over their whole tree.  So dropped ids are only listed at
 * first, and one later pass over that tree removes them all.
 */
#include "postgres.h"

#include "store/chunk.h"
#include "store/phases.h"

#define STEP_CHUNKS 128
#define STEP_HASHES 65536

typedef struct Chunk
{
	Row row;
	int count;
	Str records[CHUNK_MAX_TERMS];
	bool lost_terms;
} Chunk;

static bool
is_in_use(Store *store, TermId id)
{
	uint64 in_default[2] = {DEFAULT_GRAPH_ID, id};

	if (cursor_find(store, TREE_OF_ORDER(ORDER_GOSP), in_default, 2, NULL) ||
		cursor_find(store, TREE_OF_ORDER(ORDER_OSPG), &id, 1, NULL))
		return true;
	return id_tag(id) <= ID_IRI &&
		   (cursor_find(store, TREE_OF_ORDER(ORDER_GSPO), in_default, 2, NULL) ||
			cursor_find(store, TREE_OF_ORDER(ORDER_SPOG), &id, 1, NULL) ||
			cursor_find(store, TREE_PREDICATES, &id, 1, NULL) ||
			cursor_find(store, TREE_GRAPHS, &id, 1, NULL));
}

/* NULL at the end of the dictionary. */
static Chunk *
read_next_chunk(StoreEdit *edit, Store *store, ChangeArray *dropped)
{
	Chunk *chunk = palloc0(sizeof(Chunk));

	if (!row_find_from(&edit->rows, TREE_DICTIONARY, &edit->state.upkeep_position, &chunk->row))
		return NULL;
	edit->state.upkeep_position = chunk->row.high;
	chunk->count = chunk_count(chunk->row.data, chunk->row.size);
	for (int i = 0; i < chunk->count; i++)
	{
		TermId id = chunk->row.low.column[0] + i;

		chunk->records[i] = chunk_record(chunk->row.data, chunk->row.size, i);
		if (chunk->records[i].data != NULL && edit->state.upkeep_has_removals &&
			!is_in_use(store, id))
		{
			chunk->records[i].data = NULL;
			chunk->lost_terms = true;
			changes_add(dropped, (Key){{id}}, false);
		}
	}
	pfree(chunk->row.data);
	return chunk;
}

static bool
fit_together(const Chunk *first, const Chunk *second)
{
	return first != NULL && second != NULL &&
		   first->row.size + second->row.size <= ROW_INLINE_SIZE &&
		   second->row.high.column[0] - first->row.low.column[0] <= CHUNK_MAX_TERMS;
}

static void
rewrite_chunk(StoreEdit *edit, ChunkWriter *writer, const Chunk *chunk)
{
	edit_delete_row(edit, &chunk->row);
	for (int i = 0; i < chunk->count; i++)
	{
		if (chunk->records[i].data != NULL)
			chunk_writer_add(writer, chunk->row.low.column[0] + i, chunk->records[i]);
	}
}

bool
sweep_terms(StoreEdit *edit)
{
	Store *store = edit_open_store(edit);
	ChangeArray dropped = {0};
	Chunk *chunks[STEP_CHUNKS + 2] = {0}; /* from 1, between two NULLs */
	ChunkWriter *writer = chunk_writer_create(edit);
	int64 bytes_left = (int64) STEP_CHUNKS * BLCKSZ;
	int count = 0;
	bool complete = false;

	while (count < STEP_CHUNKS && bytes_left > 0 && !complete)
	{
		Chunk *chunk = read_next_chunk(edit, store, &dropped);

		complete = chunk == NULL;
		if (chunk != NULL)
		{
			chunks[++count] = chunk;
			bytes_left -= chunk->row.size;
		}
	}
	for (int i = 1; i <= count; i++)
	{
		if (chunks[i]->lost_terms || fit_together(chunks[i - 1], chunks[i]) ||
			fit_together(chunks[i], chunks[i + 1]))
			rewrite_chunk(edit, writer, chunks[i]);
		else
			chunk_writer_flush(writer);
	}
	chunk_writer_flush(writer);
	edit->state.terms -= tree_apply_array(edit, TREE_DROPPED_TERMS, &dropped);
	return complete;
}

bool
sweep_hashes(StoreEdit *edit)
{
	Store *store = edit_open_store(edit);
	StoreCursor *cursor = cursor_open(store, TREE_TERM_HASHES, NULL, ALL_COLUMNS);
	Key *position = &edit->state.upkeep_position;
	ChangeArray changes = {0};
	QuadRun run;
	int seen = 0;

	if (edit->state.usage[TREE_DROPPED_TERMS].rows == 0)
		return true;
	cursor_seek_keys(cursor, position, &KEY_MAX);
	for (; seen < STEP_HASHES && store_cursor_next(cursor, &run); seen += run.count)
	{
		for (int i = 0; i < run.count; i++)
		{
			*position = run_key(&run, i);
			if (cursor_find(store, TREE_DROPPED_TERMS, &run.column[1][i], 1, NULL))
				changes_add(&changes, *position, true);
		}
	}
	tree_apply_array(edit, TREE_TERM_HASHES, &changes);
	if (seen >= STEP_HASHES)
		return false;
	tree_drop(edit, TREE_DROPPED_TERMS);
	return true;
}
