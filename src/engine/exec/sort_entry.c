/*
 * sort_entry.c
 *	  Rows with their ORDER BY keys decoded, and their order.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/exec/sort_entry.h"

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

void
sort_entries(const SortLayout *layout, SortEntry *entries, Size count)
{
	quicksort_entries(entries, count, layout);
}
