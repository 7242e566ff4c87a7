/*
 * order.c
 *	  ORDER BY.  Under a LIMIT it keeps only the rows that can still be among the first.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "engine/exec/operators.h"
#include "engine/exec/sort_runs.h"

typedef struct OrderOp
{
	Operator base;
	SortLayout layout;
	VarId *keys;
	int64 limit;
	TermId *staging; /* a batch of rows in the layout */
	int staging_capacity;

	MemoryContext context; /* of the entries */
	SortEntry *entries;
	Size count;
	Size capacity;
	Size loaded; /* into the context, whether kept or not */
	uint64 arrivals;
	TermId cutoff; /* the first key of the last row that made the limit, if it is inline */
	Size leaders;  /* so many entries at the start are sorted, and alone make the limit */
	SortRuns *runs;

	bool sorted;
	Size next;
} OrderOp;

static void
forget_entries(OrderOp *self)
{
	MemoryContextReset(self->context);
	self->entries = NULL;
	self->count = self->capacity = self->loaded = self->leaders = 0;
}

static void
append_entries(OrderOp *self, const TermId *rows, int count)
{
	MemoryContext caller = MemoryContextSwitchTo(self->context);
	SortEntry *loaded;

	if (self->count + count > self->capacity)
	{
		self->capacity = Max(self->count + count, self->capacity * 2);
		self->entries = repalloc_huge(self->entries != NULL ? self->entries : palloc(0),
									  self->capacity * sizeof(SortEntry));
	}
	loaded = self->entries + self->count;
	sort_entries_load(&self->layout, rows, count, loaded);
	for (int i = 0; i < count; i++)
	{
		if (self->leaders == 0 ||
			sort_entry_compare(&self->layout, &loaded[i], &self->entries[self->leaders - 1]) < 0)
			self->entries[self->count++] = loaded[i];
	}
	self->loaded += count;
	MemoryContextSwitchTo(caller);
}

static void
sort_and_truncate(OrderOp *self)
{
	MemoryContext caller = MemoryContextSwitchTo(self->context);

	sort_entries(&self->layout, self->entries, self->count);
	MemoryContextSwitchTo(caller);
	if (self->limit != NO_LIMIT && self->limit > 0 && self->count >= (Size) self->limit)
	{
		self->count = self->limit;
		self->cutoff = self->entries[self->count - 1].row[0];
	}
}

/* Loading the survivors afresh is the way to free what the others held. */
static void
keep_first_rows(OrderOp *self)
{
	int width = self->layout.width;
	TermId *rows;
	Size count;

	sort_and_truncate(self);
	count = self->count;
	rows = palloc_extended(count * width * sizeof(TermId), MCXT_ALLOC_HUGE);
	for (Size i = 0; i < count; i++)
		memcpy(rows + i * width, self->entries[i].row, width * sizeof(TermId));
	forget_entries(self);
	for (Size i = 0; i < count; i += BATCH_ROWS)
		append_entries(self, rows + i * width, (int) Min(count - i, BATCH_ROWS));
	pfree(rows);
	if (count == (Size) self->limit)
		self->leaders = count;
}

static void
write_run(OrderOp *self)
{
	sort_and_truncate(self);
	if (self->runs == NULL)
		self->runs = sort_runs_create(&self->layout);
	sort_runs_write(self->runs, self->entries, self->count);
	forget_entries(self);
}

static inline bool
is_past_cutoff(const OrderOp *self, TermId key)
{
	return id_is_inline(key) && id_tag(key) == id_tag(self->cutoff) &&
		   (self->layout.descending[0] ? key < self->cutoff : key > self->cutoff);
}

static void
add_batch(OrderOp *self, const Batch *batch)
{
	const Operator *op = &self->base;
	const TermId *first_keys = batch_column(batch, self->keys[0]);
	int nkeys = self->layout.nkeys;
	int count = 0;

	if (self->limit != NO_LIMIT && self->loaded / 2 > (Size) self->limit)
		keep_first_rows(self);
	if (self->count > 0 && MemoryContextMemAllocated(self->context, false) > work_mem * (Size) 1024)
		write_run(self);

	if (batch->count > self->staging_capacity)
	{
		self->staging_capacity = batch->count;
		self->staging =
			repalloc(self->staging, (Size) batch->count * self->layout.width * sizeof(TermId));
	}
	for (int row = 0; row < batch->count; row++)
	{
		TermId *staged = self->staging + (Size) count * self->layout.width;

		if (is_past_cutoff(self, first_keys[row]))
			continue;
		batch_get_row(batch, row, self->keys, nkeys, staged);
		staged[nkeys] = self->arrivals++;
		batch_get_row(batch, row, op->carried, op->ncarried, staged + nkeys + 1);
		count++;
	}
	if (count > 0)
		append_entries(self, self->staging, count);
}

static const TermId *
next_sorted_row(OrderOp *self)
{
	if (self->runs != NULL)
		return sort_runs_next(self->runs);
	return self->next < self->count ? self->entries[self->next++].row : NULL;
}

static const Batch *
order_next(Operator *op)
{
	OrderOp *self = (OrderOp *) op;
	const TermId *row;
	int count = 0;

	if (!self->sorted)
	{
		const Batch *batch;

		while ((batch = operator_next(op->input)) != NULL)
			add_batch(self, batch);
		if (self->runs != NULL)
			write_run(self);
		else
			sort_and_truncate(self);
		self->sorted = true;
	}
	while (count < BATCH_ROWS && (row = next_sorted_row(self)) != NULL)
		operator_put_row(op, count++, row + self->layout.nkeys + 1);
	return operator_finish_rows(op, count);
}

static void
order_clear(Operator *op)
{
	OrderOp *self = (OrderOp *) op;

	forget_entries(self);
	if (self->runs != NULL)
		sort_runs_free(self->runs);
	self->runs = NULL;
	self->cutoff = UNBOUND_ID;
	self->sorted = false;
	self->next = 0;
}

Operator *
order_create(const OperatorSpec *spec)
{
	static const OperatorMethods methods = {order_next, order_clear, order_clear};
	OrderOp *self = operator_from_spec(sizeof(OrderOp), &methods, spec);
	const List *keys = spec->step->node->keys;
	int nkeys = list_length(keys);

	self->layout = (SortLayout){spec->exec->terms, nkeys + 1 + self->base.ncarried, nkeys};
	self->layout.descending = palloc(nkeys * sizeof(bool));
	self->keys = palloc(nkeys * sizeof(VarId));
	for (int i = 0; i < nkeys; i++)
	{
		const SortKey *key = list_nth(keys, i);

		self->keys[i] = key->var;
		self->layout.descending[i] = key->descending;
	}
	self->limit = spec->step->limit;
	self->staging = palloc(0);
	self->context =
		AllocSetContextCreate(spec->exec->context, "SPARQL sort", ALLOCSET_DEFAULT_SIZES);
	return &self->base;
}
