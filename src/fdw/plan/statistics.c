/*
 * statistics.c
 *	  Statistics for the columns of a table that has not been analyzed.
 *
 * Left to itself the planner would suppose 200 distinct values in each, and expect a join on a
 * class's instances to multiply its rows.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_statistic.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/selfuncs.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "fdw/plan/plan.h"

static get_relation_stats_hook_type previous_hook;

/* As in pg_statistic: a negative number of distinct values is a fraction of the rows. */
typedef struct Guess
{
	double distinct;
	double null_fraction;
} Guess;

/* For a NULL path, those of the whole store. */
static PredicateStats
path_statistics(const PropertyPath *path)
{
	PredicateStats statistics = {0};
	Store *store;
	TermId predicate;

	estimate_push_snapshot();
	store = store_open(GetActiveSnapshot());
	predicate = path != NULL ? store_find_term(store, &path->iri) : UNBOUND_ID;
	if (path == NULL || predicate != UNBOUND_ID)
		statistics = store_predicate_stats(store, predicate);
	store_close(store);
	PopActiveSnapshot();
	return statistics;
}

static bool
guess_column(const RdfTable *table, const RdfColumn *column, double rows, Guess *guess)
{
	PredicateStats statistics;

	*guess = (Guess){.distinct = -1};
	if (column->source == COLUMN_INSTANCE)
		return true;
	if (!table->is_local || rows < 1)
		return false;

	if (column->source == COLUMN_PROPERTY && column->path->kind == PATH_LINK)
	{
		statistics = path_statistics(column->path);
		if (!column->not_null)
			guess->null_fraction = Max(1 - statistics.subjects / rows, 0);
		guess->distinct = Max(Min(statistics.objects, rows), 1);
		return true;
	}
	if (column->source == COLUMN_POSITION &&
		(column->position == QUAD_SUBJECT || column->position == QUAD_OBJECT))
	{
		statistics = path_statistics(NULL);
		guess->distinct =
			column->position == QUAD_SUBJECT ? statistics.subjects : statistics.objects;
		return true;
	}
	return false;
}

/* A row of pg_statistic that says nothing. */
static HeapTuple
blank_statistics(void)
{
	static HeapTuple blank;

	if (blank == NULL)
	{
		Relation catalog = table_open(StatisticRelationId, AccessShareLock);
		MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
		Datum values[Natts_pg_statistic] = {0};
		bool nulls[Natts_pg_statistic] = {0};

		for (int i = Anum_pg_statistic_stanumbers1 - 1; i < Natts_pg_statistic; i++)
			nulls[i] = true;
		blank = heap_form_tuple(RelationGetDescr(catalog), values, nulls);
		MemoryContextSwitchTo(caller);
		table_close(catalog, AccessShareLock);
	}
	return blank;
}

static HeapTuple
form_statistics(const Guess *guess)
{
	HeapTuple tuple = heap_copytuple(blank_statistics());
	Form_pg_statistic statistics = (Form_pg_statistic) GETSTRUCT(tuple);

	statistics->stadistinct = (float4) guess->distinct;
	statistics->stanullfrac = (float4) guess->null_fraction;
	return tuple;
}

static void
keep_statistics(HeapTuple tuple)
{
	/* The next estimate uses the same tuple. */
}

static HeapTuple
column_statistics(RelOptInfo *rel, Pushed *pushed, AttrNumber attribute)
{
	const RdfTable *table = plan_first_table(pushed);
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(rel));
	HeapTuple *tuple;
	Guess guess;

	if (pushed->statistics == NULL)
		pushed->statistics = palloc0(table->column_count * sizeof(HeapTuple));
	tuple = &pushed->statistics[attribute - 1];

	if (*tuple == NULL &&
		!SearchSysCacheExists3(STATRELATTINH, ObjectIdGetDatum(table->relid),
							   Int16GetDatum(attribute), BoolGetDatum(false)) &&
		guess_column(table, &table->columns[attribute - 1], rel->tuples, &guess))
		*tuple = form_statistics(&guess);

	MemoryContextSwitchTo(caller);
	return *tuple;
}

static bool
supply_statistics(PlannerInfo *root, RangeTblEntry *rte, AttrNumber attribute,
				  VariableStatData *data)
{
	Pushed *pushed = data->rel != NULL && IS_SIMPLE_REL(data->rel) ? plan_pushed(data->rel) : NULL;

	if (previous_hook != NULL && previous_hook(root, rte, attribute, data))
		return true;
	if (pushed == NULL || attribute <= 0 || rte->rtekind != RTE_RELATION ||
		rte->relid != plan_first_table(pushed)->relid)
		return false;

	data->statsTuple = column_statistics(data->rel, pushed, attribute);
	data->freefunc = keep_statistics;
	return data->statsTuple != NULL;
}

void
statistics_install_hook(void)
{
	previous_hook = get_relation_stats_hook;
	get_relation_stats_hook = supply_statistics;
}
