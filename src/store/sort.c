/*
 * sort.c
 *	  Sorts a batch into each order.
 *
 * Ids are replaced by their ranks, so that a column is sorted in one counting pass.  A pass is
 * stable, so it turns one order into another, and leaves the changes of a quad in their sequence.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "store/batch.h"

#define RADIX_BITS 11
#define RADIX_SIZE (1 << RADIX_BITS)

/* For fewer items, clearing the counters takes longer than an insertion sort. */
#define RADIX_MIN_ITEMS 64

typedef struct Sorter
{
	ChangeStream stream;
	OrderConsumer consume;
	void *arg;
	TermId *ids; /* by rank */
	uint32 rank_count;
	uint32 *counters;
	int count;
	bool has_named;	 /* any graph but the default */
	bool has_graphs; /* more than one */

	/* The order that is being read. */
	const BatchQuad *next;
	const BatchQuad *end;
	QuadOrder order;
	Change change;
} Sorter;

/* Turns counts into starting positions. */
static void
accumulate(uint32 *counters, uint32 count)
{
	uint32 total = 0;

	CHECK_FOR_INTERRUPTS();
	for (uint32 i = 0; i < count; i++)
	{
		uint32 here = counters[i];

		counters[i] = total;
		total += here;
	}
}

static void
insertion_sort(SortItem *items, int count)
{
	for (int i = 1; i < count; i++)
	{
		SortItem item = items[i];
		int at = i;

		for (; at > 0 && items[at - 1].value > item.value; at--)
			items[at] = items[at - 1];
		items[at] = item;
	}
}

void
sort_items(SortItem *items, int count)
{
	SortItem *scratch;
	SortItem *from = items;
	uint64 varying = 0;

	if (count < RADIX_MIN_ITEMS)
	{
		insertion_sort(items, count);
		return;
	}
	for (int i = 1; i < count; i++)
		varying |= items[i].value ^ items[0].value;
	scratch = palloc(count * sizeof(SortItem));
	for (int shift = 0; shift < 64; shift += RADIX_BITS)
	{
		SortItem *to = from == items ? scratch : items;
		uint32 counters[RADIX_SIZE] = {0};

		if ((varying >> shift) % RADIX_SIZE == 0)
			continue;
		for (int i = 0; i < count; i++)
			counters[(from[i].value >> shift) % RADIX_SIZE]++;
		accumulate(counters, RADIX_SIZE);
		for (int i = 0; i < count; i++)
			to[counters[(from[i].value >> shift) % RADIX_SIZE]++] = from[i];
		from = to;
	}
	if (from != items)
		memcpy(items, from, count * sizeof(SortItem));
	pfree(scratch);
}

static inline uint32
rank_at(const BatchQuad *quad, QuadPosition position)
{
	return quad->term[position] & ~BATCH_REMOVE;
}

/* Returns the rank of each term, in which terms that the store lacks have BATCH_REMOVE. */
static uint32 *
rank_terms(Sorter *sorter, const Batch *batch)
{
	SortItem *items = palloc(batch->term_count * sizeof(SortItem));
	uint32 *ranks = palloc(batch->term_count * sizeof(uint32));

	for (int i = 0; i < batch->term_count; i++)
		items[i] = (SortItem){batch->terms[i].id, i};
	sort_items(items, batch->term_count);
	sorter->ids = palloc(batch->term_count * sizeof(TermId));
	for (int i = 0; i < batch->term_count; i++)
	{
		TermId id = items[i].value;

		/* A term may have come both as an id and as a record. */
		if (id != UNBOUND_ID && (i == 0 || id != items[i - 1].value))
			sorter->ids[sorter->rank_count++] = id;
		ranks[items[i].index] = id == UNBOUND_ID ? BATCH_REMOVE : sorter->rank_count - 1;
	}
	pfree(items);
	return ranks;
}

/* Also leaves out deletions of quads with a term that the store lacks. */
static void
rank_quads(Sorter *sorter, Batch *batch)
{
	uint32 *ranks = rank_terms(sorter, batch);

	for (int i = 0; i < batch->quad_count; i++)
	{
		BatchQuad quad;
		uint32 flags = 0;

		for (int position = 0; position < QUAD_WIDTH; position++)
		{
			quad.term[position] = ranks[rank_at(&batch->quads[i], position)];
			flags |= quad.term[position];
		}
		if (flags & BATCH_REMOVE)
			continue;
		sorter->has_named |= quad.term[QUAD_GRAPH] != 0;
		sorter->has_graphs |=
			sorter->count > 0 && quad.term[QUAD_GRAPH] != rank_at(&batch->quads[0], QUAD_GRAPH);
		quad.term[QUAD_GRAPH] |= batch->quads[i].term[QUAD_GRAPH] & BATCH_REMOVE;
		batch->quads[sorter->count++] = quad;
	}
	pfree(ranks);
}

