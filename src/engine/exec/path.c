/*
 * path.c
 *	  Joins its input with a repeated path: ?, * or +.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/exec/joiner.h"
#include "engine/exec/walk.h"

/* With more rows than this to test against one constant, it is cheaper to walk from that. */
#define MANY_ROWS 64

typedef enum End
{
	SUBJECT_END,
	OBJECT_END
} End;

/* What is being done for the current input row. */
typedef enum Phase
{
	PHASE_NEW_ROW,
	PHASE_ONE_WALK,	  /* from the end that the row binds */
	PHASE_CLOSURE,	  /* neither is bound: all the stored pairs */
	PHASE_NEXT_START, /* neither is bound: each node in turn */
	PHASE_EVERY_WALK, /* and the walk from it */
	PHASE_ROW_FINISHED
} Phase;

typedef struct PathOp
{
	Joiner base;
	const Step *step;
	Slot ends[2];
	bool in_input[2];
	bool same_variable;
	Walk *walks[2]; /* from each end */
	ColumnBuffer results[2];

	RowLog starts;
	bool starts_known;
	TermId starts_graph;
	StoreCursor *closure;
	QuadRun run;

	Phase phase;
	TermId graph;
	TermId pair[2];
	End from;
	int64 position; /* in starts, or in run */
} PathOp;

static Walk *
walk_from(PathOp *self, End end)
{
	if (self->walks[end] == NULL)
		self->walks[end] = walk_create(self->base.op.exec, self->step->node, self->step->closure,
									   end == OBJECT_END);
	return self->walks[end];
}

static void
begin_starts(PathOp *self)
{
	self->phase = PHASE_NEXT_START;
	self->position = 0;
	if (self->starts_known && self->starts_graph == self->graph)
		return;
	row_log_clear(&self->starts);
	walk_collect_starts(walk_from(self, SUBJECT_END), self->graph, &self->starts);
	self->starts_known = true;
	self->starts_graph = self->graph;
}

static void
begin_unbound_row(PathOp *self)
{
	self->from = SUBJECT_END;
	if (self->step->closure == NULL || self->same_variable)
	{
		begin_starts(self);
		return;
	}
	if (self->closure == NULL)
		self->closure = store_closure_cursor(self->base.op.exec->store, self->step->closure, false);
	store_cursor_seek(self->closure, self->pair, self->pair, 0);
	self->run.count = self->position = 0;
	self->phase = PHASE_CLOSURE;
}

/* Returns true if the row binds both ends, and the path joins them. */
static bool
begin_row(PathOp *self)
{
	Slot graph = self->step->node->graph.slot;
	bool has_constant =
		self->ends[SUBJECT_END].var == NO_VAR || self->ends[OBJECT_END].var == NO_VAR;
	Walk *walk;

	self->graph = graph.var != NO_VAR ? self->base.in->column[graph.var][self->base.row] : graph.id;
	for (End end = SUBJECT_END; end <= OBJECT_END; end++)
		self->pair[end] = self->in_input[end] ?
							  batch_column(self->base.in, self->ends[end].var)[self->base.row] :
							  self->ends[end].id;
	if (self->pair[SUBJECT_END] == UNBOUND_ID && self->pair[OBJECT_END] == UNBOUND_ID)
	{
		begin_unbound_row(self);
		return false;
	}

	self->from = self->pair[SUBJECT_END] == UNBOUND_ID ||
				 (self->ends[OBJECT_END].var == NO_VAR && self->step->input->rows > MANY_ROWS);
	walk = walk_from(self, self->from);
	if (self->in_input[self->from])
		walk_expect_repeats(walk);
	self->phase = PHASE_ROW_FINISHED;

	/* Between variables, a path of length zero joins only the graph's own nodes. */
	if (!has_constant && walk_accepts_empty(walk) &&
		!walk_graph_has_node(walk, self->graph, self->pair[self->from]))
		return false;
	walk_begin(walk, self->graph, self->pair[self->from]);
	if (self->pair[!self->from] != UNBOUND_ID)
		return walk_reaches(walk, self->pair[!self->from]);
	self->phase = PHASE_ONE_WALK;
	return false;
}

