/*
 * lookup_access.c
 *	  Chooses, batch by batch, between an index join, a merge join and a hash join.
 *
 * Few keys are sought one at a time.  Keys that lie close together, as they do when the input is
 * sorted, are matched with one scan from the least to the greatest.  Once the work so far would
 * have paid for reading all of the pattern's quads, they are read and kept.  So a wrong estimate
 * costs no more than a few times the best method.
 */
#include "postgres.h"

#include <float.h>

#include "miscadmin.h"

#include "engine/exec/lookup_access.h"
#include "engine/exec/window_cache.h"
#include "engine/settings.h"

#define WINDOW_ROW_COST 1.5

/* One that is too large to keep is also built in fresh memory, every time. */
#define HUGE_WINDOW_ROW_COST 10.0

/* Fewer keys than this are not worth an estimate. */
#define MIN_WINDOW_KEYS 16

/* Reading only the objects that pass must save this much to be worth losing a useful order. */
#define SPAN_FRACTION 0.3

/* How many times the work done so far may be staked on an estimate. */
#define TRUST 8

static const IdSpan every_id = {0, MAX_TERM_ID};

static bool
spans_pay(Execution *exec, const LookupPattern *pattern, int known)
{
	const Step *step = pattern->step;

	if (step->node->spans == NIL || (known & TRIPLE_POSITIONS & ~POSITION_BIT(QUAD_PREDICATE)) != 0)
		return false;
	return step->sorted_by != pattern->slots[QUAD_SUBJECT].var ||
		   step->node->estimate->rows <
			   SPAN_FRACTION * estimate_objects(exec->store, step->node, every_id);
}

/* Failing the planner's wish, equal values side by side help GROUP BY and DISTINCT. */
static QuadPosition
preferred_sort(const LookupPattern *pattern, int known)
{
	VarId wish = pattern->step->sorted_by;

	for (QuadPosition position = 0; position < QUAD_WIDTH && wish != NO_VAR; position++)
		if (pattern->slots[position].var == wish)
			return position;
	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		if (pattern->wanted & ~known & POSITION_BIT(position))
			return position;
	return QUAD_SUBJECT;
}

LookupAccess *
lookup_access_create(Execution *exec, const LookupPattern *pattern, int known)
{
	LookupAccess *access = palloc0(sizeof(LookupAccess));
	const Logical *quad = pattern->step->node;
	QuadOrder order;

	access->spans = spans_pay(exec, pattern, known) ? quad->spans : NIL;
	order = access_order(known, pattern->constant,
						 access->spans != NIL ? QUAD_OBJECT : preferred_sort(pattern, known));
	access->known = known;
	access->nprefix = access_prefix_length(order, pattern->constant);
	access->whole_rows = -1;
	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		access->ids[position] = pattern->slots[position].id;
	quad_scan_init(&access->scan, exec, order, known, pattern->wanted & ~known, pattern->slots,
				   &quad->graph);

	access->window_columns = access->scan.columns;
	for (int i = access->nprefix; i < access->scan.nkeys; i++)
		access->window_columns |= POSITION_BIT(access->scan.positions[i]);
	return access;
}

/* Seeks read only the columns that they return, but a window needs the keys as well. */
static QuadScan *
window_scan(LookupAccess *access, const LookupPattern *pattern)
{
	QuadScan *scan = &access->scan;

	if (scan->columns != access->window_columns)
		quad_scan_init(scan, scan->exec, scan->order, access->known, access->window_columns,
					   pattern->slots, &pattern->step->node->graph);
	return scan;
}

static const Window *
merge_window(LookupAccess *access, const LookupPattern *pattern, IdSpan keys, double expected_rows)
{
	QuadScan *scan = window_scan(access, pattern);
	Size max_bytes = get_hash_memory_limit();

	if (window_bytes(scan, expected_rows) > max_bytes)
		return NULL;
	quad_scan_range(scan, access->ids, access->nprefix, keys);
	if (!window_fill(&access->merged, scan, scan->positions[access->nprefix], expected_rows,
					 max_bytes))
		return NULL;
	return &access->merged;
}