static void
sort_by(Sorter *sorter, QuadPosition position, const BatchQuad *from, BatchQuad *to)
{
	uint32 *counters = sorter->counters;
	int count = sorter->count;

	memset(counters, 0, sorter->rank_count * sizeof(uint32));
	for (int i = 0; i < count; i++)
		counters[rank_at(&from[i], position)]++;
	accumulate(counters, sorter->rank_count);
	for (int i = 0; i < count; i++)
		to[counters[rank_at(&from[i], position)]++] = from[i];
}

/* Of several changes to one quad, keeps the last. */
static void
drop_superseded(Sorter *sorter, BatchQuad *quads)
{
	int kept = 0;

	for (int i = 0; i < sorter->count; i++)
	{
		if (kept > 0 && memcmp(&quads[kept - 1], &quads[i], QUAD_GRAPH * sizeof(uint32)) == 0 &&
			rank_at(&quads[kept - 1], QUAD_GRAPH) == rank_at(&quads[i], QUAD_GRAPH))
			kept--;
		quads[kept++] = quads[i];
	}
	sorter->count = kept;
}

static const Change *
next_sorted(ChangeStream *stream)
{
	Sorter *sorter = (Sorter *) stream;
	const QuadPosition *positions = quad_order_positions[sorter->order];

	while (sorter->next < sorter->end)
	{
		const BatchQuad *quad = sorter->next++;

		if (order_is_named_only(sorter->order) && rank_at(quad, QUAD_GRAPH) == 0)
			continue;
		for (int i = 0; i < QUAD_WIDTH; i++)
			sorter->change.key.column[i] = sorter->ids[rank_at(quad, positions[i])];
		sorter->change.remove = (quad->term[QUAD_GRAPH] & BATCH_REMOVE) != 0;
		return &sorter->change;
	}
	return NULL;
}

/* The quads are sorted as the order is, but with the graph last. */
static void
emit(Sorter *sorter, QuadOrder order, const BatchQuad *quads, BatchQuad *scratch)
{
	if (order_is_named_only(order) && !sorter->has_named)
		return;
	if (!order_is_named_only(order) && sorter->has_graphs)
	{
		sort_by(sorter, QUAD_GRAPH, quads, scratch);
		quads = scratch;
	}
	sorter->order = order;
	sorter->next = quads;
	sorter->end = quads + sorter->count;
	sorter->consume(sorter->arg, order, &sorter->stream);
}

void
batch_sort(Batch *batch, OrderConsumer consume, void *arg)
{
	Sorter sorter = {.stream = {next_sorted}, .consume = consume, .arg = arg};
	BatchQuad *a = batch->quads;
	BatchQuad *b;
	BatchQuad *scratch;

	rank_quads(&sorter, batch);
	sorter.counters = palloc(sorter.rank_count * sizeof(uint32));
	b = palloc(sorter.count * sizeof(BatchQuad));
	scratch = sorter.has_graphs ? palloc(sorter.count * sizeof(BatchQuad)) : NULL;

	if (sorter.has_graphs)
		sort_by(&sorter, QUAD_GRAPH, a, scratch);
	sort_by(&sorter, QUAD_OBJECT, sorter.has_graphs ? scratch : a, b);
	sort_by(&sorter, QUAD_PREDICATE, b, a);
	sort_by(&sorter, QUAD_SUBJECT, a, b);
	drop_superseded(&sorter, b);
	emit(&sorter, ORDER_GSPO, b, scratch);
	emit(&sorter, ORDER_SPOG, b, scratch);

	sort_by(&sorter, QUAD_PREDICATE, b, a);
	emit(&sorter, ORDER_GPSO, a, scratch);

	sort_by(&sorter, QUAD_OBJECT, b, a);
	emit(&sorter, ORDER_GOSP, a, scratch);
	emit(&sorter, ORDER_OSPG, a, scratch);

	sort_by(&sorter, QUAD_PREDICATE, a, b);
	emit(&sorter, ORDER_GPOS, b, scratch);
	emit(&sorter, ORDER_POSG, b, scratch);
}
