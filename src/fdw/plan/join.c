/*
 * join.c
 *	  Paths that leave a join to the server of both its sides.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "compat.h"
#include "fdw/plan/plan.h"

/* What a server spends on a row of a join, in units of cpu_operator_cost. */
#define JOIN_ROW_WORK 0.25

/* More than a request costs.  It cannot always be avoided, so it stays below jit_above_cost. */
#define BLANK_NODE_PENALTY 50000.0

static bool
same_terms(const List *a, const List *b)
{
	if (list_length(a) != list_length(b))
		return false;
	for (int i = 0; i < list_length(a); i++)
	{
		if (!term_equal(list_nth(a, i), list_nth(b, i)))
			return false;
	}
	return true;
}

/* A request has one dataset, one entailment regime and one base IRI. */
static bool
read_same_data(const RdfTable *a, const RdfTable *b)
{
	const Dataset *first = a->kind == TABLE_QUERY ? a->query->dataset : NULL;
	const Dataset *second = b->kind == TABLE_QUERY ? b->query->dataset : NULL;

	if (a->entailment != b->entailment || a->uses_base || b->uses_base)
		return false;
	if (first == NULL || second == NULL)
		return first == second;
	return same_terms(first->default_graphs, second->default_graphs) &&
		   same_terms(first->named_graphs, second->named_graphs);
}

static bool
can_share_request(const Pushed *a, const Pushed *b)
{
	return a != NULL && b != NULL && a->can_grow && b->can_grow &&
		   a->selection.destination->server == b->selection.destination->server &&
		   read_same_data(plan_first_table(a), plan_first_table(b));
}

/* A placeholder that is computed below the join may have to be NULL above it. */
static bool
has_inner_placeholder(PlannerInfo *root, RelOptInfo *joinrel)
{
	ListCell *cell;

	foreach(cell, root->placeholder_list)
	{
		PlaceHolderInfo *placeholder = lfirst(cell);
		Relids relids = IS_OTHER_REL(joinrel) ? joinrel->top_parent_relids : joinrel->relids;

		if (bms_subset_compare(placeholder->ph_eval_at, relids) == BMS_SUBSET1)
			return true;
	}
	return false;
}

static JoinBlock *
join_blocks(const JoinBlock *outer, JoinBlock *inner, JoinType type)
{
	JoinBlock *block = palloc(sizeof(JoinBlock));
	Attachment *attachment;

	if (type == JOIN_INNER)
	{
		block->members = list_concat_copy(outer->members, inner->members);
		block->attachments = list_concat_copy(outer->attachments, inner->attachments);
		block->conditions = list_concat_copy(outer->conditions, inner->conditions);
		return block;
	}

	attachment = palloc(sizeof(Attachment));
	*attachment = (Attachment){type, inner, NIL};
	block->members = outer->members;
	block->attachments = lappend(list_copy(outer->attachments), attachment);
	block->conditions = list_copy(outer->conditions);
	return block;
}

/* False if a condition that decides which rows match is not safe. */
static bool
add_join_conditions(Pushed *pushed, RelOptInfo *joinrel, JoinType type, List *conditions,
					List **shipped)
{
	JoinBlock *block = pushed->selection.block;
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);
		bool is_filter = type == JOIN_INNER ||
						 (type != JOIN_SEMI && RINFO_IS_PUSHED_DOWN(condition, joinrel->relids));

		if (!selection_accepts_condition(&pushed->selection, condition->clause))
		{
			if (!is_filter)
				return false;
			pushed->local_conditions = lappend(pushed->local_conditions, condition);
			continue;
		}

		*shipped = lappend(*shipped, condition);
		if (is_filter)
			block->conditions = lappend(block->conditions, condition->clause);
		else
		{
			Attachment *attachment = llast(block->attachments);

			attachment->conditions = lappend(attachment->conditions, condition->clause);
		}
	}
	return true;
}

static bool
reads_relation(List *exprs, Relids relids)
{
	ListCell *cell;

	foreach(cell, pull_var_clause((Node *) exprs, PVC_RECURSE_PLACEHOLDERS))
	{
		if (bms_is_member(lfirst_node(Var, cell)->varno, relids))
			return true;
	}
	return false;
}

/*
 * A join that has a condition is taken to return no more than its two sides would.  The estimates
 * behind a larger number are mostly guesses, and blank nodes can only be joined in one request.
 */
static void
estimate_join(PlannerInfo *root, RelOptInfo *joinrel, Pushed *pushed, const Pushed *outer,
			  const Pushed *inner, bool has_condition)
{
	Selectivity kept = clauselist_selectivity(root, pushed->local_conditions, 0, JOIN_INNER, NULL);

	pushed->fetched_rows = clamp_row_est(joinrel->rows / Max(kept, 1.0e-10));
	if (has_condition)
		pushed->fetched_rows =
			Min(pushed->fetched_rows, Max(outer->fetched_rows, inner->fetched_rows));
	pushed->touched_rows = Max(outer->touched_rows, inner->touched_rows);
	pushed->work =
		outer->work + inner->work + pushed->fetched_rows * cpu_operator_cost * JOIN_ROW_WORK;
}