/* "outlook" is the work that is expected without it. */
static const Window *
whole_window(LookupAccess *access, const LookupPattern *pattern, double outlook)
{
	double row_cost = WINDOW_ROW_COST;

	if (access->whole_rows < 0)
		access->whole_rows =
			quad_scan_estimate(&access->scan, access->ids, access->nprefix, every_id);
	if (access->whole_rows * sizeof(TermId) > engine_join_cache_size * 1024.0)
		row_cost = HUGE_WINDOW_ROW_COST;
	if (outlook < access->whole_rows * row_cost)
		return NULL;
	access->whole = window_cache_fill(window_scan(access, pattern), access->ids, access->nprefix,
									  access->whole_rows);
	access->whole_rows = DBL_MAX / 4;
	return access->whole;
}

static IdSpan
key_span(const TermId *keys, int count)
{
	IdSpan span = {keys[0], keys[0]};

	for (int i = 1; i < count; i++)
	{
		span.low = Min(span.low, keys[i]);
		span.high = Max(span.high, keys[i]);
	}
	return span;
}

static const Window *
choose_window(LookupAccess *access, const LookupPattern *pattern, const TermId *keys, int count)
{
	double seeking = count * SEEK_COST;
	double merging = DBL_MAX;
	double span_rows = 0;
	IdSpan span = every_id;
	double cost;

	if (engine_enable_hash_join && access->spent == 0)
		access->whole =
			window_cache_find(&access->scan, access->ids, access->nprefix, access->window_columns);
	if (access->whole != NULL)
		return access->whole;

	if (count >= MIN_WINDOW_KEYS && engine_enable_merge_join)
	{
		span = key_span(keys, count);
		span_rows = quad_scan_estimate(&access->scan, access->ids, access->nprefix, span);
		merging = span_rows * WINDOW_ROW_COST;
	}

	/* A merge that moves on with each batch reads no more than a whole window would. */
	cost = merging < seeking && keys[0] == span.low && keys[count - 1] == span.high ?
			   merging / 2 :
			   Min(seeking, merging);
	access->spent += cost + 1;
	if (engine_enable_hash_join && access->spent >= MIN_WINDOW_KEYS * SEEK_COST)
	{
		/* The planner's estimate is believed only so far, since a LIMIT may cut the input short. */
		double planned = Min(cost / count * pattern->step->input->rows, access->spent * TRUST);

		if (whole_window(access, pattern, Max(access->spent, planned)) != NULL)
			return access->whole;
	}
	return merging < seeking ? merge_window(access, pattern, span, span_rows) : NULL;
}

bool
lookup_access_use_window(LookupAccess *access, const LookupPattern *pattern, const Batch *in,
						 int first, int end)
{
	const QuadScan *scan = &access->scan;
	const TermId *keys;
	QuadPosition position;

	if (access->nprefix == scan->nkeys)
		return false;
	position = scan->positions[access->nprefix];
	keys = in->column[pattern->slots[position].var] + first;
	access->window = choose_window(access, pattern, keys, end - first);
	if (access->window == NULL)
		return false;

	if (access->ranges == NULL)
		access->ranges = palloc(BATCH_ROWS * sizeof(WindowRange));
	window_find(access->window, position, keys, end - first, access->ranges + first);
	for (int i = access->nprefix + 1; i < scan->nkeys; i++)
	{
		const Slot *slot = &pattern->slots[scan->positions[i]];
		const TermId *column = access->window->column[scan->positions[i]];

		for (int row = first; row < end; row++)
			access->ranges[row] =
				window_narrow(column, access->ranges[row],
							  slot->var == NO_VAR ? slot->id : in->column[slot->var][row]);
	}
	return true;
}
