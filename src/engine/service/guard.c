/*
 * guard.c
 *	  Lets a service that is asked again and again take back what it has said.
 *
 * Under OPTIONAL, EXISTS or UNION a service sees the outer rows a batch at a time, and a later
 * response can spoil the earlier ones: a SILENT failure counts for every row, and blank nodes must
 * all come in one response.  While that can happen, the guard keeps the output of the outermost
 * such step in a file.  If it does happen, the step runs again, and the service by then has its
 * final answer.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/plan/step.h"
#include "engine/rows/row_file.h"
#include "engine/service/guard.h"
#include "engine/service/request.h"

struct Guard
{
	Operator op;
	List *services;	  /* their ServiceSpecs; a guard further out may take them over */
	List *parameters; /* of the correlated steps above them */

	bool has_passed_rows;
	bool is_holding;
	bool is_spoiled;
	bool input_ended;
	RowFile held;
	int64 replayed;
	TermId *rows;
};

bool
guard_hold(Guard *guard)
{
	if (guard == NULL || guard->has_passed_rows)
		return false;
	guard->is_holding = true;
	return true;
}

void
guard_start_over(Guard *guard)
{
	if (guard != NULL && guard->is_holding)
		guard->is_spoiled = true;
}

static void
guard_reset(Operator *op)
{
	Guard *self = (Guard *) op;

	row_file_clear(&self->held);
	self->replayed = 0;
	self->has_passed_rows = self->is_holding = self->is_spoiled = self->input_ended = false;
}

/* A SILENT service that takes no bindings is asked only once. */
static bool
may_fail_late(const Guard *self)
{
	ListCell *cell;

	foreach(cell, self->services)
	{
		const ServiceSpec *spec = lfirst(cell);

		if (spec->guard == self && spec->pattern->silent && service_request_bindable(spec) != NULL)
			return true;
	}
	return false;
}

static void
run_again(Guard *self)
{
	ListCell *cell;

	/* What was worked out under the last parameters is kept until they change.  No id is this. */
	foreach(cell, self->parameters)
		((Parameters *) lfirst(cell))->values[0] = PG_UINT64_MAX;
	operator_reset(&self->op);
}

static void
hold_batch(Guard *self, const Batch *batch)
{
	for (int row = 0; row < batch->count; row++)
	{
		batch_get_row(batch, row, self->op.carried, self->op.ncarried, self->rows);
		row_file_append(&self->held, self->rows);
	}
}

static const Batch *
replay_batch(Guard *self)
{
	int count = (int) Min(self->held.count - self->replayed, BATCH_ROWS);

	if (count == 0)
		return NULL;
	row_file_read(&self->held, self->replayed, count, self->rows);
	self->replayed += count;
	for (int row = 0; row < count; row++)
		operator_put_row(&self->op, row, self->rows + (Size) row * self->held.width);
	return operator_finish_rows(&self->op, count);
}

static const Batch *
guard_next(Operator *op)
{
	Guard *self = (Guard *) op;

	while (!self->input_ended)
	{
		const Batch *batch;

		if (!self->has_passed_rows && !self->is_holding)
			self->is_holding = may_fail_late(self);
		batch = operator_next(op->input);
		if (!self->is_holding)
		{
			self->has_passed_rows = true;
			return batch;
		}
		if (batch != NULL)
			hold_batch(self, batch);
		else if (self->is_spoiled)
			run_again(self);
		else
			self->input_ended = true;
	}
	return replay_batch(self);
}

/* Such a branch keeps its result, so any services in it are left to the guards inside it. */
static bool
runs_branch_once(const Step *step)
{
	if (step->kind == STEP_UNION)
		return step_is_start(step->input);
	return (step->kind == STEP_HASH_JOIN || step->kind == STEP_CORRELATED) &&
		   (step->parameters == NULL || bms_is_empty(step->parameters->vars));
}

static void
find_services(const Step *step, List **services, List **parameters)
{
	ListCell *cell;

	check_stack_depth();
	if (step->kind == STEP_CORRELATED)
		*parameters = lappend(*parameters, step->parameters);
	foreach(cell, step->branches)
	{
		for (const Step *inner = lfirst(cell); inner != NULL; inner = inner->input)
		{
			if (inner->kind == STEP_SERVICE)
				*services = lappend(*services, service_spec(inner->op));
			else if (inner->kind == STEP_UNION || !runs_branch_once(inner))
				find_services(inner, services, parameters);
		}
	}
}

Operator *
service_guard(const Step *step, const Bitmapset *carried)
{
	static const OperatorMethods methods = {guard_next, guard_reset, guard_reset};
	List *services = NIL;
	List *parameters = NIL;
	Guard *self;
	ListCell *cell;

	if (step->branches == NIL || step->kind == STEP_HASH_JOIN || runs_branch_once(step))
		return step->op;
	find_services(step, &services, &parameters);
	if (services == NIL)
		return step->op;

	self = operator_create(sizeof(Guard), &methods, step->op->exec, step->op, carried);
	self->services = services;
	self->parameters = parameters;
	self->held.width = self->op.ncarried;
	self->rows = palloc(sizeof(TermId) * BATCH_ROWS * self->held.width);
	foreach(cell, services)
		((ServiceSpec *) lfirst(cell))->guard = self;
	return &self->op;
}
