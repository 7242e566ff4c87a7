/*
 * quad_scan.c
 *	  A store cursor that also applies what a range cannot.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/exec/quad_scan.h"

void
quad_scan_init(QuadScan *scan, Execution *exec, QuadOrder order, int known, int wanted,
			   const Slot *slots, const GraphScope *graph)
{
	*scan = (QuadScan){.exec = exec, .order = order, .graphs = graph->among};
	scan->positions = quad_order_positions[order];
	scan->nkeys = access_prefix_length(order, known);
	scan->merging = graph_is_merge(graph);
	scan->checks_rows = scan->graphs != NULL;
	if (scan->graphs != NULL)
		wanted |= scan->merging ? ALL_POSITIONS : POSITION_BIT(QUAD_GRAPH);

	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
	{
		scan->same_as[position] = position;
		if (slots == NULL || slots[position].var == NO_VAR || (known & POSITION_BIT(position)))
			continue;
		for (QuadPosition earlier = 0; earlier < position; earlier++)
		{
			if (slots[earlier].var != slots[position].var)
				continue;
			scan->same_as[position] = earlier;
			scan->checks_rows = true;
			wanted |= POSITION_BIT(position) | POSITION_BIT(earlier);
		}
	}
	scan->columns = wanted;
	scan->cursor = store_cursor_open(exec->store, order, wanted);
}

QuadScan *
quad_scan_in_graph(Execution *exec, int known, int wanted, const GraphScope *graph)
{
	QuadScan *scan = palloc(sizeof(QuadScan));
	int constant = POSITION_BIT(QUAD_GRAPH) | POSITION_BIT(QUAD_PREDICATE);

	if (!graph_is_merge(graph))
		known |= POSITION_BIT(QUAD_GRAPH);
	quad_scan_init(scan, exec, access_order(known, known & constant, QUAD_SUBJECT), known, wanted,
				   NULL, graph);
	return scan;
}

static void
put_in_order(const QuadScan *scan, const TermId *ids, int count, TermId *keys)
{
	for (int i = 0; i < count; i++)
		keys[i] = ids[scan->positions[i]];
}

static void
range_keys(const QuadScan *scan, const TermId *ids, int nprefix, IdSpan span, TermId *low,
		   TermId *high)
{
	put_in_order(scan, ids, nprefix, low);
	put_in_order(scan, ids, nprefix, high);
	low[nprefix] = span.low;
	high[nprefix] = span.high;
}

void
quad_scan_find(QuadScan *scan, const TermId *ids)
{
	TermId keys[QUAD_WIDTH];

	put_in_order(scan, ids, scan->nkeys, keys);
	scan->last_triple[0] = UNBOUND_ID;
	store_cursor_seek(scan->cursor, keys, keys, scan->nkeys);
}

void
quad_scan_range(QuadScan *scan, const TermId *ids, int nprefix, IdSpan span)
{
	TermId low[QUAD_WIDTH];
	TermId high[QUAD_WIDTH];

	range_keys(scan, ids, nprefix, span, low, high);
	scan->last_triple[0] = UNBOUND_ID;
	store_cursor_seek(scan->cursor, low, high, nprefix + 1);
}

double
quad_scan_estimate(const QuadScan *scan, const TermId *ids, int nprefix, IdSpan span)
{
	TermId low[QUAD_WIDTH];
	TermId high[QUAD_WIDTH];

	range_keys(scan, ids, nprefix, span, low, high);
	return store_estimate_range(scan->exec->store, scan->order, low, high, nprefix + 1);
}

static bool
row_qualifies(QuadScan *scan, const QuadRun *run, int row)
{
	bool repeats = true;

	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		if (scan->same_as[position] != position &&
			run->column[position][row] != run->column[scan->same_as[position]][row])
			return false;
	if (scan->graphs != NULL && !id_set_contains(scan->graphs, run->column[QUAD_GRAPH][row]))
		return false;
	if (!scan->merging)
		return true;

	/* The graph is the order's last column, so a triple's copies are adjacent. */
	for (int position = 0; position < lengthof(scan->last_triple); position++)
	{
		repeats &= scan->last_triple[position] == run->column[position][row];
		scan->last_triple[position] = run->column[position][row];
	}
	return !repeats;
}

static pg_noinline void
keep_qualifying(QuadScan *scan, QuadRun *run)
{
	RowNumber rows[QUAD_RUN_MAX];
	int count = 0;

	for (int row = 0; row < run->count; row++)
		if (row_qualifies(scan, run, row))
			rows[count++] = (RowNumber) row;
	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
	{
		TermId *kept;

		if (!(scan->columns & POSITION_BIT(position)))
			continue;
		kept = column_reserve(scan->exec, &scan->kept[position], count);
		for (int i = 0; i < count; i++)
			kept[i] = run->column[position][rows[i]];
		run->column[position] = kept;
	}
	run->count = count;
}

bool
quad_scan_next(QuadScan *scan, QuadRun *run)
{
	while (store_cursor_next(scan->cursor, run))
	{
		CHECK_FOR_INTERRUPTS();
		if (scan->checks_rows)
			keep_qualifying(scan, run);
		if (run->count > 0)
			return true;
	}
	return false;
}
