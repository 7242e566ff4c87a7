/*
 * dictionary.c
 *	  From ids to terms, and from terms to ids.
 */
#include "postgres.h"

#include "store/dictionary.h"

Str
record_write(const Term *term, char *out)
{
	char *at = out;

	*at++ = (char) term->datatype;
	at = save_varint(at, term->tag.len);
	if (term->tag.len > 0)
		memcpy(at, term->tag.data, term->tag.len);
	at += term->tag.len;
	if (term->text.len > 0)
		memcpy(at, term->text.data, term->text.len);
	return str_make(out, (int) (at - out) + term->text.len);
}

static Term
record_to_term(IdTag tag, Str record)
{
	const char *end = record.data + record.len;
	uint64 tag_length;
	const char *at = load_varint(record.data + 1, end, &tag_length);

	if (at == NULL || tag_length > (uint64) (end - at))
		report_damage("A term in the dictionary is malformed.");
	return (Term){.kind = tag == ID_BLANK ? TERM_BLANK :
						  tag == ID_IRI	  ? TERM_IRI :
											TERM_LITERAL,
				  .datatype = (Datatype) (uint8) record.data[0],
				  .text = str_make(at + tag_length, (int) (end - at - tag_length)),
				  .tag = str_make(at, (int) tag_length)};
}

static inline uint64
stir(uint64 state, uint64 word)
{
	state = (state ^ word) * UINT64CONST(0x9E3779B97F4A7C15);
	return state ^ state >> 29;
}

/*
 * This is part of the format, so it cannot be PostgreSQL's hash, which depends on the byte order.
 * Four lanes keep the multiplier busy.
 */
uint64
record_hash(IdTag tag, Str record, uint64 seed)
{
	const char *at = record.data;
	int left = record.len;
	uint64 hash = stir(seed, record.len);
	uint64 last = 0;

	if (left >= 32)
	{
		uint64 lanes[4] = {hash, stir(hash, 1), stir(hash, 2), stir(hash, 3)};

		for (; left >= 32; at += 32, left -= 32)
		{
			lanes[0] = stir(lanes[0], load_uint64(at));
			lanes[1] = stir(lanes[1], load_uint64(at + 8));
			lanes[2] = stir(lanes[2], load_uint64(at + 16));
			lanes[3] = stir(lanes[3], load_uint64(at + 24));
		}
		hash = stir(stir(stir(stir(hash, lanes[0]), lanes[1]), lanes[2]), lanes[3]);
	}
	for (; left > 8; at += 8, left -= 8)
		hash = stir(hash, load_uint64(at));
	if (record.len >= 8)
		last = load_uint64(record.data + record.len - 8);
	else
	{
		for (int i = 0; i < left; i++)
			last = last << 8 | (uint8) at[i];
	}
	return id_make(tag, stir(stir(hash, last), seed) >> (64 - HASH_BITS));
}

static _Noreturn void
report_missing_term(TermId id)
{
	report_damage("Term %llx is missing from the dictionary.", (unsigned long long) id);
}

/* A palloc'd record, with no data if the dictionary lacks the id. */
static Str
dictionary_record(Store *store, TermId id)
{
	Key floor = {{id - Min(id_payload(id), CHUNK_MAX_TERMS - 1)}};
	const CachedRow *row;

	if (store->state.terms == 0)
		return str_make(NULL, 0);
	row = store_find_row(store, TREE_DICTIONARY, &floor, &(Key){{id}});
	if (row == NULL)
		return str_make(NULL, 0);
	return chunk_record(row->data, row->size, (int) (id - row->low.column[0]));
}

bool
dictionary_confirm(Store *store, TermId id, Str record)
{
	Str stored = dictionary_record(store, id);
	bool equal;

	if (stored.data == NULL)
	{
		if (!cursor_find(store, TREE_DROPPED_TERMS, &id, 1, NULL))
			report_missing_term(id);
		return false;
	}
	equal = str_equal(stored, record);
	pfree(unconstify(char *, stored.data));
	return equal;
}

void
dictionary_check(Store *store, TermId id)
{
	Str record = dictionary_record(store, id);

	if (record.data == NULL)
		report_missing_term(id);
	(void) record_to_term(id_tag(id), record);
	pfree(unconstify(char *, record.data));
}

static TermId
dictionary_find(Store *store, IdTag tag, Str record)
{
	uint64 hash = record_hash(tag, record, store->state.hash_seed);
	StoreCursor *cursor = cursor_on_prefix(store, TREE_TERM_HASHES, &hash, 1);
	QuadRun run;

	while (store_cursor_next(cursor, &run))
	{
		for (int i = 0; i < run.count; i++)
		{
			if (dictionary_confirm(store, run.column[1][i], record))
				return run.column[1][i];
		}
	}
	return UNBOUND_ID;
}

static TermId
search_for_term(Store *store, const Term *term)
{
	char *buffer = palloc(record_max_size(term));
	TermId id = dictionary_find(store, id_dictionary_tag(term), record_write(term, buffer));

	pfree(buffer);
	return id;
}

static TermId
find_iri(Store *store, const Term *term)
{
	TermId id;

	if (store->state.terms == 0)
		return UNBOUND_ID;
	id = cache_find_iri(store->cache, store->cache_version, term->text);
	if (id == UNBOUND_ID && (id = search_for_term(store, term)) != UNBOUND_ID)
		cache_add_iri(store->cache, store->cache_version, term->text, id);
	return id;
}

TermId
store_find_term(Store *store, const Term *term)
{
	TermId id;

	if (term->kind == TERM_UNBOUND)
		return UNBOUND_ID;
	if (term->kind == TERM_IRI)
		return find_iri(store, term);
	id = id_inline_term(term);
	return id != UNBOUND_ID ? id : search_for_term(store, term);
}

bool
store_lookup(Store *store, TermId id, Term *term)
{
	Str record = dictionary_record(store, id);

	if (record.data != NULL)
		*term = record_to_term(id_tag(id), record);
	return record.data != NULL;
}

void
store_decode(Store *store, const TermId *ids, int count, Term *terms)
{
	for (int i = 0; i < count; i++)
	{
		TermId id = ids[i];

		if (i > 0 && id == ids[i - 1])
			terms[i] = terms[i - 1];
		else if (id_is_inline(id))
			terms[i] = id_inline_to_term(id);
		else if (id_tag(id) == ID_NONE || id_is_local(id))
			terms[i] = (Term){0};
		else if (!store_lookup(store, id, &terms[i]))
			report_missing_term(id);
	}
}

uint64
store_last_number(const Store *store, IdTag tag)
{
	return store->state.last_number[tag];
}
