/*
 * join.c
 *	  The operator that joins its input with a SERVICE pattern.
 *
 * It gathers a few thousand input rows, and for each endpoint that they name, fetches the solutions
 * that may match and does a hash join.  A SILENT service gathers all its input, since a failure
 * must count for every row or for none.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"

#include "engine/service/guard.h"
#include "engine/service/peer.h"
#include "engine/service/request.h"

#define GATHERED_ROWS (4 * BATCH_ROWS)
#define MAX_EARLY_STARTS 32

typedef struct PeerEntry
{
	TermId name;
	Peer *peer;
	IdTable *rows; /* the gathered input rows that name it */
} PeerEntry;

typedef struct ServiceJoin
{
	Operator op;
	const ServiceSpec *spec;
	TermId constant_name; /* unless the pattern has a variable */
	Bitmapset *bindable;
	HTAB *peers;
	bool started_early;

	/* The layout of rows: the spec's columns, then the input's other variables. */
	int width;
	VarId *input_vars; /* for each column, what it reads from the input, or NO_VAR */
	int *output_columns;
	TermId *output_row;

	bool input_ended;
	Gathering gathering;
	List *waiting; /* PeerEntries whose rows are not yet joined */

	/* The position in the join of the first of those. */
	bool is_joining;
	int64 row;
	int64 candidate;
	bool uses_index;
} ServiceJoin;

static PeerEntry *
find_peer(ServiceJoin *self, TermId name)
{
	bool found;
	PeerEntry *entry = hash_search(self->peers, &name, HASH_ENTER, &found);

	if (!found)
	{
		entry->peer = peer_create(self->op.exec, self->spec, self->bindable, name, self->width);
		entry->rows = id_table_create(self->width);
	}
	return entry;
}

static void
gather_row(ServiceJoin *self, const Batch *batch, int row)
{
	VarId endpoint_var = self->spec->endpoint_var;
	PeerEntry *entry =
		find_peer(self, endpoint_var == NO_VAR ? self->constant_name :
												 batch_column(batch, endpoint_var)[row]);
	TermId *ids;

	if (entry->rows->count == 0)
		self->waiting = lappend(self->waiting, entry);
	ids = id_table_add(entry->rows);
	for (int column = 0; column < self->width; column++)
	{
		if (self->input_vars[column] != NO_VAR)
			ids[column] = batch_column(batch, self->input_vars[column])[row];
	}
}

static void
gather_input(ServiceJoin *self)
{
	const ServiceSpec *spec = self->spec;
	int64 count = 0;

	while (!self->input_ended && (count < GATHERED_ROWS || spec->pattern->silent))
	{
		const Batch *batch = operator_next(self->op.input);

		self->input_ended = batch == NULL;
		for (int row = 0; batch != NULL && row < batch->count; row++, count++)
			gather_row(self, batch, row);
	}

	if (!self->input_ended)
		self->gathering = GATHERED_SOME;
	else
		self->gathering = spec->repeated ? GATHERED_PERHAPS_ALL : GATHERED_ALL;

	/* Different endpoints work at the same time, where they need no bindings. */
	for (int i = 1; self->bindable == NULL && i < Min(list_length(self->waiting), MAX_EARLY_STARTS);
		 i++)
		peer_start(((PeerEntry *) list_nth(self->waiting, i))->peer);
}

/* The columns that every solution binds, and most input rows.  The other rows scan instead. */
static Bitmapset *
choose_key(const ServiceJoin *self, const PeerEntry *entry)
{
	Bitmapset *key = NULL;

	for (int column = 0; column < list_length(self->spec->columns); column++)
	{
		int64 bound = 0;

		if (self->input_vars[column] == NO_VAR ||
			bms_is_member(column, entry->peer->sometimes_unbound))
			continue;
		for (int64 row = 0; row < entry->rows->count; row++)
			bound += id_table_row(entry->rows, row)[column] != UNBOUND_ID;
		if (bound * 2 >= entry->rows->count)
			key = bms_add_member(key, column);
	}
	return key;
}

static void
begin_row(ServiceJoin *self, const PeerEntry *entry)
{
	const IdTable *solutions = entry->peer->solutions;
	const TermId *row = id_table_row(entry->rows, self->row);

	self->uses_index = solutions->key != NULL;
	for (int column = -1; (column = bms_next_member(solutions->key, column)) >= 0;)
		self->uses_index &= row[column] != UNBOUND_ID;
	if (self->uses_index)
		self->candidate = id_table_first_candidate(solutions, row);
	else
		self->candidate = solutions->count > 0 ? 0 : NO_ROW;
}

static void
begin_join(ServiceJoin *self, const PeerEntry *entry)
{
	Bitmapset *key;

	peer_fetch(entry->peer, entry->rows, self->gathering);
	key = choose_key(self, entry);
	id_table_index(entry->peer->solutions, key);
	bms_free(key);
	self->is_joining = true;
	self->row = 0;
	begin_row(self, entry);
}

/* False if the two disagree. */
static bool
merge_rows(ServiceJoin *self, const TermId *row, const TermId *solution)
{
	for (int column = 0; column < list_length(self->spec->columns); column++)
	{
		if (row[column] != solution[column] && row[column] != UNBOUND_ID &&
			solution[column] != UNBOUND_ID)
			return false;
	}
	for (int i = 0; i < self->op.ncarried; i++)
	{
		int column = self->output_columns[i];

		self->output_row[i] = row[column] != UNBOUND_ID ? row[column] : solution[column];
	}
	return true;
}

