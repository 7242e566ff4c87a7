/*
 * path.c
 *	  Paths and plans for a key join.
 */
#include "postgres.h"

#include <math.h>

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "fdw/keyjoin/keyjoin.h"
#include "fdw/plan/plan.h"

#define LOCAL_BATCH_SIZE 5000

/* What a key costs to send and look up: a part of a row's transfer, and some operators. */
#define KEY_TRANSFER_SHARE 0.25
#define KEY_WORK 8

typedef struct KeyJoin
{
	JoinType type;
	int batch_size;
	List *equalities;
	List *conditions; /* of RestrictInfo, that decide on a match */
	List *filters;	  /* of RestrictInfo, for the joined rows */
} KeyJoin;

static set_join_pathlist_hook_type previous_hook;

#if PG_VERSION_NUM >= 160000
/*
 * A column is marked with the outer joins that may have made it NULL.  The scan row has one place
 * for it, so every mention takes the marks that it has among the join's results.
 */
static Node *
mark_as_in_results(Node *node, List *results)
{
	ListCell *cell;

	if (node == NULL || !(IsA(node, Var) || IsA(node, PlaceHolderVar)))
		return expression_tree_mutator(node, mark_as_in_results, results);
	foreach(cell, results)
	{
		Node *result = lfirst(cell);

		if (nodeTag(result) == nodeTag(node) &&
			(IsA(node, Var) ? ((Var *) node)->varno == ((Var *) result)->varno &&
								  ((Var *) node)->varattno == ((Var *) result)->varattno :
							  ((PlaceHolderVar *) node)->phid == ((PlaceHolderVar *) result)->phid))
			return copyObject(result);
	}
	return node;
}
#endif

/* The join copies what it needs from any row, so the scan of a table can spare a projection. */
static void
return_table_rows(PlannerInfo *root, RelOptInfo *inner, Plan *plan)
{
	List *physical;

	if (!IS_SIMPLE_REL(inner) || !IsA(plan, ForeignScan) ||
		((ForeignScan *) plan)->fdw_scan_tlist != NIL)
		return;
	physical = build_physical_tlist(root, inner);
	if (list_difference(get_tlist_exprs(plan->targetlist, true), get_tlist_exprs(physical, true)) ==
		NIL)
		plan->targetlist = physical;
}

static Plan *
create_join_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist, List *clauses,
				 List *children)
{
	const KeyJoin *join = linitial(path->custom_private);
	CustomScan *plan = makeNode(CustomScan);
	ListCell *cell;

	return_table_rows(root, ((Path *) lsecond(path->custom_paths))->parent, lsecond(children));
	foreach(cell, list_concat_copy(((Plan *) linitial(children))->targetlist,
								   ((Plan *) lsecond(children))->targetlist))
		plan->custom_scan_tlist =
			lappend(plan->custom_scan_tlist,
					makeTargetEntry(copyObject(lfirst_node(TargetEntry, cell)->expr),
									foreach_current_index(cell) + 1, NULL, false));

	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = plan_ordered_clauses(join->filters);
	plan->flags = path->flags;
	plan->custom_plans = children;
	plan->custom_exprs = list_make2(join->equalities, plan_ordered_clauses(join->conditions));
	plan->custom_private = list_make2(makeInteger(join->type), makeInteger(join->batch_size));
	plan->methods = &keyjoin_scan_methods;

#if PG_VERSION_NUM >= 160000
	{
		List *results =
			pull_var_clause((Node *) list_make2(rel->reltarget->exprs, plan->scan.plan.qual),
							PVC_INCLUDE_PLACEHOLDERS);

		plan->custom_scan_tlist =
			(List *) mark_as_in_results((Node *) plan->custom_scan_tlist, results);
		plan->custom_exprs = (List *) mark_as_in_results((Node *) plan->custom_exprs, results);
	}
#endif
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = KEYJOIN_NAME,
											   .PlanCustomPath = create_join_plan};

