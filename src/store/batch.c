/*
 * batch.c
 *	  Gathers quads, keeping each distinct term once.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/memutils.h"

#include "store/batch.h"
#include "store/dictionary.h"

/* The most that is in memory at once for each, besides a term's record. */
#define TERM_MEMORY 120
#define QUAD_MEMORY (3 * sizeof(BatchQuad))

#define MAX_TERM_MEGABYTES 500
#define SHOWN_BYTES 40

#define FIRST_SPACE_SIZE 1024
#define SPACE_DOUBLINGS 8

typedef struct IndexEntry
{
	uint32 term;
	uint32 hash;
	char status;
} IndexEntry;

static inline bool
same_term(const BatchTerm *a, const BatchTerm *b)
{
	return a->hash == b->hash && str_equal(batch_record(a), batch_record(b));
}

static inline uint32
index_hash(const BatchTerm *term)
{
	return (uint32) (term->hash * UINT64CONST(0x9E3779B97F4A7C15) >> 32);
}

#define TERM_AT(table, index) (&((Batch *) (table)->private_data)->terms[index])

#define SH_PREFIX batch_index
#define SH_ELEMENT_TYPE IndexEntry
#define SH_KEY_TYPE uint32
#define SH_KEY term
#define SH_HASH_KEY(table, key) index_hash(TERM_AT(table, key))
#define SH_EQUAL(table, a, b) same_term(TERM_AT(table, a), TERM_AT(table, b))
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* Room for a term that may turn out to be known. */
static BatchTerm *
candidate_term(Batch *batch)
{
	if (batch->term_count == batch->term_capacity)
	{
		batch->term_capacity *= 2;
		batch->terms = repalloc(batch->terms, batch->term_capacity * sizeof(BatchTerm));
	}
	return &batch->terms[batch->term_count];
}

static uint32
intern_candidate(Batch *batch)
{
	bool found;
	uint32 index = batch_index_insert(batch->index, batch->term_count, &found)->term;

	if (!found)
	{
		int size = batch->terms[batch->term_count++].size;

		batch->free_space += size;
		batch->free_size -= size;
		batch->memory += TERM_MEMORY;

		/* simplehash would wait until it is nine tenths full, and slow. */
		if (batch->index->members > batch->index->size / 8 * 5)
			batch_index_grow(batch->index, batch->index->size * 2);
	}
	return index;
}

static uint32
intern_id(Batch *batch, TermId id)
{
	*candidate_term(batch) = (BatchTerm){.id = id, .hash = id};
	return intern_candidate(batch);
}

/* Each space is twice as large as the last, up to a limit.  A larger record gets its own. */
static void
make_space(Batch *batch, Size size)
{
	Size usual = (Size) FIRST_SPACE_SIZE << Min(batch->spaces_used, SPACE_DOUBLINGS);

	if (size > usual)
		batch->free_space = MemoryContextAlloc(batch->scratch, size);
	else
	{
		MemoryContext caller = MemoryContextSwitchTo(batch->context);

		if (batch->spaces_used == list_length(batch->spaces))
			batch->spaces = lappend(batch->spaces, palloc(usual));
		batch->free_space = list_nth(batch->spaces, batch->spaces_used++);
		MemoryContextSwitchTo(caller);
	}
	batch->free_size = Max(size, usual);
	batch->memory += batch->free_size;
}

/* pg_dump writes a term's block in hex, as a line that must be under 1 GB. */
static void
check_term_size(const Term *term)
{
	if ((Size) term->text.len + term->tag.len > (Size) MAX_TERM_MEGABYTES << 20)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("term is too long for the local RDF store"),
				errdetail("It starts with \"%.*s\", and has more than %d MB.",
						  pg_mbcliplen(term->text.data, term->text.len, SHOWN_BYTES),
						  term->text.data, MAX_TERM_MEGABYTES),
				errhint("Split it into several literals."));
}