/* Returns how many rows it put out before the batch was full or the join was done. */
static int
continue_join(ServiceJoin *self, const PeerEntry *entry)
{
	const IdTable *solutions = entry->peer->solutions;
	int count = 0;

	while (self->is_joining && count < BATCH_ROWS)
	{
		int64 candidate = self->candidate;

		CHECK_FOR_INTERRUPTS();
		if (candidate == NO_ROW)
		{
			self->is_joining = ++self->row < entry->rows->count;
			if (self->is_joining)
				begin_row(self, entry);
			continue;
		}
		if (self->uses_index)
			self->candidate = id_table_next_candidate(solutions, candidate);
		else
			self->candidate = candidate + 1 < solutions->count ? candidate + 1 : NO_ROW;
		if (merge_rows(self, id_table_row(entry->rows, self->row),
					   id_table_row(solutions, candidate)))
			operator_put_row(&self->op, count++, self->output_row);
	}
	return count;
}

static const Batch *
service_next(Operator *op)
{
	ServiceJoin *self = (ServiceJoin *) op;
	int count = 0;

	while (count == 0)
	{
		PeerEntry *entry;

		if (self->waiting == NIL)
			gather_input(self);
		if (self->waiting == NIL)
			return NULL;

		entry = linitial(self->waiting);
		if (!self->is_joining)
			begin_join(self, entry);
		count = continue_join(self, entry);

		/* While solutions stream in, the same rows are joined with each lot. */
		if (!self->is_joining && entry->peer->whole == NULL)
		{
			id_table_clear(entry->rows);
			self->waiting = list_delete_first(self->waiting);
		}
	}
	return operator_finish_rows(op, count);
}

static void
service_reset(Operator *op)
{
	ServiceJoin *self = (ServiceJoin *) op;
	ListCell *cell;

	foreach(cell, self->waiting)
	{
		PeerEntry *entry = lfirst(cell);

		id_table_clear(entry->rows);
		peer_stop(entry->peer);
	}
	list_free(self->waiting);
	self->waiting = NIL;
	self->is_joining = false;
	self->input_ended = false;
}

static void
service_close(Operator *op)
{
	HASH_SEQ_STATUS scan;
	PeerEntry *entry;

	hash_seq_init(&scan, ((ServiceJoin *) op)->peers);
	while ((entry = hash_seq_search(&scan)) != NULL)
		peer_stop(entry->peer);
}

static const OperatorMethods service_methods = {service_next, service_reset, service_close};

ServiceSpec *
service_spec(Operator *op)
{
	return unconstify(ServiceSpec *, ((ServiceJoin *) op)->spec);
}

static void
lay_out_rows(ServiceJoin *self)
{
	const List *columns = self->spec->columns;
	int ncarried = self->op.ncarried;
	ListCell *cell;

	self->width = list_length(columns);
	self->input_vars = palloc((self->width + ncarried) * sizeof(VarId));
	self->output_columns = palloc(ncarried * sizeof(int));
	self->output_row = palloc(ncarried * sizeof(TermId));
	foreach(cell, columns)
	{
		const ServiceVar *column = lfirst(cell);

		self->input_vars[foreach_current_index(cell)] = column->in_input ? column->var : NO_VAR;
	}
	for (int i = 0; i < ncarried; i++)
	{
		self->output_columns[i] = -1;
		foreach(cell, columns)
		{
			if (((ServiceVar *) lfirst(cell))->var == self->op.carried[i])
				self->output_columns[i] = foreach_current_index(cell);
		}
		if (self->output_columns[i] < 0)
		{
			self->output_columns[i] = self->width;
			self->input_vars[self->width++] = self->op.carried[i];
		}
	}
}

static int
count_early_starts(const Execution *exec)
{
	int count = 0;
	ListCell *cell;

	foreach(cell, exec->operators)
	{
		const Operator *op = lfirst(cell);

		count += op->methods == &service_methods && ((const ServiceJoin *) op)->started_early;
	}
	return count;
}

Operator *
service_create(Execution *exec, Operator *input, const Bitmapset *carried, const ServiceSpec *spec)
{
	HASHCTL control = {
		.keysize = sizeof(TermId), .entrysize = sizeof(PeerEntry), .hcxt = exec->context};
	Bitmapset *output = bms_copy(carried);
	ServiceJoin *self;
	ListCell *cell;

	foreach(cell, spec->columns)
	{
		const ServiceVar *column = lfirst(cell);

		if (column->needed)
			output = bms_add_member(output, column->var);
	}
	self = operator_create(sizeof(ServiceJoin), &service_methods, exec, input, output);
	self->spec = spec;
	self->bindable = service_request_bindable(spec);
	self->peers =
		hash_create("sparql_fdw services", 8, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	lay_out_rows(self);
	if (spec->endpoint_var != NO_VAR)
		return &self->op;

	/* Services that take no bindings depend on nothing, so they all work at the same time. */
	self->constant_name = termspace_term_id(exec->terms, &spec->pattern->name.term);
	self->started_early = self->bindable == NULL && count_early_starts(exec) < MAX_EARLY_STARTS;
	if (self->started_early)
		peer_start(find_peer(self, self->constant_name)->peer);
	return &self->op;
}
