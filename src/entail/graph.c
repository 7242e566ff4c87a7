/*
 * graph.c
 *	  Reads the asserted triples that entailment starts from.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "entail/graph.h"
#include "term/chars.h"

static QuadOrder
choose_order(const SourceGraph *graph, Triple pattern)
{
	if (pattern.ids[QUAD_SUBJECT] != UNBOUND_ID)
		return graph->is_all_named ? ORDER_SPOG : ORDER_GSPO;
	if (pattern.ids[QUAD_PREDICATE] == UNBOUND_ID && pattern.ids[QUAD_OBJECT] != UNBOUND_ID)
		return graph->is_all_named ? ORDER_OSPG : ORDER_GOSP;
	return graph->is_all_named ? ORDER_POSG : ORDER_GPOS;
}

static bool
visit_range(StoreCursor *cursor, QuadOrder order, const TermId *quad, TripleVisitor visitor,
			void *arg)
{
	TermId keys[QUAD_WIDTH];
	int nkeys = 0;
	QuadRun run;

	while (nkeys < QUAD_WIDTH &&
		   (keys[nkeys] = quad[quad_order_positions[order][nkeys]]) != UNBOUND_ID)
		nkeys++;
	store_cursor_seek(cursor, keys, keys, nkeys);
	while (store_cursor_next(cursor, &run))
	{
		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < run.count; i++)
		{
			if (!visitor(triple_of(run.column[0][i], run.column[1][i], run.column[2][i]), arg))
				return false;
		}
	}
	return true;
}

bool
graph_visit(const SourceGraph *graph, Triple pattern, TripleVisitor visitor, void *arg)
{
	QuadOrder order = choose_order(graph, pattern);
	TermId quad[QUAD_WIDTH] = {pattern.ids[0], pattern.ids[1], pattern.ids[2], UNBOUND_ID};
	StoreCursor *cursor;
	bool goes_on = true;

	if (id_is_local(quad[0]) || id_is_local(quad[1]) || id_is_local(quad[2]))
		return true;
	cursor = store_cursor_open(graph->store, order, (1 << QUAD_GRAPH) - 1);
	if (graph->is_all_named)
		goes_on = visit_range(cursor, order, quad, visitor, arg);
	for (int i = 0; goes_on && i < graph->count; i++)
	{
		quad[QUAD_GRAPH] = graph->names[i];
		goes_on = visit_range(cursor, order, quad, visitor, arg);
	}
	store_cursor_close(cursor);
	return goes_on;
}

static bool
stop_at_once(Triple triple, void *arg)
{
	return false;
}

bool
graph_contains(const SourceGraph *graph, Triple pattern)
{
	return !graph_visit(graph, pattern, stop_at_once, NULL);
}

static bool
add_asserted(Triple triple, void *set)
{
	facts_add(set, triple, FACT_ASSERTED);
	return true;
}

void
graph_load(const SourceGraph *graph, Triple pattern, FactSet *set)
{
	graph_visit(graph, pattern, add_asserted, set);
}

TermId
graph_next_predicate(const SourceGraph *graph, TermId after)
{
	StoreCursor *cursor = store_cursor_open(
		graph->store, graph->is_all_named ? ORDER_POSG : ORDER_GPOS, 1 << QUAD_PREDICATE);
	int skipped = graph->is_all_named;
	TermId lowest = MAX_TERM_ID;

	for (int i = 0; i < graph->count + skipped; i++)
	{
		TermId name = graph->is_all_named ? UNBOUND_ID : graph->names[i];
		TermId low[] = {name, after + 1};
		TermId high[] = {name, lowest};
		QuadRun run;

		CHECK_FOR_INTERRUPTS();
		store_cursor_seek(cursor, low + skipped, high + skipped, 2 - skipped);
		if (store_cursor_next(cursor, &run))
			lowest = run.column[QUAD_PREDICATE][0];
	}
	store_cursor_close(cursor);
	return lowest == MAX_TERM_ID ? UNBOUND_ID : lowest;
}

bool
graph_is_membership_property(Store *store, TermId predicate)
{
	Term term;
	Str number;

	if (!store_lookup(store, predicate, &term) || !str_starts_with(term.text, STR(RDF_NS "_")))
		return false;
	number = str_skip(term.text, STR(RDF_NS "_").len);
	for (int i = 0; i < number.len; i++)
	{
		if (!chars_is_digit(number.data[i]))
			return false;
	}
	return number.len > 0 && number.data[0] != '0';
}
