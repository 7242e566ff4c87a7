/*
 * targets.c
 *	  The planning of a write: whether a table takes it, and what its scan must give.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "foreign/foreign.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "parser/parse_relation.h"
#include "parser/parsetree.h"
#include "utils/rel.h"

#include "compat.h"
#include "fdw/modify.h"
#include "fdw/modify/row_writer.h"
#include "fdw/modify/targets.h"
#include "fdw/options.h"

#define TRIGGER_ROW_NAME "wholerow" /* PostgreSQL's own */

/* This serves information_schema too, so it must not fail on a table with bad options. */
static int
is_updatable(Relation relation)
{
	ForeignTable *table = GetForeignTable(RelationGetRelid(relation));
	List *options = list_concat_copy(GetForeignServer(table->serverid)->options, table->options);
	DefElem *updatable = option_find(options, "updatable");

	if ((updatable != NULL && !defGetBoolean(updatable)) || option_find(options, "query") ||
		(option_find(options, "endpoint") && !option_find(options, "update_endpoint")))
		return 0;
	return (1 << CMD_INSERT) | (1 << CMD_UPDATE) | (1 << CMD_DELETE);
}

/* A join can pass on a whole row under one type only, and the executor needs it as a record. */
static Node *
expand_whole_rows(Node *node, void *arg)
{
	Query *query = arg;
	const Var *var = node != NULL && IsA(node, Var) ? (Var *) node : NULL;
	RowExpr *row;

	if (var == NULL || var->varno != query->resultRelation || var->varattno != InvalidAttrNumber)
		return expression_tree_mutator(node, expand_whole_rows, query);

	row = makeNode(RowExpr);
	row->row_typeid = var->vartype;
	row->row_format = COERCE_IMPLICIT_CAST;
	row->location = var->location;
	expandRTE(rt_fetch(var->varno, query->rtable), var->varno, 0, VAR_RETURNING_DEFAULT,
			  var->location, true, NULL, &row->args);
	return (Node *) row;
}

static void
add_whole_row(PlannerInfo *root, Index index, const char *name)
{
	add_row_identity_var(root, makeVar(index, InvalidAttrNumber, RECORDOID, -1, InvalidOid, 0),
						 index, name);
}

/* Once a trigger needs the deleted rows of one foreign child, the executor wants those of all. */
static void
add_rows_for_triggers(PlannerInfo *root, Index index, const TriggerDesc *triggers)
{
	int sibling = -1;
	ListCell *cell;

	foreach(cell, root->row_identity_vars)
	{
		if (strcmp(lfirst_node(RowIdentityVarInfo, cell)->rowidname, TRIGGER_ROW_NAME) == 0)
		{
			add_whole_row(root, index, TRIGGER_ROW_NAME);
			return;
		}
	}
	if (triggers == NULL || !(triggers->trig_delete_before_row || triggers->trig_delete_after_row))
		return;
	while ((sibling = bms_next_member(root->leaf_result_relids, sibling)) >= 0)
	{
		if (planner_rt_fetch(sibling, root)->relkind == RELKIND_FOREIGN_TABLE)
			add_whole_row(root, sibling, TRIGGER_ROW_NAME);
	}
}

static void
add_update_targets(PlannerInfo *root, Index index, RangeTblEntry *entry, Relation relation)
{
	Query *query = root->parse;

	if (index == query->resultRelation && !entry->inh)
	{
		root->processed_tlist = (List *) expand_whole_rows((Node *) root->processed_tlist, query);
		query->jointree = (FromExpr *) expand_whole_rows((Node *) query->jointree, query);
	}
	add_row_identity_var(root, makeVar(index, ROW_IDENTITY_ATTRIBUTE, BYTEAOID, -1, InvalidOid, 0),
						 index, IDENTITY_NAME);
	if (query->commandType == CMD_DELETE && query->returningList != NIL)
		add_whole_row(root, index, RETURNED_ROW_NAME);
	if (query->commandType == CMD_DELETE && index != query->resultRelation)
		add_rows_for_triggers(root, index, relation->trigdesc);
}

/* The private list holds one flag: may a row reach us twice? */
static List *
plan_modify(PlannerInfo *root, ModifyTable *plan, Index index, int subplan_index)
{
	row_writer_check_table(table_get(planner_rt_fetch(index, root)->relid), plan->operation);
	return list_make1_int(bms_membership(root->all_baserels) == BMS_MULTIPLE);
}

void
targets_set_callbacks(FdwRoutine *routine)
{
	routine->IsForeignRelUpdatable = is_updatable;
	routine->AddForeignUpdateTargets = add_update_targets;
	routine->PlanForeignModify = plan_modify;
}
