/*
 * analyze.c
 *	  ANALYZE of a foreign table.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "commands/vacuum.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/sampling.h"
#include "utils/snapmgr.h"

#include "algebra/build.h"
#include "compat.h"
#include "fdw/plan/plan.h"
#include "fdw/scan/row.h"
#include "fdw/scan/server.h"

/* A remote table is sampled from no more than this many times the rows that are wanted. */
#define REMOTE_OVERSAMPLING 10

static Solutions *
open_table(const RdfTable *table, const Selection *selection, int64 limit, RowReader **reader)
{
	Server *server = server_open(list_make1((RdfTable *) table), table->owner);
	List *targets = NIL;
	List *attributes = NIL;
	Request *request;
	SparqlQuery *query = palloc(sizeof(SparqlQuery));

	for (AttrNumber attribute = 1; attribute <= table->column_count; attribute++)
	{
		if (table->columns[attribute - 1].source == COLUMN_DROPPED)
			continue;
		targets = lappend(targets, plan_column_var(table, 1, attribute));
		attributes = lappend_int(attributes, attribute);
	}

	request = selection_write(selection, targets);
	*query = *request->query;
	query->pattern = pattern_slice(query->pattern, 0, limit);
	*reader =
		row_reader_create(request->outputs, attributes, selection_is_sealed(table) ? table : NULL);
	return server_run(server, query, GetActiveSnapshot(), 0);
}

static int
acquire_sample(Relation relation, int elevel, HeapTuple *sample, int wanted, double *total,
			   double *dead)
{
	const RdfTable *table = table_get(RelationGetRelid(relation));
	Selection selection = plan_select_table(table, 1, table->owner);
	int64 limit = table->is_local ? NO_LIMIT : (int64) wanted * REMOTE_OVERSAMPLING;
	MemoryContext row_context =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw sample row", ALLOCSET_SMALL_SIZES);
	Datum *values = palloc0(table->column_count * sizeof(Datum));
	bool *nulls = palloc(table->column_count * sizeof(bool));
	RowReader *reader;
	Solutions *answer = open_table(table, &selection, limit, &reader);
	ReservoirStateData reservoir;
	const Term *solution;
	double to_skip = -1;
	double seen = 0;

	reservoir_init_selection_state(&reservoir, wanted);
	while ((solution = solutions_next(answer)) != NULL)
	{
		int position = (int) Min(seen, wanted);
		MemoryContext caller;

		vacuum_delay_point(true);
		if (!row_is_kept(reader, solution))
			continue;

		/* Vitter's algorithm, as for an ordinary table. */
		if (seen++ >= wanted)
		{
			if (to_skip < 0)
				to_skip = reservoir_get_next_S(&reservoir, seen - 1, wanted);
			if (to_skip-- > 0)
				continue;
			position = (int) (wanted * sampler_random_fract(&reservoir.randstate));
			heap_freetuple(sample[position]);
		}

		caller = MemoryContextSwitchTo(row_context);
		memset(nulls, true, table->column_count * sizeof(bool));
		row_read(reader, answer, solution, values, nulls);
		MemoryContextSwitchTo(caller);
		sample[position] = heap_form_tuple(RelationGetDescr(relation), values, nulls);
		MemoryContextReset(row_context);
	}
	solutions_close(answer);
	MemoryContextDelete(row_context);

	*total = seen == limit ? Max(estimate_by_counting(&selection), seen) : seen;
	*dead = 0;
	ereport(elevel, (errmsg("\"%s\": table contains %.0f rows, %d rows in sample", table->name,
							*total, (int) Min(seen, wanted))));
	return (int) Min(seen, wanted);
}

bool
analyze_foreign_table(Relation relation, AcquireSampleRowsFunc *acquire, BlockNumber *pages)
{
	/* A partitioned table's sample is shared out by pages, so there must be some. */
	*pages = 1;
	*acquire = acquire_sample;
	return true;
}