void
plan_add_join_path(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outerrel,
				   RelOptInfo *innerrel, JoinType type, JoinPathExtraData *extra)
{
	const Pushed *outer = plan_pushed(outerrel);
	const Pushed *inner = plan_pushed(innerrel);
	List *shipped = NIL;
	List *local;
	Pushed *pushed;

	/* Every way to split the relation gives the same request, so the first that works will do. */
	if (joinrel->fdw_private != NULL || !can_share_request(outer, inner) ||
		(type != JOIN_INNER && type != JOIN_LEFT && type != JOIN_SEMI && type != JOIN_ANTI))
		return;

	/* To lock or change rows, the executor must be able to come back to each table's own. */
	if (root->rowMarks != NIL || !bms_is_empty(joinrel->lateral_relids) ||
		bms_overlap(root->all_result_relids, joinrel->relids))
		return;

	/* What stays with PostgreSQL can wait until after the join, unless it decides on a match. */
	if ((type != JOIN_INNER && inner->local_conditions != NIL) ||
		(type == JOIN_SEMI && reads_relation(joinrel->reltarget->exprs, innerrel->relids)))
		return;

	if (!selection_can_join(&outer->selection, type == JOIN_INNER) ||
		!selection_can_join(&inner->selection, type == JOIN_INNER))
		return;

	pushed = plan_copy(outer);
	pushed->selection.block = join_blocks(outer->selection.block, inner->selection.block, type);
	pushed->local_conditions = list_concat_copy(outer->local_conditions, inner->local_conditions);
	if (contain_volatile_functions((Node *) pushed->local_conditions) ||
		!add_join_conditions(pushed, joinrel, type, extra->restrictlist, &shipped))
		return;

	if (type != JOIN_INNER && !selection_accepts_attachment(
								  &pushed->selection, llast(pushed->selection.block->attachments)))
		return;

	local = plan_ordered_clauses(pushed->local_conditions);
	if (!plan_can_give(pushed, (Node *) list_make2(joinrel->reltarget->exprs, local)) ||
		has_inner_placeholder(root, joinrel))
		return;

	estimate_join(root, joinrel, pushed, outer, inner, shipped != NIL);
	joinrel->fdw_private = pushed;
	add_path(joinrel, (Path *) plan_make_path(root, joinrel, joinrel->reltarget, pushed,
											  joinrel->rows, NIL));
}

static bool
joins_on_blank_nodes(PlannerInfo *root, RelOptInfo *a, RelOptInfo *b)
{
	Relids both = bms_union(a->relids, b->relids);
	Selection selection = plan_pushed(a)->selection;
	List *conditions = list_copy(a->joininfo);
	ListCell *cell;

	if (a->has_eclass_joins && b->has_eclass_joins)
		conditions = list_concat(conditions,
								 generate_join_implied_equalities(root, both, a->relids, b, NULL));

	selection.block = join_blocks(selection.block, plan_pushed(b)->selection.block, JOIN_INNER);
	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);

		if (bms_equal(condition->clause_relids, both) &&
			selection_equates_blank_nodes(&selection, condition->clause))
			return true;
	}
	return false;
}

/* Has a table of this join a partner on the same endpoint, by blank nodes, that is not in it? */
static bool
leaves_out_partner(PlannerInfo *root, RelOptInfo *joinrel)
{
	int relid = -1;

	while ((relid = bms_next_member(joinrel->relids, relid)) >= 0)
	{
		RelOptInfo *rel = root->simple_rel_array[relid];
		const Pushed *pushed = rel != NULL ? plan_pushed(rel) : NULL;

		if (pushed == NULL || pushed->selection.destination->is_local)
			continue;
		for (int other = 1; other < root->simple_rel_array_size; other++)
		{
			RelOptInfo *partner = root->simple_rel_array[other];

			if (partner != NULL && partner->reloptkind == RELOPT_BASEREL &&
				!bms_is_member(other, joinrel->relids) &&
				can_share_request(pushed, plan_pushed(partner)) &&
				joins_on_blank_nodes(root, rel, partner))
				return true;
		}
	}
	return false;
}

/*
 * Once PostgreSQL has joined a remote table with something else, no further table can be in the
 * same request, and a blank node means nothing in another.
 */
void
plan_keep_blank_nodes_together(PlannerInfo *root, RelOptInfo *joinrel)
{
	ListCell *cell;

	foreach(cell, joinrel->pathlist)
	{
		Path *path = lfirst(cell);

		if (IsA(path, ForeignPath) || path->startup_cost >= BLANK_NODE_PENALTY)
			continue;
		if (joinrel->reloptkind != RELOPT_JOINREL || !leaves_out_partner(root, joinrel))
			return;
		path->startup_cost += BLANK_NODE_PENALTY;
		path->total_cost += BLANK_NODE_PENALTY;
	}
}
