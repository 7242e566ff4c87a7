/*
 * upper.c
 *	  Paths that leave grouping, DISTINCT, ORDER BY and LIMIT to the server.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/typcache.h"

#include "fdw/plan/plan.h"

/* What a server spends on a row, in units of cpu_operator_cost: less than PostgreSQL would. */
#define GROUP_ROW_WORK 0.25
#define SORT_ROW_WORK 0.25

/* How deep an endpoint with QUIRK_CAPS_SORTED_ROWS lets a LIMIT reach into sorted rows. */
#define SORTED_ROWS_CAP 10000

static bool
has_local_work(const Pushed *pushed)
{
	return pushed->local_conditions != NIL || pushed->local_having != NIL;
}

/* Collects the aggregates.  Returns true at anything that is neither in them nor in a key. */
static bool
reads_ungrouped(Node *node, Selection *selection)
{
	if (node == NULL || list_member(selection->group_keys, node))
		return false;
	if (IsA(node, Aggref))
	{
		selection->aggregates = list_append_unique(selection->aggregates, node);
		return false;
	}
	if (IsA(node, Var) || IsA(node, PlaceHolderVar) || IsA(node, GroupingFunc))
		return true;
	return expression_tree_walker(node, reads_ungrouped, selection);
}

/* The expression of a clause, if the clause compares it as its type does by default. */
static Expr *
clause_expr(SortGroupClause *clause, PathTarget *target)
{
	ListCell *cell;

	foreach(cell, target->exprs)
	{
		if (get_pathtarget_sortgroupref(target, foreach_current_index(cell)) ==
				clause->tleSortGroupRef &&
			lookup_type_cache(exprType(lfirst(cell)), TYPECACHE_EQ_OPR)->eq_opr == clause->eqop)
			return lfirst(cell);
	}
	return NULL;
}

static bool
is_same_for_all_rows(Expr *expr)
{
	return !contain_var_clause((Node *) expr) && !contain_agg_clause((Node *) expr) &&
		   !contain_volatile_functions((Node *) expr);
}

/* NULL if the keys are not safe.  "needed" is what must be computed from keys and aggregates. */
static Pushed *
group(PlannerInfo *root, const Pushed *input, List *clauses, PathTarget *target, List *needed)
{
	Pushed *pushed = plan_copy(input);
	Selection *selection = &pushed->selection;
	ListCell *cell;

	if (has_local_work(input) || selection->grouped)
		return NULL;

	selection->grouped = true;
	foreach(cell, clauses)
	{
		Expr *key = clause_expr(lfirst(cell), target);

		if (key == NULL || expression_returns_set((Node *) key))
			return NULL;
		if (!is_same_for_all_rows(key))
			selection->group_keys = list_append_unique(selection->group_keys, key);
	}

	/* Constant keys alone make no group of no rows, where no keys make one. */
	if ((clauses != NIL && selection->group_keys == NIL) ||
		reads_ungrouped((Node *) needed, selection) || !selection_is_safe(selection))
		return NULL;

	pushed->work += input->fetched_rows * cpu_operator_cost * GROUP_ROW_WORK;
	pushed->fetched_rows =
		estimate_num_groups(root, selection->group_keys, input->fetched_rows, NULL, NULL);
	return pushed;
}

static void
add_upper_path(PlannerInfo *root, RelOptInfo *rel, PathTarget *target, Pushed *pushed, double rows,
			   List *pathkeys)
{
	ForeignPath *path = plan_make_path(root, rel, target, pushed, rows, pathkeys);
	ListCell *cell;

	/* The same rows, with less of the work here: the estimates are too rough to argue with that. */
	foreach(cell, rel->pathlist)
	{
		const Path *other = lfirst(cell);

		path->path.total_cost = Min(path->path.total_cost, other->total_cost * 0.98);
		path->path.startup_cost = Min(path->path.startup_cost, other->startup_cost * 0.98);
	}
	path->path.startup_cost = Min(path->path.startup_cost, path->path.total_cost);

	rel->fdw_private = pushed;
	add_path(rel, (Path *) path);
}

static void
push_grouping(PlannerInfo *root, const Pushed *input, RelOptInfo *rel, GroupPathExtraData *extra)
{
	List *having = (List *) extra->havingQual;
	Pushed *pushed;
	ListCell *cell;

	if (root->parse->groupingSets != NIL)
		return;
	pushed = group(root, input, root->parse->groupClause, rel->reltarget,
				   list_make2(rel->reltarget->exprs, having));
	if (pushed == NULL)
		return;

	/* One row leaves nothing to save, and the scan can make up for an endpoint that omits it. */
	pushed->can_grow = pushed->selection.group_keys != NIL;

	foreach(cell, having)
	{
		if (pushed->can_grow && pushed->selection.aggregates != NIL &&
			selection_accepts_condition(&pushed->selection, lfirst(cell)))
			pushed->selection.having = lappend(pushed->selection.having, lfirst(cell));
		else
			pushed->local_having = lappend(pushed->local_having, lfirst(cell));
	}

	pushed->fetched_rows =
		clamp_row_est(pushed->fetched_rows *
					  clauselist_selectivity(root, pushed->selection.having, 0, JOIN_INNER, NULL));
	add_upper_path(
		root, rel, rel->reltarget, pushed,
		clamp_row_est(pushed->fetched_rows *
					  clauselist_selectivity(root, pushed->local_having, 0, JOIN_INNER, NULL)),
		NIL);
}

