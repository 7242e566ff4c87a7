/*
 * lookup.c
 *	  Joins its input with a quad pattern, keeping the input's order.
 *
 * A row that leaves one of the pattern's variables unbound needs another index than one that
 * binds it, so each batch is taken in stretches of rows that bind the same positions.
 */
#include "postgres.h"

#include "engine/exec/joiner.h"
#include "engine/exec/lookup_access.h"

/* A run this long is passed on as it lies, rather than copied to fill a batch. */
#define MIN_SHARED_RUN 128

#define NO_MATCH PG_UINT32_MAX

typedef struct Lookup
{
	Joiner base;
	LookupPattern pattern;
	JoinMode mode;
	const Matches *settled;
	int certain; /* the positions that every row binds, constants included */
	int uncertain;
	LookupAccess *accesses[ALL_POSITIONS + 1];
	ColumnBuffer results[QUAD_WIDTH];

	int stretch_end;
	LookupAccess *access;
	bool in_window;
	int produced; /* the positions that this stretch binds */

	/* While seeking for the current row. */
	bool seeking;
	bool matched;
	int next_span;
	QuadRun run; /* what is left of it */
} Lookup;

static int
known_positions(const Lookup *self, int row)
{
	int known = self->certain;

	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		if ((self->uncertain & POSITION_BIT(position)) &&
			batch_column(self->base.in, self->pattern.slots[position].var)[row] != UNBOUND_ID)
			known |= POSITION_BIT(position);
	return known;
}

static void
begin_stretch(Lookup *self)
{
	int known = known_positions(self, self->base.row);
	int end = self->uncertain == 0 ? self->base.in->count : self->base.row + 1;

	while (end < self->base.in->count && known_positions(self, end) == known)
		end++;
	if (self->accesses[known] == NULL)
		self->accesses[known] = lookup_access_create(self->base.op.exec, &self->pattern, known);
	self->access = self->accesses[known];
	self->stretch_end = end;
	self->produced = self->pattern.wanted & ~known;
	self->seeking = false;
	self->in_window =
		lookup_access_use_window(self->access, &self->pattern, self->base.in, self->base.row, end);
}

static inline bool
row_is_settled(const Lookup *self, int row)
{
	return self->settled != NULL &&
		   self->settled->found[self->base.in->column[self->settled->row_var][row]];
}

static const Batch *
make_output(Lookup *self, const RowNumber *rows, int count, const TermId *const *columns)
{
	Batch *out = &self->base.op.out;

	if (count == 0)
		return NULL;
	operator_carry(&self->base.op, self->base.in, rows, count);
	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		if (self->produced & POSITION_BIT(position))
			out->column[self->pattern.slots[position].var] =
				columns != NULL ? columns[position] : self->results[position].ids;
	return out;
}

/* Pairs input rows with rows of the window, until either runs out or a batch is full. */
static int
pair_with_window(Lookup *self, RowNumber *rows, uint32 *matches)
{
	WindowRange *ranges = self->access->ranges;
	bool keep_unmatched = self->mode == JOIN_MODE_LEFT;
	int end = self->stretch_end;
	int row = self->base.row;
	int count = 0;

	if (self->mode == JOIN_MODE_SEMI || self->mode == JOIN_MODE_ANTI)
	{
		for (; row < end; row++)
		{
			rows[count] = (RowNumber) row;
			count += (ranges[row].start < ranges[row].end) == (self->mode == JOIN_MODE_SEMI);
		}
	}
	for (; row < end && count < BATCH_ROWS; row++)
	{
		WindowRange range = ranges[row];
		uint32 size = range.end - range.start;

		if (likely(size <= 1))
		{
			rows[count] = (RowNumber) row;
			matches[count] = size == 1 ? range.start : NO_MATCH;
			count += size == 1 || keep_unmatched;
			continue;
		}
		if (row_is_settled(self, row))
			continue;
		size = Min(size, (uint32) (BATCH_ROWS - count));
		for (uint32 i = 0; i < size; i++)
		{
			rows[count + (Size) i] = (RowNumber) row;
			matches[count + (Size) i] = range.start + i;
		}
		count += (int) size;
		range.start += size;
		if (range.start < range.end)
		{
			ranges[row] = range;
			break;
		}
	}
	self->base.row = row;
	return count;
}

static const Batch *
join_with_window(Lookup *self)
{
	RowNumber rows[BATCH_ROWS];
	uint32 matches[BATCH_ROWS];
	int count = pair_with_window(self, rows, matches);

	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
	{
		const TermId *source = self->access->window->column[position];
		TermId *result;

		if (!(self->produced & POSITION_BIT(position)))
			continue;
		result = column_reserve(self->base.op.exec, &self->results[position], count);
		for (int i = 0; i < count; i++)
			result[i] = matches[i] != NO_MATCH ? source[matches[i]] : UNBOUND_ID;
	}
	return make_output(self, rows, count, NULL);
}

/* Takes the current row's keys, and returns whether they are those of the last seek. */
static inline bool
load_keys(Lookup *self)
{
	LookupAccess *access = self->access;
	bool same = true;

	for (int i = access->nprefix; i < access->scan.nkeys; i++)
	{
		QuadPosition position = access->scan.positions[i];
		VarId var = self->pattern.slots[position].var;

		if (var == NO_VAR)
			continue;
		same &= access->ids[position] == self->base.in->column[var][self->base.row];
		access->ids[position] = self->base.in->column[var][self->base.row];
	}
	return same;
}

static void
begin_seek(Lookup *self)
{
	LookupAccess *access = self->access;

	self->seeking = true;
	self->matched = false;
	self->run.count = 0;
	self->next_span = 1;
	if (access->spans == NIL)
		quad_scan_find(&access->scan, access->ids);
	else
		quad_scan_range(&access->scan, access->ids, access->scan.nkeys,
						*(IdSpan *) linitial(access->spans));
}

