/*
 * path.c
 *	  Paths for a single foreign table, and what the paths of all relations have in common.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"

#include "compat.h"
#include "fdw/plan/plan.h"
#include "fdw/scan/whole_row.h"

Pushed *
plan_pushed(const RelOptInfo *rel)
{
	if (rel->fdwroutine == NULL || rel->fdwroutine->GetForeignRelSize != plan_size_table)
		return NULL;
	return rel->fdw_private;
}

Pushed *
plan_copy(const Pushed *pushed)
{
	return memcpy(palloc(sizeof(Pushed)), pushed, sizeof(Pushed));
}

const RdfTable *
plan_first_table(const Pushed *pushed)
{
	return ((Member *) linitial(pushed->selection.block->members))->table;
}

Pushed *
plan_with_conditions(const Pushed *pushed, List *conditions)
{
	Pushed *copy = plan_copy(pushed);
	JoinBlock *block = palloc(sizeof(JoinBlock));

	*block = *pushed->selection.block;
	block->conditions = list_concat_copy(conditions, block->conditions);
	copy->selection.block = block;
	return copy;
}

static bool
can_give_whole_row(const JoinBlock *block, const Var *var)
{
	const RdfTable *table = members_find(block_all_members(block), var->varno);

	return table != NULL && var->vartype != RECORDOID &&
		   (members_find(block->members, var->varno) != NULL ||
			whole_row_witness(table) != InvalidAttrNumber);
}

bool
plan_can_give(const Pushed *pushed, Node *exprs)
{
	ListCell *cell;

	if (pushed->selection.grouped)
		return true;
	foreach(cell, pull_var_clause(exprs, PVC_RECURSE_PLACEHOLDERS))
	{
		const Var *var = lfirst(cell);

		if (var->varattno < 0 ||
			(var->varattno == 0 && !can_give_whole_row(pushed->selection.block, var)))
			return false;
	}
	return true;
}

List *
plan_ordered_clauses(List *conditions)
{
	List *clauses = NIL;

	for (Index level = 0; list_length(clauses) < list_length(conditions); level++)
	{
		ListCell *cell;

		foreach(cell, conditions)
		{
			if (lfirst_node(RestrictInfo, cell)->security_level == level)
				clauses = lappend(clauses, lfirst_node(RestrictInfo, cell)->clause);
		}
	}
	return clauses;
}

Selection
plan_select_table(const RdfTable *table, Index relid, Oid user)
{
	Selection selection = {palloc(sizeof(Destination)), palloc0(sizeof(JoinBlock))};
	Member *member = palloc(sizeof(Member));

	*member = (Member){relid, table};
	*selection.destination = (Destination){table->server, user, table->is_local, table->options};
	selection.block->members = list_make1(member);
	return selection;
}

Var *
plan_column_var(const RdfTable *table, Index relid, AttrNumber attribute)
{
	const RdfColumn *column = &table->columns[attribute - 1];

	return makeVar(relid, attribute, column->type, column->typmod, column->collation, 0);
}

/* A condition that might leak must wait for every barrier below it that stays with PostgreSQL. */
static void
divide_conditions(Pushed *pushed, List *conditions)
{
	JoinBlock *block = pushed->selection.block;
	Index barrier = PG_UINT32_MAX;
	List *accepted = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);

		if (pushed->can_grow && selection_accepts_condition(&pushed->selection, condition->clause))
			accepted = lappend(accepted, condition);
		else
			barrier = Min(barrier, condition->security_level);
	}

	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);

		if (list_member_ptr(accepted, condition) &&
			(condition->security_level <= barrier || condition->leakproof))
			block->conditions = lappend(block->conditions, condition->clause);
		else
			pushed->local_conditions = lappend(pushed->local_conditions, condition);
	}
}

void
plan_size_table(PlannerInfo *root, RelOptInfo *rel, Oid relid)
{
	const RdfTable *table = table_get(relid);
	Pushed *pushed = palloc0(sizeof(Pushed));

	pushed->selection = plan_select_table(table, rel->relid, rel->userid);
	pushed->can_grow = table->pushdown && !selection_is_sealed(table);
	pushed->startup_cost = table->startup_cost;
	pushed->tuple_cost = table->tuple_cost;
	rel->fdw_private = pushed;

	divide_conditions(pushed, rel->baserestrictinfo);
	estimate_table(root, rel, pushed);
}

ForeignPath *
plan_make_path(PlannerInfo *root, RelOptInfo *rel, PathTarget *target, Pushed *pushed, double rows,
			   List *pathkeys)
{
	bool reads_all_first = pushed->selection.grouped || pushed->selection.order != NIL;
	List *private = list_make1(pushed);
	Cost per_row = pushed->tuple_cost + cpu_tuple_cost;
	QualCost local;
	Cost startup;
	Cost total;

	cost_qual_eval(&local, list_concat_copy(pushed->local_conditions, pushed->local_having), root);
	per_row += local.per_tuple + cpu_operator_cost * list_length(target->exprs);
	startup = pushed->startup_cost + local.startup + target->cost.startup;
	total = startup + pushed->work + pushed->fetched_rows * per_row + rows * target->cost.per_tuple;
	if (reads_all_first)
		startup += pushed->work;

	if (IS_SIMPLE_REL(rel))
		return create_foreignscan_path(root, rel, target, rows, PATH_COSTS(startup, total),
									   pathkeys, rel->lateral_relids, NULL,
									   FOREIGN_PATH_PRIVATE(private));
	if (IS_JOIN_REL(rel))
		return create_foreign_join_path(root, rel, target, rows, PATH_COSTS(startup, total),
										pathkeys, NULL, NULL, FOREIGN_PATH_PRIVATE(private));
	return create_foreign_upper_path(root, rel, target, rows, PATH_COSTS(startup, total), pathkeys,
									 NULL, FOREIGN_PATH_PRIVATE(private));
}

void
plan_add_table_path(PlannerInfo *root, RelOptInfo *rel, Oid relid)
{
	add_path(rel,
			 (Path *) plan_make_path(root, rel, rel->reltarget, rel->fdw_private, rel->rows, NIL));
}

bool
plan_is_async_capable(ForeignPath *path)
{
	const RdfTable *table = plan_first_table(linitial(path->fdw_private));

	return table->async_capable && !table->is_local;
}