/* Pairs of a node with itself come afterwards, if the path may be empty. */
static bool
next_stored_pair(PathOp *self)
{
	if (self->position == self->run.count)
	{
		self->position = 0;
		if (!store_cursor_next(self->closure, &self->run))
		{
			self->phase = PHASE_ROW_FINISHED;
			if (walk_accepts_empty(walk_from(self, SUBJECT_END)))
				begin_starts(self);
			return false;
		}
	}
	self->pair[SUBJECT_END] = self->run.column[QUAD_SUBJECT][self->position];
	self->pair[OBJECT_END] = self->run.column[QUAD_OBJECT][self->position++];
	return self->pair[SUBJECT_END] != self->pair[OBJECT_END] ||
		   !walk_accepts_empty(walk_from(self, SUBJECT_END));
}

static bool
next_start(PathOp *self)
{
	Walk *walk = walk_from(self, SUBJECT_END);
	TermId start;

	if (self->position == self->starts.count)
	{
		self->phase = PHASE_ROW_FINISHED;
		return false;
	}
	start = *row_log_row(&self->starts, self->position++);
	self->pair[SUBJECT_END] = self->pair[OBJECT_END] = start;
	if (self->step->closure != NULL && !self->same_variable)
		return true;
	walk_begin(walk, self->graph, start);
	if (self->same_variable)
		return walk_reaches(walk, start);
	self->phase = PHASE_EVERY_WALK;
	return false;
}

/* Takes one step, and returns whether it leaves a solution in self->pair. */
static inline bool
advance(PathOp *self)
{
	switch (self->phase)
	{
		case PHASE_NEW_ROW:
			return begin_row(self);
		case PHASE_CLOSURE:
			return next_stored_pair(self);
		case PHASE_NEXT_START:
			return next_start(self);
		case PHASE_ONE_WALK:
		case PHASE_EVERY_WALK:
			self->pair[!self->from] = walk_next(self->walks[self->from]);
			if (self->pair[!self->from] != UNBOUND_ID)
				return true;
			self->phase = self->phase == PHASE_EVERY_WALK ? PHASE_NEXT_START : PHASE_ROW_FINISHED;
			return false;
		case PHASE_ROW_FINISHED:
			break;
	}
	self->phase = PHASE_NEW_ROW;
	self->base.row++;
	return false;
}

static const Batch *
join_batch(Joiner *joiner)
{
	PathOp *self = (PathOp *) joiner;
	Execution *exec = self->base.op.exec;
	RowNumber rows[BATCH_ROWS];
	int count = 0;
	Batch *out;

	while (count < BATCH_ROWS && self->base.row < self->base.in->count)
	{
		CHECK_FOR_INTERRUPTS();
		if (!advance(self))
			continue;
		for (End end = SUBJECT_END; end <= OBJECT_END; end++)
			column_reserve(exec, &self->results[end], count + 1)[count] = self->pair[end];
		rows[count++] = (RowNumber) self->base.row;
	}
	if (count == 0)
		return NULL;
	out = operator_carry(&self->base.op, self->base.in, rows, count);
	for (End end = SUBJECT_END; end <= OBJECT_END; end++)
		if (self->ends[end].var != NO_VAR)
			out->column[self->ends[end].var] = self->results[end].ids;
	return out;
}

static void
begin_batch(Joiner *joiner)
{
	((PathOp *) joiner)->phase = PHASE_NEW_ROW;
}

static void
close_path(Joiner *joiner)
{
	PathOp *self = (PathOp *) joiner;

	row_log_clear(&self->starts);
	for (End end = SUBJECT_END; end <= OBJECT_END; end++)
		if (self->walks[end] != NULL)
			walk_close(self->walks[end]);
}

Operator *
path_create(const OperatorSpec *spec)
{
	static const JoinerMethods methods = {begin_batch, join_batch, close_path};
	PathOp *self = joiner_create(sizeof(PathOp), &methods, spec);

	self->step = spec->step;
	self->ends[SUBJECT_END] = spec->step->node->slots[QUAD_SUBJECT];
	self->ends[OBJECT_END] = spec->step->node->slots[QUAD_OBJECT];
	self->same_variable = self->ends[SUBJECT_END].var == self->ends[OBJECT_END].var;
	for (End end = SUBJECT_END; end <= OBJECT_END; end++)
		self->in_input[end] = self->ends[end].var != NO_VAR &&
							  bms_is_member(self->ends[end].var, spec->step->input->possible);
	row_log_init(&self->starts, 1);
	return &self->base.op;
}
