/*
 * plan.h
 *	  The wrapper's part in planning: paths that push work to a server, and their costs.
 */
#ifndef FDW_PLAN_PLAN_H
#define FDW_PLAN_PLAN_H

#include "foreign/fdwapi.h"

#include "fdw/pushdown/selection.h"

/*
 * How one foreign scan can give a relation's rows.  It is the relation's fdw_private, which is NULL
 * if no scan can, and the one element of each path's.
 */
typedef struct Pushed
{
	Selection selection;
	bool can_grow; /* may more work be pushed? */

	/* What PostgreSQL does with the rows that it gets. */
	List *local_conditions; /* of RestrictInfo */
	List *local_having;		/* of Expr */

	Expr *offset;
	Expr *limit;

	double touched_rows; /* that the server matches, before any grouping or limit */
	double fetched_rows;
	Cost work; /* at the server */
	Cost startup_cost;
	Cost tuple_cost;

	HeapTuple *statistics; /* of a table's columns, as far as they have been made up */
} Pushed;

/* NULL also for the relations of other wrappers. */
extern Pushed *plan_pushed(const RelOptInfo *rel);
extern Pushed *plan_copy(const Pushed *pushed);
extern const RdfTable *plan_first_table(const Pushed *pushed);

/* A copy whose rows meet more conditions, which it must have accepted. */
extern Pushed *plan_with_conditions(const Pushed *pushed, List *conditions);

/* A path of any kind of relation, with its costs. */
extern ForeignPath *plan_make_path(PlannerInfo *root, RelOptInfo *rel, PathTarget *target,
								   Pushed *pushed, double rows, List *pathkeys);

extern void plan_size_table(PlannerInfo *root, RelOptInfo *rel, Oid relid);
extern void plan_add_table_path(PlannerInfo *root, RelOptInfo *rel, Oid relid);
extern void plan_add_join_path(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outerrel,
							   RelOptInfo *innerrel, JoinType type, JoinPathExtraData *extra);
extern void plan_add_upper_path(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input_rel,
								RelOptInfo *rel, void *extra);
extern ForeignScan *plan_create_scan(PlannerInfo *root, RelOptInfo *rel, Oid relid,
									 ForeignPath *path, List *tlist, List *clauses,
									 Plan *outer_plan);
extern bool plan_is_async_capable(ForeignPath *path);

/* Makes the planner avoid a join that would leave blank nodes to be matched across requests. */
extern void plan_keep_blank_nodes_together(PlannerInfo *root, RelOptInfo *joinrel);

/* Can a scan that is not of a single table give all that these expressions read? */
extern bool plan_can_give(const Pushed *pushed, Node *exprs);

/* The bare clauses, with those of security barriers first. */
extern List *plan_ordered_clauses(List *conditions);

/* A selection of one table's rows, and the Vars of its columns. */
extern Selection plan_select_table(const RdfTable *table, Index relid, Oid user);
extern Var *plan_column_var(const RdfTable *table, Index relid, AttrNumber attribute);

/* estimate.c */
extern void estimate_table(PlannerInfo *root, RelOptInfo *rel, Pushed *pushed);
extern double estimate_by_counting(const Selection *selection);

/*
 * A statement in a function is planned under the snapshot of the call.  That misses what the
 * function has written, and must step over every such version of a block.  This one does not.
 */
extern void estimate_push_snapshot(void);

/* statistics.c */
extern void statistics_install_hook(void);

/* analyze.c */
extern bool analyze_foreign_table(Relation relation, AcquireSampleRowsFunc *acquire,
								  BlockNumber *pages);

#endif