/* "likely" is a term that it often is, which saves hashing it. */
static uint32
intern_term(Batch *batch, const Term *term, uint32 likely)
{
	TermId id = term->kind == TERM_LITERAL ? id_inline_term(term) : UNBOUND_ID;
	IdTag tag;
	Str record;

	if (id != UNBOUND_ID)
		return intern_id(batch, id);
	if (batch->free_size < record_max_size(term))
	{
		check_term_size(term);
		make_space(batch, record_max_size(term));
	}
	tag = id_dictionary_tag(term);
	record = record_write(term, batch->free_space);
	if (id_tag(batch->terms[likely].hash) == tag &&
		str_equal(batch_record(&batch->terms[likely]), record))
		return likely;
	*candidate_term(batch) = (BatchTerm){.hash = record_hash(tag, record, batch->hash_seed),
										 .record = record.data,
										 .size = record.len};
	return intern_candidate(batch);
}

void
batch_reset(Batch *batch, uint64 hash_seed)
{
	MemoryContextReset(batch->scratch);
	batch_index_reset(batch->index);
	memset(batch->recent, 0, sizeof(batch->recent));
	batch->hash_seed = hash_seed;
	batch->memory = 0;
	batch->has_added_graphs = false;
	batch->term_count = batch->quad_count = batch->spaces_used = 0;
	make_space(batch, 0);

	/* The default graph is term 0 and, having the lowest id, will have rank 0. */
	intern_id(batch, DEFAULT_GRAPH_ID);
}

Batch *
batch_create(MemoryContext parent, uint64 hash_seed)
{
	MemoryContext context =
		AllocSetContextCreate(parent, "sparql_fdw write batch", ALLOCSET_DEFAULT_SIZES);
	Batch *batch = MemoryContextAllocZero(context, sizeof(Batch));

	batch->context = context;
	batch->scratch =
		AllocSetContextCreate(context, "sparql_fdw write scratch", ALLOCSET_DEFAULT_SIZES);
	batch->term_capacity = batch->quad_capacity = 16;
	batch->terms = MemoryContextAlloc(context, batch->term_capacity * sizeof(BatchTerm));
	batch->quads = MemoryContextAlloc(context, batch->quad_capacity * sizeof(BatchQuad));
	batch->index = batch_index_create(context, batch->term_capacity, batch);
	batch_reset(batch, hash_seed);
	return batch;
}

static void
add_recent_quad(Batch *batch, bool remove)
{
	BatchQuad *quad;

	if (batch->quad_count == batch->quad_capacity)
	{
		batch->quad_capacity *= 2;
		batch->quads = repalloc(batch->quads, batch->quad_capacity * sizeof(BatchQuad));
	}
	quad = &batch->quads[batch->quad_count++];
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		quad->term[i] = batch->recent[i];
		batch->terms[quad->term[i]].inserted |= !remove;
	}
	if (remove)
		quad->term[QUAD_GRAPH] |= BATCH_REMOVE;
	batch->memory += QUAD_MEMORY;
}

void
batch_add_terms(Batch *batch, const Term quad[QUAD_WIDTH], bool remove)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
		batch->recent[i] =
			quad[i].kind == TERM_UNBOUND ? 0 : intern_term(batch, &quad[i], batch->recent[i]);
	add_recent_quad(batch, remove);
}

void
batch_add_ids(Batch *batch, const TermId quad[QUAD_WIDTH], bool remove)
{
	for (int i = 0; i < QUAD_WIDTH; i++)
	{
		if (batch->terms[batch->recent[i]].id != quad[i])
			batch->recent[i] = intern_id(batch, quad[i]);
	}
	add_recent_quad(batch, remove);
}

void
batch_add_graph(Batch *batch, const Term *graph)
{
	uint32 index = intern_term(batch, graph, 0);

	batch->terms[index].inserted = batch->terms[index].is_added_graph = true;
	batch->has_added_graphs = true;
}

char *
batch_make_room(Batch *batch, int terms, int quads, Size record_bytes)
{
	if (terms > batch->term_capacity)
	{
		batch->terms = repalloc(batch->terms, terms * sizeof(BatchTerm));
		batch->term_capacity = terms;
	}
	if (quads > batch->quad_capacity)
	{
		batch->quads = repalloc(batch->quads, quads * sizeof(BatchQuad));
		batch->quad_capacity = quads;
	}
	if (batch->received == NULL)
		batch->received = MemoryContextAlloc(batch->context, 0);
	if (record_bytes > batch->received_capacity)
	{
		batch->received = repalloc_huge(batch->received, record_bytes);
		batch->received_capacity = record_bytes;
	}
	return batch->received;
}
