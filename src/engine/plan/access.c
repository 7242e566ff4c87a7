/*
 * access.c
 *	  Which of the store's orders serves a quad pattern.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "engine/plan/access.h"

int
access_prefix_length(QuadOrder order, int positions)
{
	int length = 0;

	while (length < QUAD_WIDTH && (positions & POSITION_BIT(quad_order_positions[order][length])))
		length++;
	return length;
}

QuadOrder
access_order(int known, int constant, QuadPosition sorted_by)
{
	bool graph_first = (known & POSITION_BIT(QUAD_GRAPH)) != 0;
	int nknown = pg_number_of_ones[known];
	QuadOrder best = ORDER_GSPO;
	int best_merit = -1;

	for (QuadOrder order = 0; order < QUAD_ORDER_COUNT; order++)
	{
		const QuadPosition *positions = quad_order_positions[order];
		int merit;

		if ((positions[0] == QUAD_GRAPH) != graph_first ||
			access_prefix_length(order, known) != nknown)
			continue;
		merit = 2 * access_prefix_length(order, constant) +
				(nknown < QUAD_WIDTH && positions[nknown] == sorted_by);
		if (merit > best_merit)
		{
			best = order;
			best_merit = merit;
		}
	}
	return best;
}

int
access_prefix(const Slot *slots, const GraphScope *graph, QuadOrder *order, TermId *prefix)
{
	TermId ids[QUAD_WIDTH];
	int known = 0;
	int length;

	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
	{
		Slot slot = position == QUAD_GRAPH ? graph->slot : slots[position];

		ids[position] = slot.id;
		if (slot.var == NO_VAR && slot.id != UNBOUND_ID)
			known |= POSITION_BIT(position);
	}
	*order = access_order(known, known, QUAD_OBJECT);
	length = access_prefix_length(*order, known);
	for (int i = 0; i < length; i++)
		prefix[i] = ids[quad_order_positions[*order][i]];
	return length;
}