/* The condition as "inner = outer", if it is a hashable equality of the two sides. */
static OpExpr *
orient_equality(RestrictInfo *condition, RelOptInfo *outer, RelOptInfo *inner)
{
	OpExpr *equality = (OpExpr *) condition->clause;
	Oid commutator;

	if (!condition->can_join || !OidIsValid(condition->hashjoinoperator))
		return NULL;
	if (bms_is_subset(condition->left_relids, inner->relids) &&
		bms_is_subset(condition->right_relids, outer->relids))
		return equality;

	commutator = get_commutator(equality->opno);
	if (!bms_is_subset(condition->left_relids, outer->relids) ||
		!bms_is_subset(condition->right_relids, inner->relids) || !OidIsValid(commutator))
		return NULL;
	return (OpExpr *) make_opclause(commutator, BOOLOID, false, lsecond(equality->args),
									linitial(equality->args), InvalidOid, equality->inputcollid);
}

/* "inner = ANY (keys)", or NULL if the server cannot test that. */
static Expr *
make_key_condition(const Pushed *inner, const OpExpr *equality, int number)
{
	Oid array_type = get_array_type(exprType(lsecond(equality->args)));
	ScalarArrayOpExpr *test = makeNode(ScalarArrayOpExpr);

	test->opno = equality->opno;
	test->opfuncid = get_opcode(equality->opno);
	test->useOr = true;
	test->inputcollid = equality->inputcollid;
	test->args = list_make2(linitial(equality->args), selection_key_array(number, array_type));
	test->location = -1;
	return OidIsValid(array_type) && selection_accepts_condition(&inner->selection, (Expr *) test) ?
			   (Expr *) test :
			   NULL;
}

/* Sorts the conditions into the join, and returns those that give the inner scan its keys. */
static List *
choose_keys(KeyJoin *join, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
			List *conditions)
{
	List *key_conditions = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);
		OpExpr *equality;
		Expr *key_condition;

		if (IS_OUTER_JOIN(join->type) && RINFO_IS_PUSHED_DOWN(condition, joinrel->relids))
		{
			join->filters = lappend(join->filters, condition);
			continue;
		}

		join->conditions = lappend(join->conditions, condition);
		if ((equality = orient_equality(condition, outer, inner)) == NULL ||
			(key_condition = make_key_condition(plan_pushed(inner), equality,
												list_length(join->equalities))) == NULL)
			continue;

		/* The first is the one to be looked up, and terms can be. */
		join->equalities = lappend(join->equalities, equality);
		if (datum_native_type(exprType(linitial(equality->args))) <= NATIVE_TEXT)
			key_conditions = lcons(key_condition, key_conditions);
		else
			key_conditions = lappend(key_conditions, key_condition);
	}
	return key_conditions;
}

static int
batch_size(const Pushed *inner)
{
	const RdfTable *table = plan_first_table(inner);

	if (!table->is_local)
		return remote_server_batch_size(destination_remote(inner->selection.destination));
	return table->batch_size > 0 ? table->batch_size : LOCAL_BATCH_SIZE;
}

static double
count_keys(PlannerInfo *root, const KeyJoin *join, bool of_inner, double rows)
{
	List *exprs = NIL;
	ListCell *cell;

	foreach(cell, join->equalities)
		exprs = lappend(exprs, list_nth(lfirst_node(OpExpr, cell)->args, of_inner ? 0 : 1));
	return estimate_num_groups(root, exprs, rows, NULL, NULL);
}

/* The inner scan for one batch of keys. */
static Path *
make_inner_path(PlannerInfo *root, RelOptInfo *inner, const KeyJoin *join, List *key_conditions,
				double keys)
{
	Pushed *pushed = plan_with_conditions(plan_pushed(inner), key_conditions);
	double share = Min(keys / count_keys(root, join, true, pushed->fetched_rows), 1);

	/* Without statistics both sides have 200 values, and the keys would seem to match every row. */
	share = Min(share, 0.5);

	pushed->selection.ignores_duplicates = pushed->selection.drops_duplicates =
		join->type == JOIN_SEMI || join->type == JOIN_ANTI;
	pushed->fetched_rows = clamp_row_est(pushed->fetched_rows * share);
	pushed->touched_rows = pushed->fetched_rows;
	pushed->work = pushed->fetched_rows * cpu_operator_cost +
				   keys * (pushed->tuple_cost * KEY_TRANSFER_SHARE + cpu_operator_cost * KEY_WORK);
	return (Path *) plan_make_path(root, inner, inner->reltarget, pushed,
								   clamp_row_est(inner->rows * share), NIL);
}

