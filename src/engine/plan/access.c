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