static bool
next_run(Lookup *self)
{
	LookupAccess *access = self->access;

	while (!quad_scan_next(&access->scan, &self->run))
	{
		self->run.count = 0;
		if (self->next_span >= list_length(access->spans))
			return false;
		quad_scan_range(&access->scan, access->ids, access->scan.nkeys,
						*(IdSpan *) list_nth(access->spans, self->next_span++));
	}
	self->matched = true;
	return true;
}

/* Appends "count" copies of the current row, taking what it binds from the columns. */
static inline int
append_rows(Lookup *self, RowNumber *rows, int filled, int count, const TermId **columns)
{
	for (int i = 0; i < count; i++)
		rows[filled + i] = (RowNumber) self->base.row;
	for (QuadPosition position = 0; position < QUAD_WIDTH && columns != NULL; position++)
	{
		TermId *result;

		if (!(self->produced & POSITION_BIT(position)))
			continue;
		result =
			column_reserve(self->base.op.exec, &self->results[position], filled + count) + filled;
		for (int i = 0; i < count; i++)
			result[i] = columns[position][i];
		columns[position] += count;
	}
	return filled + count;
}

/* The previous row had the same keys, and its output is the last "count" rows. */
static int
repeat_rows(Lookup *self, RowNumber *rows, int filled, int count)
{
	const TermId *columns[QUAD_WIDTH] = {NULL};

	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
		if (self->produced & POSITION_BIT(position))
			columns[position] =
				column_reserve(self->base.op.exec, &self->results[position], filled + count) +
				(filled - count);
	return append_rows(self, rows, filled, count, columns);
}

static int
end_seek(Lookup *self, RowNumber *rows, int filled)
{
	const TermId *unbound[QUAD_WIDTH] = {unbound_column, unbound_column, unbound_column,
										 unbound_column};

	if (self->matched ? self->mode == JOIN_MODE_SEMI :
						self->mode == JOIN_MODE_LEFT || self->mode == JOIN_MODE_ANTI)
		filled = append_rows(self, rows, filled, 1, unbound);
	self->seeking = false;
	self->base.row++;
	return filled;
}

static const Batch *
join_by_seeking(Lookup *self)
{
	bool only_tests = self->mode == JOIN_MODE_SEMI || self->mode == JOIN_MODE_ANTI;
	RowNumber rows[BATCH_ROWS];
	int filled = 0;
	int row_start = -1; /* of the output for the last keys, if it is all in this batch */
	int row_count = 0;

	if (self->seeking && row_is_settled(self, self->base.row))
		end_seek(self, rows, 0);
	while (filled < BATCH_ROWS && self->base.row < self->stretch_end)
	{
		if (!self->seeking)
		{
			if (row_is_settled(self, self->base.row))
			{
				self->base.row++;
				continue;
			}
			if (load_keys(self) && row_start >= 0 && filled + row_count <= BATCH_ROWS)
			{
				filled = row_count > 0 ? repeat_rows(self, rows, filled, row_count) : filled;
				self->base.row++;
				continue;
			}
			begin_seek(self);
			row_start = filled;
		}
		if (self->run.count == 0 && (!next_run(self) || only_tests))
		{
			filled = end_seek(self, rows, filled);
			row_count = filled - row_start;
		}
		else if (self->run.count < MIN_SHARED_RUN || filled > 0)
		{
			int count = Min(self->run.count, BATCH_ROWS - filled);

			filled = append_rows(self, rows, filled, count, self->run.column);
			self->run.count -= count;
		}
		else
		{
			filled = append_rows(self, rows, 0, self->run.count, NULL);
			self->run.count = 0;
			return make_output(self, rows, filled, self->run.column);
		}
	}
	return make_output(self, rows, filled, NULL);
}

static void
begin_batch(Joiner *joiner)
{
	((Lookup *) joiner)->stretch_end = 0;
}

static const Batch *
join_stretch(Joiner *joiner)
{
	Lookup *self = (Lookup *) joiner;

	if (joiner->row == self->stretch_end)
		begin_stretch(self);
	return self->in_window ? join_with_window(self) : join_by_seeking(self);
}

Operator *
lookup_create(const OperatorSpec *spec)
{
	static const JoinerMethods methods = {begin_batch, join_stretch};
	Lookup *self = joiner_create(sizeof(Lookup), &methods, spec);
	const Step *step = spec->step;
	LookupPattern *pattern = &self->pattern;
	bool binds = step->mode == JOIN_MODE_INNER || step->mode == JOIN_MODE_LEFT;

	pattern->step = step;
	for (QuadPosition position = 0; position < QUAD_WIDTH; position++)
	{
		Slot slot = position == QUAD_GRAPH ? step->node->graph.slot : step->node->slots[position];

		pattern->slots[position] = slot;
		if (slot.var == NO_VAR)
		{
			pattern->constant |= slot.id != UNBOUND_ID ? POSITION_BIT(position) : 0;
			continue;
		}
		if (bms_is_member(slot.var, step->input->certain))
			self->certain |= POSITION_BIT(position);
		else if (bms_is_member(slot.var, step->input->possible))
			self->uncertain |= POSITION_BIT(position);
		if (binds && bms_is_member(slot.var, spec->demand.vars))
			pattern->wanted |= POSITION_BIT(position);
	}
	self->certain |= pattern->constant;
	self->settled = spec->demand.settled;
	self->mode = step->mode;
	if (spec->demand.as_set && self->mode == JOIN_MODE_INNER &&
		(pattern->wanted & ~self->certain) == 0)
		self->mode = JOIN_MODE_SEMI;
	return &self->base.op;
}