static bool
has_row_identity(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->reltarget->exprs)
	{
		if (IsA(lfirst(cell), Var) && lfirst_node(Var, cell)->varno == ROWID_VAR)
			return true;
	}
	return false;
}

static void
add_key_join(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
			 JoinType type, JoinPathExtraData *extra)
{
	KeyJoin *join = palloc0(sizeof(KeyJoin));
	Path *outer_path = outer->cheapest_total_path;
	Path *inner_path;
	CustomPath *path;
	List *key_conditions;
	QualCost tests;
	double keys;
	double batches;

	join->type = type == JOIN_UNIQUE_OUTER ? JOIN_INNER : type;
	key_conditions = choose_keys(join, joinrel, outer, inner, extra->restrictlist);
	if (key_conditions == NIL || outer_path->param_info != NULL)
		return;
	if (type == JOIN_UNIQUE_OUTER &&
		(outer_path = (Path *) create_unique_path(root, outer, outer_path, extra->sjinfo)) == NULL)
		return;

	/* A key that comes again after its batch is full is sent again. */
	join->batch_size = batch_size(plan_pushed(inner));
	keys = count_keys(root, join, false, outer_path->rows);
	batches = keys > join->batch_size ? ceil(outer_path->rows / join->batch_size) : 1;
	inner_path = make_inner_path(root, inner, join, key_conditions, Min(keys, join->batch_size));
	cost_qual_eval(&tests, extra->restrictlist, root);

	path = makeNode(CustomPath);
	path->path.pathtype = T_CustomScan;
	path->path.parent = joinrel;
	path->path.pathtarget = joinrel->reltarget;
	path->path.rows = joinrel->rows;
	path->path.startup_cost = outer_path->startup_cost + inner_path->startup_cost + tests.startup;
	path->path.total_cost = outer_path->total_cost + outer_path->rows * cpu_operator_cost +
							batches * inner_path->total_cost + tests.startup +
							joinrel->rows * (cpu_tuple_cost + joinrel->reltarget->cost.per_tuple);
	path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->custom_paths = list_make2(outer_path, inner_path);
	path->custom_private = list_make1(join);
	path->methods = &path_methods;
	add_path(joinrel, &path->path);
}

static bool
can_take_keys(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
			  JoinType type)
{
	const Pushed *pushed = plan_pushed(inner);

	if (pushed == NULL || !pushed->can_grow || IS_DUMMY_REL(inner) ||
		(type != JOIN_INNER && type != JOIN_LEFT && type != JOIN_SEMI && type != JOIN_ANTI &&
		 type != JOIN_UNIQUE_OUTER))
		return false;

	/* A server that can do the whole join does it better. */
	return plan_pushed(joinrel) == NULL && bms_is_empty(joinrel->lateral_relids) &&
		   bms_is_empty(inner->lateral_relids) &&
		   !bms_overlap(root->all_result_relids, inner->relids) && !has_row_identity(outer);
}

static void
consider_join(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
			  JoinType type, JoinPathExtraData *extra)
{
	if (previous_hook != NULL)
		previous_hook(root, joinrel, outer, inner, type, extra);

	if (can_take_keys(root, joinrel, outer, inner, type))
		add_key_join(root, joinrel, outer, inner, type, extra);
	plan_keep_blank_nodes_together(root, joinrel);
}

void
keyjoin_install_hook(void)
{
	RegisterCustomScanMethods(&keyjoin_scan_methods);
	previous_hook = set_join_pathlist_hook;
	set_join_pathlist_hook = consider_join;
}
