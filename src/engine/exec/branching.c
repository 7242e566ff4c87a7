/*
 * branching.c
 *	  The operators that run inner pipelines for their input: UNION, OPTIONAL, EXISTS and MINUS.
 */
#include "postgres.h"

#include "engine/exec/operators.h"
#include "engine/expr/kernel.h"
#include "engine/rows/row_table.h"

typedef struct Union
{
	Operator base;
	List *branches;
	const Batch *in; /* NULL between batches */
	int current;
} Union;

static const Batch *
union_next(Operator *op)
{
	Union *self = (Union *) op;

	for (;;)
	{
		if (self->in != NULL)
		{
			const Batch *out = operator_next(list_nth(self->branches, self->current));

			if (out != NULL)
				return out;
			self->current++;
		}
		if (self->in == NULL || self->current == list_length(self->branches))
		{
			self->current = 0;
			self->in = operator_next(op->input);
			if (self->in == NULL)
				return NULL;
		}
		branch_restart(list_nth(self->branches, self->current), self->in);
	}
}

static void
union_reset(Operator *op)
{
	((Union *) op)->in = NULL;
}

Operator *
union_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {union_next, union_reset};
	Union *self = operator_from_spec(sizeof(Union), &methods, spec);

	self->branches = spec->branches;
	return &self->base;
}

/* What Apply and Correlated have in common. */
typedef struct Nested
{
	Operator base;
	Operator *branch;
	JoinMode mode;
	VarId mark_var;
	ColumnBuffer marks;
	const Batch *in; /* while the branch is producing output for it */
} Nested;

static void *
nested_create(Size size, const OperatorMethods *methods, const OperatorSpec *spec)
{
	Nested *self = operator_from_spec(size, methods, spec);

	self->branch = linitial(spec->branches);
	self->mode = spec->step->mode;
	self->mark_var = spec->step->var;
	return self;
}

static void
nested_reset(Operator *op)
{
	((Nested *) op)->in = NULL;
}

/* The input rows that the mode lets through as they are; NULL if none. */
static pg_noinline const Batch *
pass_rows(Nested *self, const Batch *in, const bool *found)
{
	RowNumber rows[BATCH_ROWS];
	int count = 0;

	if (self->mode == JOIN_MODE_MARK)
	{
		TermId *marks = column_reserve(self->base.exec, &self->marks, in->count);

		for (int row = 0; row < in->count; row++)
			marks[row] = boolean_id(found[row]);
		self->base.out.column[self->mark_var] = marks;
		return operator_carry(&self->base, in, NULL, in->count);
	}
	for (int row = 0; row < in->count; row++)
	{
		rows[count] = (RowNumber) row;
		count += found[row] == (self->mode == JOIN_MODE_SEMI);
	}
	return count > 0 ? operator_carry(&self->base, in, rows, count) : NULL;
}

/* Runs its branch once for each batch. */
typedef struct Apply
{
	Nested nested;
	Matches *matches;
	int unmatched;
} Apply;

static void
note_matches(Apply *self, const Batch *matched)
{
	const TermId *outer_rows = matched->column[self->matches->row_var];

	for (int row = 0; row < matched->count; row++)
	{
		self->unmatched -= !self->matches->found[outer_rows[row]];
		self->matches->found[outer_rows[row]] = true;
	}
}

static const Batch *
apply_next(Operator *op)
{
	Apply *self = (Apply *) op;
	Nested *nested = &self->nested;
	const Batch *out = NULL;

	while (out == NULL)
	{
		if (nested->in == NULL)
		{
			nested->in = operator_next(op->input);
			if (nested->in == NULL)
				return NULL;
			self->unmatched = nested->in->count;
			memset(self->matches->found, false, nested->in->count * sizeof(bool));
			branch_restart(nested->branch, nested->in);
		}
		while ((nested->mode == JOIN_MODE_LEFT || self->unmatched > 0) &&
			   (out = operator_next(nested->branch)) != NULL)
		{
			note_matches(self, out);
			if (nested->mode == JOIN_MODE_LEFT)
				return out;
		}
		out = pass_rows(nested, nested->in, self->matches->found);
		nested->in = NULL;
	}
	return out;
}

Operator *
apply_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {apply_next, nested_reset};
	Apply *self = nested_create(sizeof(Apply), &methods, spec);

	self->matches = spec->matches;
	return &self->nested.base;
}

/* Runs its branch once for each row. */
typedef struct Correlated
{
	Nested nested;
	Parameters *parameters;
	int nvars;
	VarId *vars;
	TermId *row;
	int next_row;
	bool last_found; /* for the parameters' current values */
	bool found[BATCH_ROWS];
} Correlated;

/* Returns whether that changed anything. */
static bool
set_parameters(Correlated *self, const Batch *in, int row)
{
	Parameters *parameters = self->parameters;

	batch_get_row(in, row, self->vars, self->nvars, self->row);
	if (parameters->generation > 0 && rows_equal(self->row, parameters->values, self->nvars))
		return false;
	memcpy(parameters->values, self->row, self->nvars * sizeof(TermId));
	parameters->generation++;
	return true;
}

static const Batch *
correlated_test_next(Operator *op)
{
	Correlated *self = (Correlated *) op;
	const Batch *out = NULL;
	const Batch *in;

	while (out == NULL && (in = operator_next(op->input)) != NULL)
	{
		for (int row = 0; row < in->count; row++)
		{
			if (set_parameters(self, in, row))
			{
				operator_reset(self->nested.branch);
				self->last_found = operator_next(self->nested.branch) != NULL;
			}
			self->found[row] = self->last_found;
		}
		out = pass_rows(&self->nested, in, self->found);
	}
	return out;
}

/* The branch's rows come out as they are: all that the input binds is a parameter. */
static const Batch *
correlated_join_next(Operator *op)
{
	Correlated *self = (Correlated *) op;
	Nested *nested = &self->nested;

	for (;;)
	{
		const Batch *out = nested->in != NULL ? operator_next(nested->branch) : NULL;

		if (out != NULL)
			return out;
		if (nested->in == NULL || self->next_row == nested->in->count)
		{
			self->next_row = 0;
			nested->in = operator_next(op->input);
			if (nested->in == NULL)
				return NULL;
		}
		set_parameters(self, nested->in, self->next_row++);
		operator_reset(nested->branch);
	}
}

Operator *
correlated_create(const OperatorSpec *spec)
{
	static const OperatorMethods test_methods = {correlated_test_next};
	static const OperatorMethods join_methods = {correlated_join_next, nested_reset};
	Correlated *self =
		nested_create(sizeof(Correlated),
					  spec->step->mode == JOIN_MODE_INNER ? &join_methods : &test_methods, spec);

	self->parameters = spec->step->parameters;
	self->vars = var_array(self->parameters->vars, &self->nvars);
	self->row = palloc(self->nvars * sizeof(TermId));
	self->parameters->values = palloc(self->nvars * sizeof(TermId));
	return &self->nested.base;
}
