/*
 * hash_join.c
 *	  Joins its input with the solutions of a branch that runs by itself.
 *
 * The table is built when the first input row comes, and outlasts resets unless the parameters
 * that it was built under have changed.
 */
#include "postgres.h"

#include "engine/exec/joiner.h"
#include "engine/rows/join_table.h"

typedef struct HashJoinOp
{
	Joiner base;
	Operator *branch;
	const Parameters *parameters;
	uint64 generation;
	JoinTable *table;

	/* The table's columns: keys, then other shared variables, then the branch's own. */
	int width;
	int nkeys;
	int nshared;
	VarId *vars;
	const Bitmapset *overlap;
	int nproduced;
	int *produced; /* the columns that the input cannot be relied on for */
	ColumnBuffer *results;
	bool first_match_only;

	bool probing;
	JoinProbe probe;
	TermId *ids; /* the current row's */
} HashJoinOp;

static void
free_table(Joiner *joiner)
{
	HashJoinOp *self = (HashJoinOp *) joiner;

	if (self->table != NULL)
		join_table_free(self->table);
	self->table = NULL;
}

/* Under MINUS, a row that binds no shared variable would be compared with all, and match none. */
static inline bool
row_can_match(const HashJoinOp *self)
{
	if (self->overlap == NULL)
		return true;
	for (int i = 0; i < self->nshared; i++)
		if (self->ids[i] != UNBOUND_ID && bms_is_member(self->vars[i], self->overlap))
			return true;
	return false;
}

static void
build_table(HashJoinOp *self)
{
	uint64 generation = self->parameters != NULL ? self->parameters->generation : 0;
	const Batch *batch;

	if (self->table != NULL && self->generation == generation)
		return;
	free_table(&self->base);
	self->generation = generation;
	self->table = join_table_create(self->width, self->nkeys);
	operator_reset(self->branch);
	while ((batch = operator_next(self->branch)) != NULL)
	{
		for (int row = 0; row < batch->count; row++)
		{
			batch_get_row(batch, row, self->vars, self->width, self->ids);
			if (row_can_match(self))
				join_table_add(self->table, self->ids);
		}
	}
	join_table_finish(self->table);
}

static inline bool
is_match(const HashJoinOp *self, const TermId *candidate)
{
	bool overlaps = self->overlap == NULL;

	for (int i = 0; i < self->nshared; i++)
	{
		if (self->ids[i] == UNBOUND_ID || candidate[i] == UNBOUND_ID)
			continue;
		if (self->ids[i] != candidate[i])
			return false;
		overlaps = overlaps || bms_is_member(self->vars[i], self->overlap);
	}
	return overlaps;
}

static inline void
put_match(HashJoinOp *self, int position, const TermId *match)
{
	for (int i = 0; i < self->nproduced; i++)
	{
		int column = self->produced[i];

		column_reserve(self->base.op.exec, &self->results[i], position + 1)[position] =
			match[column] == UNBOUND_ID && column < self->nshared ? self->ids[column] :
																	match[column];
	}
}

static const Batch *
probe_batch(Joiner *joiner)
{
	HashJoinOp *self = (HashJoinOp *) joiner;
	RowNumber rows[BATCH_ROWS];
	int count = 0;
	Batch *out;

	while (count < BATCH_ROWS && self->base.row < self->base.in->count)
	{
		const TermId *candidate;

		if (!self->probing)
		{
			batch_get_row(self->base.in, self->base.row, self->vars, self->nshared, self->ids);
			if (!row_can_match(self))
			{
				self->base.row++;
				continue;
			}
			self->probe = join_table_probe(self->table, self->ids);
			self->probing = true;
		}
		candidate = join_table_next(self->table, &self->probe);
		if (candidate != NULL)
		{
			if (!is_match(self, candidate))
				continue;
			put_match(self, count, candidate);
			rows[count++] = (RowNumber) self->base.row;
		}
		if (candidate == NULL || self->first_match_only)
		{
			self->probing = false;
			self->base.row++;
		}
	}
	if (count == 0)
		return NULL;
	out = operator_carry(&self->base.op, self->base.in, rows, count);
	for (int i = 0; i < self->nproduced; i++)
		out->column[self->vars[self->produced[i]]] = self->results[i].ids;
	return out;
}

static void
begin_batch(Joiner *joiner)
{
	HashJoinOp *self = (HashJoinOp *) joiner;

	self->probing = false;
	build_table(self);
}

/* A row with an unbound key is compared with every other, so prefer keys that are always bound. */
static Bitmapset *
choose_keys(const Step *step, const Bitmapset *shared)
{
	Bitmapset *left = bms_intersect(shared, step->input->certain);
	Bitmapset *right = bms_intersect(shared, step->node->certain);

	if (bms_overlap(left, right))
		return bms_intersect(left, right);
	left = bms_join(left, right);
	return bms_is_empty(left) ? bms_copy(shared) : left;
}

static int
add_columns(HashJoinOp *self, const OperatorSpec *spec, const Bitmapset *vars)
{
	for (VarId var = -1; (var = bms_next_member(vars, var)) >= 0;)
	{
		if (bms_is_member(var, spec->demand.vars) &&
			!bms_is_member(var, spec->step->input->certain))
			self->produced[self->nproduced++] = self->width;
		self->vars[self->width++] = var;
	}
	return self->width;
}

Operator *
hash_join_create(const OperatorSpec *spec)
{
	static const JoinerMethods methods = {begin_batch, probe_batch, free_table};
	HashJoinOp *self = joiner_create(sizeof(HashJoinOp), &methods, spec);
	const Step *step = spec->step;
	Bitmapset *shared = bms_intersect(step->node->possible, step->input->possible);
	Bitmapset *keys = choose_keys(step, shared);
	int room = bms_num_members(step->node->possible);

	self->branch = linitial(spec->branches);
	self->parameters = step->parameters;
	self->overlap = step->overlap;
	self->vars = palloc(room * sizeof(VarId));
	self->produced = palloc(room * sizeof(int));
	self->results = palloc0(room * sizeof(ColumnBuffer));
	self->ids = palloc(room * sizeof(TermId));
	self->nkeys = add_columns(self, spec, keys);
	self->nshared = add_columns(self, spec, bms_difference(shared, keys));
	add_columns(self, spec,
				bms_del_members(bms_intersect(step->node->possible, spec->demand.vars), shared));
	self->first_match_only = spec->demand.as_set && self->nproduced == 0;
	return &self->base.op;
}