static void
push_distinct(PlannerInfo *root, const Pushed *input, RelOptInfo *rel)
{
	PathTarget *target = root->upper_targets[UPPERREL_DISTINCT];
	Pushed *pushed;

	if (root->parse->hasDistinctOn)
		return;
	pushed = group(root, input, root->parse->distinctClause, target, target->exprs);
	if (pushed != NULL)
		add_upper_path(root, rel, target, pushed, pushed->fetched_rows, NIL);
}

static void
push_order(PlannerInfo *root, RelOptInfo *input_rel, RelOptInfo *rel)
{
	PathTarget *target = root->upper_targets[UPPERREL_ORDERED];
	Pushed *pushed = plan_copy(plan_pushed(input_rel));
	List *sorted = NIL;
	ListCell *cell;

	foreach(cell, root->parse->sortClause)
	{
		SortGroupClause *clause = lfirst(cell);
		SortKey *key = palloc(sizeof(SortKey));
		TypeCacheEntry *type;

		if ((key->expr = clause_expr(clause, target)) == NULL)
			return;
		type = lookup_type_cache(exprType((Node *) key->expr), TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
		if (clause->sortop != type->lt_opr && clause->sortop != type->gt_opr)
			return;

		key->descending = clause->sortop == type->gt_opr;
		key->nulls_first = clause->nulls_first;
		if (!is_same_for_all_rows(key->expr) && !list_member(sorted, key->expr))
			pushed->selection.order = lappend(pushed->selection.order, key);
		sorted = lappend(sorted, key->expr);
	}
	if (!plan_can_give(pushed, (Node *) target->exprs) || !selection_is_safe(&pushed->selection))
		return;

	pushed->work += pushed->fetched_rows * cpu_operator_cost * SORT_ROW_WORK;
	add_upper_path(root, rel, target, pushed, input_rel->cheapest_total_path->rows,
				   root->sort_pathkeys);
}

static bool
is_known_before_scan(Node *bound)
{
	return !contain_volatile_functions(bound) && !contain_subplans(bound);
}

static bool
is_constant(Node *bound)
{
	return bound == NULL || IsA(bound, Const);
}

static void
push_limit(PlannerInfo *root, const Pushed *input, RelOptInfo *rel, FinalPathExtraData *extra)
{
	Query *query = root->parse;
	PathTarget *target = root->upper_targets[UPPERREL_FINAL];
	Pushed *pushed = plan_copy(input);
	Cost unused = 0;

	if (!extra->limit_needed || query->limitOption == LIMIT_OPTION_WITH_TIES ||
		has_local_work(input) || !plan_can_give(input, (Node *) target->exprs) ||
		!is_known_before_scan(query->limitOffset) || !is_known_before_scan(query->limitCount))
		return;

	/* This scan would not stand below a test of the conditions that are the same for all rows. */
	if (root->hasPseudoConstantQuals && !selection_is_safe(&input->selection))
		return;

	/* The rows that OFFSET skips are computed all the same, with whatever effects that has. */
	if (query->limitOffset != NULL && contain_volatile_functions((Node *) target->exprs))
		return;

	if (input->selection.order != NIL &&
		(!is_constant(query->limitOffset) || !is_constant(query->limitCount) ||
		 extra->limit_tuples < 0 || extra->limit_tuples > SORTED_ROWS_CAP) &&
		destination_has_quirk(input->selection.destination, QUIRK_CAPS_SORTED_ROWS))
		return;

	pushed->offset = (Expr *) query->limitOffset;
	pushed->limit = (Expr *) query->limitCount;
	adjust_limit_rows_costs(&pushed->fetched_rows, &unused, &unused, extra->offset_est,
							extra->count_est);
	if (!input->selection.grouped && input->selection.order == NIL)
	{
		pushed->work *= pushed->fetched_rows / input->fetched_rows;
		pushed->touched_rows *= pushed->fetched_rows / input->fetched_rows;
	}
	add_upper_path(root, rel, target, pushed, pushed->fetched_rows, root->sort_pathkeys);
}

void
plan_add_upper_path(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input_rel,
					RelOptInfo *rel, void *extra)
{
	const Pushed *input = plan_pushed(input_rel);

	if (input == NULL || !input->can_grow || rel->fdw_private != NULL || root->rowMarks != NIL ||
		root->parse->commandType != CMD_SELECT ||
		(root->parse->hasTargetSRFs && stage != UPPERREL_GROUP_AGG))
		return;

	if (stage == UPPERREL_GROUP_AGG)
		push_grouping(root, input, rel, extra);
	else if (stage == UPPERREL_DISTINCT)
		push_distinct(root, input, rel);
	else if (stage == UPPERREL_ORDERED)
		push_order(root, input_rel, rel);
	else if (stage == UPPERREL_FINAL)
		push_limit(root, input, rel, extra);
}
