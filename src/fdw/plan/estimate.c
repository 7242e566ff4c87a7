/*
 * estimate.c
 *	  How many rows a foreign table has, and how many of them meet its conditions.
 */
#include "postgres.h"

#include "access/xact.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "algebra/build.h"
#include "engine/engine.h"
#include "fdw/plan/plan.h"
#include "remote/client.h"

/*
 * For a remote table that has never been analyzed.  To fetch a large table by mistake costs far
 * more than to send keys to a small one.
 */
#define UNKNOWN_TABLE_ROWS 100000

/* What a server spends on a row that it matches, in units of cpu_operator_cost. */
#define LOCAL_ROW_WORK 0.5
#define REMOTE_ROW_WORK 2.0

static double
count_at_endpoint(Destination *destination, const Request *request)
{
	SparqlQuery query = *request->query;
	DatumConverter *converter = datum_converter(FLOAT8OID, -1);
	const Pattern *rows = query.pattern;
	Solutions *answer;
	const Term *solution;
	VarId count;
	bool isnull = true;
	Datum result = 0;

	query.vars = vars_copy(query.vars);
	count = vars_add_hidden(query.vars);
	if (rows->kind == PATTERN_PROJECT && rows->vars == NIL)
		rows = pattern_input(rows);
	query.pattern = pattern_group((Pattern *) rows, NIL,
								  list_make1(aggregate_make(AGGREGATE_COUNT, false, NULL, count)));
	query.pattern = pattern_project(query.pattern, list_make1_int(count));

	answer = remote_query(destination_remote(destination), &query);
	while ((solution = solutions_next(answer)) != NULL)
		result = datum_from_term(converter, &solution[0], "count", &isnull);
	solutions_close(answer);
	return isnull ? 0 : DatumGetFloat8(result);
}

double
estimate_by_counting(const Selection *selection)
{
	return count_at_endpoint(selection->destination, selection_write(selection, NIL));
}

static Selection
select_where(const Pushed *pushed, List *conditions)
{
	Selection selection = pushed->selection;

	selection.block = palloc(sizeof(JoinBlock));
	*selection.block =
		(JoinBlock){.members = pushed->selection.block->members, .conditions = conditions};
	return selection;
}

void
estimate_push_snapshot(void)
{
	PushCopiedSnapshot(GetActiveSnapshot());
	GetActiveSnapshot()->curcid = GetCurrentCommandId(false);
}

/* The request for the rows that meet the conditions. */
static Request *
write_question(const Pushed *pushed, List *conditions)
{
	Selection selection = select_where(pushed, conditions);

	/* Optional properties would cost the store's planner time, and seldom add rows. */
	selection.ignores_duplicates = selection.destination->is_local;
	return selection_write(&selection, NIL);
}

static double
ask_server(const Pushed *pushed, const Request *question)
{
	Destination *destination = pushed->selection.destination;
	EngineOptions options = {.user = destination->user};
	double rows;

	if (!destination->is_local)
		return count_at_endpoint(destination, question);

	estimate_push_snapshot();
	rows = engine_estimate(question->query, &options).rows;
	PopActiveSnapshot();
	return rows;
}

/* Every query of a local table needs this, so it is kept until the store changes. */
static double
count_all_rows(const Pushed *pushed)
{
	RowEstimate *known = plan_first_table(pushed)->estimate;
	uint64 version;

	if (!pushed->selection.destination->is_local)
		return ask_server(pushed, write_question(pushed, NIL));

	estimate_push_snapshot();
	version = store_version_at(GetActiveSnapshot());
	PopActiveSnapshot();

	if (version == 0 || known->store_version != version)
		*known = (RowEstimate){version, ask_server(pushed, write_question(pushed, NIL))};
	return known->rows;
}

/* An endpoint can count under any condition.  The store knows only about terms. */
static bool
server_knows_better(const Pushed *pushed, Expr *condition)
{
	return !pushed->selection.destination->is_local ||
		   (IsA(condition, OpExpr) && get_oprrest(((OpExpr *) condition)->opno) == F_EQSEL &&
			datum_native_type(exprType(linitial(((OpExpr *) condition)->args))) <= NATIVE_TEXT);
}

/* Chooses the conditions to ask the server about: none whose values are yet to come. */
static Request *
choose_question(const Pushed *pushed, List **asked)
{
	Request *question;
	ListCell *cell;

	foreach(cell, pushed->selection.block->conditions)
	{
		if (server_knows_better(pushed, lfirst(cell)))
			*asked = lappend(*asked, lfirst(cell));
	}
	if (*asked == NIL)
		return NULL;
	question = write_question(pushed, *asked);
	if (question->parameters == NIL)
		return question;
	if (list_length(*asked) == 1)
	{
		*asked = NIL;
		return NULL;
	}

	foreach(cell, *asked)
	{
		if (write_question(pushed, list_make1(lfirst(cell)))->parameters != NIL)
			*asked = foreach_delete_current(*asked, cell);
	}
	return *asked != NIL ? write_question(pushed, *asked) : NULL;
}

void
estimate_table(PlannerInfo *root, RelOptInfo *rel, Pushed *pushed)
{
	const RdfTable *table = plan_first_table(pushed);
	bool can_ask = table->is_local || table->use_remote_estimate;
	List *asked = NIL;
	const Request *question = can_ask ? choose_question(pushed, &asked) : NULL;
	List *guessed = list_difference_ptr(pushed->selection.block->conditions, asked);
	double rows;

	if (can_ask)
		rel->tuples = count_all_rows(pushed);
	else if (rel->tuples < 0)
		rel->tuples = UNKNOWN_TABLE_ROWS;
	rows = question != NULL ? ask_server(pushed, question) : rel->tuples;

	pushed->fetched_rows =
		clamp_row_est(rows * clauselist_selectivity(root, guessed, 0, JOIN_INNER, NULL));
	pushed->touched_rows = rows;
	pushed->work = rows * cpu_operator_cost * (table->is_local ? LOCAL_ROW_WORK : REMOTE_ROW_WORK);

	/* This is for the widths.  The row count that it also sets is improved on. */
	set_baserel_size_estimates(root, rel);
	rel->rows =
		clamp_row_est(pushed->fetched_rows *
					  clauselist_selectivity(root, pushed->local_conditions, 0, JOIN_INNER, NULL));
}
