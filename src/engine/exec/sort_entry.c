/*
 * sort_entry.c
 *	  Rows with their ORDER BY keys decoded, and their order.
 *
 * A full comparison follows three pointers, and then passes over the namespace that most IRIs
 * share.  So entries are sorted by a digest of the first thing in which they differ, and each group
 * that ties is sorted in the same way.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bswap.h"

#include "engine/exec/sort_entry.h"

/* Fewer entries, or those that have tied so many times, are simply compared. */
#define FEW_ENTRIES 8
#define MAX_DEPTH 24

static inline bool
needs_decoding(TermId id)
{
	return id != UNBOUND_ID && !id_is_inline(id);
}

void
sort_entries_load(const SortLayout *layout, const TermId *rows, int count, SortEntry *entries)
{
	Size row_size = layout->width * sizeof(TermId);
	TermId *copy = palloc(count * row_size);
	Value **pointers = palloc0((Size) count * layout->nkeys * sizeof(Value *));
	TermId *ids = palloc((Size) count * layout->nkeys * sizeof(TermId));
	Value *values;
	int nids = 0;

	memcpy(copy, rows, count * row_size);
	for (int i = 0; i < count; i++)
	{
		entries[i].row = copy + (Size) i * layout->width;
		entries[i].values = pointers + (Size) i * layout->nkeys;
		for (int key = 0; key < layout->nkeys; key++)
			if (needs_decoding(entries[i].row[key]))
				ids[nids++] = entries[i].row[key];
	}

	values = palloc(nids * sizeof(Value));
	termspace_decode_values(layout->terms, ids, nids, values);
	for (int i = 0; i < count && nids > 0; i++)
		for (int key = 0; key < layout->nkeys; key++)
			if (needs_decoding(entries[i].row[key]))
				entries[i].values[key] = values++;
	pfree(ids);
}

static Value *
key_value(const SortEntry *entry, int key, Value *room)
{
	if (entry->values[key] != NULL)
		return entry->values[key];
	id_inline_to_value(entry->row[key], room);
	return room;
}

int
sort_entry_compare(const SortLayout *layout, const SortEntry *a, const SortEntry *b)
{
	for (int key = 0; key < layout->nkeys; key++)
	{
		TermId x = a->row[key];
		TermId y = b->row[key];
		Value room[2];
		int order;

		if (x == y)
			continue;
		if (x == UNBOUND_ID || y == UNBOUND_ID || (id_is_inline(x) && id_tag(x) == id_tag(y)))
			order = x < y ? -1 : 1;
		else
			order = value_order(key_value(a, key, &room[0]), key_value(b, key, &room[1]));
		if (order != 0)
			return (order < 0) != layout->descending[key] ? -1 : 1;
	}
	return (a->row[layout->nkeys] > b->row[layout->nkeys]) -
		   (a->row[layout->nkeys] < b->row[layout->nkeys]);
}

#define ST_SORT quicksort_entries
#define ST_ELEMENT_TYPE SortEntry
#define ST_COMPARE_ARG_TYPE const SortLayout
#define ST_COMPARE(a, b, layout) sort_entry_compare(layout, a, b)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

#define ST_SORT quicksort_digests
#define ST_ELEMENT_TYPE SortEntry
#define ST_COMPARE(a, b) id_compare(&(a)->digest, &(b)->digest)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

static inline bool
tie_on(const SortEntry *entries, Size count, int column)
{
	for (Size i = 1; i < count; i++)
		if (entries[i].row[column] != entries[0].row[column])
			return false;
	return true;
}

static bool
share_tag(const SortEntry *entries, Size count, int key)
{
	for (Size i = 1; i < count; i++)
		if (id_tag(entries[i].row[key]) != id_tag(entries[0].row[key]))
			return false;
	return true;
}

/* These two return whether the digests differ. */
static bool
digest_ranks(SortEntry *entries, Size count, int key)
{
	bool differ = false;

	for (Size i = 0; i < count; i++)
	{
		Value room;

		CHECK_FOR_INTERRUPTS();
		entries[i].digest = entries[i].row[key] == UNBOUND_ID ?
								0 :
								value_order_rank(key_value(&entries[i], key, &room));
		differ |= entries[i].digest != entries[0].digest;
	}
	return differ;
}

/* The keys are of one rank.  A text that ends ties with one that goes on with NULs, for now. */
static bool
digest_texts(SortEntry *entries, Size count, int key)
{
	const Value *first = entries[0].values[key];
	bool differ = false;
	int shared = PG_INT32_MAX;

	if (first == NULL || !value_orders_by_text(first))
		return false;
	for (Size i = 0; i < count; i++)
		shared = str_shared_length(first->term.text, entries[i].values[key]->term.text, shared);
	for (Size i = 0; i < count; i++)
	{
		Str rest = str_skip(entries[i].values[key]->term.text, shared);
		uint64 bytes = 0;

		CHECK_FOR_INTERRUPTS();
		if (rest.len > 0)
			memcpy(&bytes, rest.data, Min(rest.len, sizeof(bytes)));
		entries[i].digest = pg_ntoh64(bytes);
		differ |= entries[i].digest != entries[0].digest;
	}
	return differ;
}

/* False if no digest of this key tells any two entries apart. */
static bool
set_digests(SortEntry *entries, Size count, int key)
{
	TermId first = entries[0].row[key];

	if (id_tag(first) == ID_TYPED || !share_tag(entries, count, key))
		return digest_ranks(entries, count, key) || digest_texts(entries, count, key);
	if (!id_is_inline(first))
		return digest_texts(entries, count, key);
	for (Size i = 0; i < count; i++)
		entries[i].digest = entries[i].row[key];
	return true;
}

/* The entries tie on the keys before "key". */
static void
sort_from_key(const SortLayout *layout, SortEntry *entries, Size count, int key, int depth)
{
	while (key < layout->nkeys && tie_on(entries, count, key))
		key++;
	if (count < FEW_ENTRIES || depth == MAX_DEPTH || key == layout->nkeys ||
		!set_digests(entries, count, key))
	{
		quicksort_entries(entries, count, layout);
		return;
	}

	for (Size i = 0; i < count && layout->descending[key]; i++)
		entries[i].digest = ~entries[i].digest;
	quicksort_digests(entries, count);
	for (Size start = 0, end = 1; start < count; start = end++)
	{
		while (end < count && entries[end].digest == entries[start].digest)
			end++;
		if (end - start > 1)
			sort_from_key(layout, entries + start, end - start, key, depth + 1);
	}
}

void
sort_entries(const SortLayout *layout, SortEntry *entries, Size count)
{
	sort_from_key(layout, entries, count, 0, 0);
}
