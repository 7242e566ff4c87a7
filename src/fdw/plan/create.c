/*
 * create.c
 *	  From the chosen path to a ForeignScan.
 *
 * The scan of a single table fills a row of that table.  Any other has a row type of its own, made
 * of the columns that are needed, or of the keys and aggregates, and PostgreSQL computes the rest.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/planmain.h"
#include "optimizer/tlist.h"

#include "algebra/build.h"
#include "fdw/modify.h"
#include "fdw/plan/plan.h"
#include "fdw/scan/recipe.h"

static List *
needed_vars(ForeignPath *path, List *local)
{
	return list_concat_unique(
		NIL, pull_var_clause((Node *) list_make2(path->path.pathtarget->exprs, local),
							 PVC_RECURSE_PLACEHOLDERS));
}

/* The table's columns in their places, and then the system columns and the whole row. */
static List *
row_identity_tlist(const RdfTable *table, Index relid, List *vars)
{
	List *tlist = NIL;
	ListCell *cell;

	for (int i = 0; i < table->column_count; i++)
	{
		Expr *expr = table->columns[i].source == COLUMN_DROPPED ?
						 (Expr *) makeNullConst(INT4OID, -1, InvalidOid) :
						 (Expr *) plan_column_var(table, relid, i + 1);

		tlist = lappend(tlist, makeTargetEntry(expr, i + 1, NULL, false));
	}
	foreach(cell, vars)
	{
		if (lfirst_node(Var, cell)->varattno <= 0)
			tlist = add_to_flat_tlist(tlist, list_make1(lfirst(cell)));
	}
	return tlist;
}

/* Chooses the columns that the scan of one table fetches.  Returns the fdw_scan_tlist. */
static List *
choose_columns(const RdfTable *table, Index relid, List *vars, List **targets, Recipe *recipe)
{
	Bitmapset *wanted = NULL;
	bool needs_identity = false;
	ListCell *cell;

	foreach(cell, vars)
	{
		Var *var = lfirst(cell);

		if (var->varno != relid)
			continue;
		if (var->varattno >= 0)
			wanted = bms_add_member(wanted, var->varattno);
		needs_identity |= modify_is_row_identity(var);
	}

	recipe->checks_columns = selection_is_sealed(table);
	for (AttrNumber attribute = 1; attribute <= table->column_count; attribute++)
	{
		const RdfColumn *column = &table->columns[attribute - 1];
		bool is_wanted = bms_is_member(attribute, wanted) || bms_is_member(0, wanted);

		if (column->source == COLUMN_DROPPED ||
			!(is_wanted || needs_identity ||
			  (recipe->checks_columns && column->kind != TERM_UNBOUND)))
			continue;
		*targets = lappend(*targets, plan_column_var(table, relid, attribute));
		recipe->attributes = lappend_int(recipe->attributes, is_wanted ? attribute : -attribute);
	}
	return needs_identity ? row_identity_tlist(table, relid, vars) : NIL;
}

/* Every row would have the same.  The executor itself may ask a child table for one, in vain. */
static void
refuse_ctid(const RelOptInfo *rel, List *vars)
{
	ListCell *cell;

	if (rel->reloptkind != RELOPT_BASEREL)
		return;
	foreach(cell, vars)
	{
		const Var *var = lfirst(cell);

		if (var->varno == rel->relid && var->varattno == SelfItemPointerAttributeNumber)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("rows of a table over RDF have no \"ctid\""),
					errhint("Choose rows by their columns, such as the subject."));
	}
}

static bool
has_column(const List *vars, const Var *column)
{
	ListCell *cell;

	foreach(cell, vars)
	{
		const Var *var = lfirst(cell);

		if (var->varno == column->varno && var->varattno == column->varattno)
			return true;
	}
	return false;
}

/* Replaces each whole row among the Vars by its columns, and returns the whole rows. */
static List *
take_whole_rows(const JoinBlock *block, List **vars, Recipe *recipe)
{
	List *whole_rows = NIL;
	ListCell *cell;

	foreach(cell, *vars)
	{
		if (lfirst_node(Var, cell)->varattno == 0)
			whole_rows = lappend(whole_rows, lfirst(cell));
	}
	*vars = list_difference_ptr(*vars, whole_rows);

	foreach(cell, whole_rows)
	{
		Index relid = lfirst_node(Var, cell)->varno;
		const RdfTable *table = members_find(block_all_members(block), relid);

		recipe->whole_rows = lappend_oid(recipe->whole_rows, table->relid);
		for (AttrNumber attribute = 1; attribute <= table->column_count; attribute++)
		{
			Var *column = plan_column_var(table, relid, attribute);

			if (table->columns[attribute - 1].source != COLUMN_DROPPED &&
				!has_column(*vars, column))
				*vars = lappend(*vars, column);
		}
	}
	return whole_rows;
}

static bool
read_constant_bound(Expr *bound, int64 *value)
{
	if (bound == NULL || (IsA(bound, Const) && ((Const *) bound)->constisnull))
		return true;
	if (!IsA(bound, Const) || DatumGetInt64(((Const *) bound)->constvalue) < 0)
		return false;
	*value = DatumGetInt64(((Const *) bound)->constvalue);
	return true;
}

/* Returns the fdw_exprs. */
static List *
write_request(const Pushed *pushed, List *targets, Recipe *recipe)
{
	Request *request = selection_write(&pushed->selection, targets);
	SparqlQuery *query = memcpy(palloc(sizeof(SparqlQuery)), request->query, sizeof(SparqlQuery));
	List *exprs = NIL;
	int64 offset = 0;
	int64 limit = NO_LIMIT;
	ListCell *cell;

	foreach(cell, request->parameters)
	{
		if (((Parameter *) lfirst(cell))->expr != NULL)
			exprs = lappend(exprs, ((Parameter *) lfirst(cell))->expr);
	}

	recipe->computes_slice = !read_constant_bound(pushed->offset, &offset) ||
							 !read_constant_bound(pushed->limit, &limit);
	if (recipe->computes_slice)
	{
		Expr *none = (Expr *) makeNullConst(INT8OID, -1, InvalidOid);

		exprs = lappend(exprs, pushed->offset != NULL ? pushed->offset : none);
		exprs = lappend(exprs, pushed->limit != NULL ? pushed->limit : none);
	}
	else
		query->pattern = pattern_slice(query->pattern, offset, limit);

	recipe->query = query;
	recipe->has_one_row = pushed->selection.grouped && pushed->selection.group_keys == NIL;
	recipe->outputs = request->outputs;
	recipe->parameters = request->parameters;
	recipe->user = pushed->selection.destination->user;
	recipe->touched_rows = pushed->touched_rows;
	foreach(cell, block_all_members(pushed->selection.block))
		recipe->tables = lappend_oid(recipe->tables, ((Member *) lfirst(cell))->table->relid);
	return exprs;
}

ForeignScan *
plan_create_scan(PlannerInfo *root, RelOptInfo *rel, Oid relid, ForeignPath *path, List *tlist,
				 List *clauses, Plan *outer_plan)
{
	const Pushed *pushed = linitial(path->fdw_private);
	const Selection *selection = &pushed->selection;
	Recipe recipe = {0};
	List *local = NIL;
	List *rechecks = NIL;
	List *targets = NIL;
	List *scan_tlist;
	List *exprs;
	ListCell *cell;

	if (IS_SIMPLE_REL(rel))
	{
		/* Such a scan also gives rows that the endpoint has yet to hear of: see overlay.h. */
		bool is_remote_target =
			!selection->destination->is_local && bms_is_member(rel->relid, root->all_result_relids);
		List *vars;

		/* These come in the order in which they are best and safely tested. */
		foreach(cell, clauses)
		{
			RestrictInfo *condition = lfirst(cell);

			if (condition->pseudoconstant)
				continue;
			if (!list_member_ptr(selection->block->conditions, condition->clause))
				local = lappend(local, condition->clause);
			else if (root->rowMarks != NIL || is_remote_target)
				rechecks = lappend(rechecks, condition->clause);
		}
		vars = needed_vars(path, is_remote_target ? list_concat_copy(local, rechecks) : local);
		refuse_ctid(rel, vars);
		scan_tlist = choose_columns(plan_first_table(pushed), rel->relid, vars, &targets, &recipe);
	}
	else
	{
		List *whole_rows = NIL;

		local = list_concat(plan_ordered_clauses(pushed->local_conditions), pushed->local_having);
		targets = selection->grouped ?
					  list_concat_copy(selection->group_keys, selection->aggregates) :
					  needed_vars(path, local);
		if (!selection->grouped)
			whole_rows = take_whole_rows(selection->block, &targets, &recipe);
		scan_tlist = add_to_flat_tlist(add_to_flat_tlist(NIL, targets), whole_rows);
		for (int i = 1; i <= list_length(targets); i++)
			recipe.attributes = lappend_int(recipe.attributes, i);
	}

	exprs = write_request(pushed, targets, &recipe);
	return make_foreignscan(tlist, local, IS_SIMPLE_REL(rel) ? rel->relid : 0, exprs,
							recipe_to_list(&recipe), scan_tlist, rechecks, outer_plan);
}
