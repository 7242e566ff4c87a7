/*
 * write_select.c
 *	  Writes the operators that SPARQL spells as clauses around a WHERE.
 *
 * One SELECT takes, from the top, as much of this as the tree has in this order: a slice, DISTINCT,
 * a projection, an order, expressions, VALUES, HAVING and a grouping.  The rest goes in the WHERE.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "syntax/writing.h"

typedef struct Clauses
{
	const Pattern *slice;
	List *projection;
	List *order;
	List *assignments; /* the EXTENDs that SELECT spells, topmost first */
	const Pattern *values;
	SparqlExpr *having;
	const Pattern *group;
	List *key_assignments; /* those that GROUP BY spells */
	const Pattern *where;
} Clauses;

/* Consumes the top of what remains, if it is of this kind. */
static const Pattern *
take(Clauses *clauses, PatternKind kind)
{
	const Pattern *top = clauses->where;

	if (top->kind != kind)
		return NULL;
	clauses->where = pattern_input(top);
	return top;
}

static void
take_order(Clauses *clauses)
{
	const Pattern *order = take(clauses, PATTERN_ORDER);

	clauses->order = order != NULL ? order->order : NIL;
}

/* Records each listed variable's place, from 1; with "forget", clears it again. */
static void
number_list(Writer *writer, const List *vars, bool forget)
{
	for (int i = list_length(vars) - 1; i >= 0; i--)
		writer->usage[list_nth_int(vars, i)].place = forget ? 0 : i + 1;
}

/*
 * Consumes the EXTENDs that can be spelled within a list of variables.  The list is evaluated
 * from the left, so one may change places only with those of which it is independent.
 */
static List *
take_assignments(Writer *writer, Clauses *clauses, const List *vars)
{
	List *taken = NIL;
	Bitmapset *assigned = NULL;
	Bitmapset *read = NULL;
	int leftmost = PG_INT32_MAX;

	number_list(writer, vars, false);
	while (clauses->where->kind == PATTERN_EXTEND && !clauses->where->is_bind)
	{
		const Pattern *extend = clauses->where;
		int place = writer->usage[extend->var].place;
		Bitmapset *mentions = scope_expr_mentions(extend->expr);

		if (place == 0 || (place >= leftmost &&
						   (bms_is_member(extend->var, read) || bms_overlap(mentions, assigned))))
			break;
		leftmost = Min(leftmost, place);
		assigned = bms_add_member(assigned, extend->var);
		read = bms_join(read, mentions);
		taken = lappend(taken, unconstify(Pattern *, take(clauses, PATTERN_EXTEND)));
	}
	number_list(writer, vars, true);
	return taken;
}

/* How the clauses above a grouping use variables. */
typedef struct Uses
{
	Bitmapset *all;
	Bitmapset *by_name; /* where no expression could stand instead */
} Uses;

static bool
note_uses(Walker *walker, const SparqlExpr *expr)
{
	Uses *uses = walker->arg;

	if (expr->kind == EXPR_VARIABLE)
		uses->all = bms_add_member(uses->all, expr->var);
	if (expr->kind != EXPR_EXISTS && !expr_is_call(expr, FN_BOUND))
		return true;
	uses->by_name = bms_join(uses->by_name, scope_expr_mentions(expr));
	return false;
}

/* Does the grammar let these clauses stand in the same SELECT as the grouping? */
static bool
grouping_fits(const Clauses *clauses, const Bitmapset *needed)
{
	Bitmapset *selectable = scope_possible(clauses->group);
	Bitmapset *results = bms_difference(selectable, scope_from_list(clauses->group->vars));
	Bitmapset *selected = scope_from_list(clauses->projection);
	Uses uses = {bms_copy(selected), bms_copy(needed)};
	Walker walker = {.expr = note_uses, .arg = &uses};
	ListCell *cell;

	if (clauses->values != NULL)
	{
		uses.by_name = bms_join(uses.by_name, scope_possible(clauses->values));
		selectable = bms_join(selectable, scope_possible(clauses->values));
	}
	for (int i = list_length(clauses->assignments) - 1; i >= 0; i--)
	{
		const Pattern *extend = list_nth(clauses->assignments, i);

		if (!bms_is_subset(scope_expr_operands(extend->expr), selectable))
			return false;
		selectable = bms_add_member(selectable, extend->var);
		walk_expr(&walker, extend->expr);
	}
	walk_expr(&walker, clauses->having);
	foreach(cell, clauses->order)
		walk_expr(&walker, ((OrderKey *) lfirst(cell))->expr);

	/* Without GROUP BY, it takes an aggregate in the text to say that there is a grouping. */
	return bms_is_subset(selected, selectable) && !bms_overlap(results, uses.by_name) &&
		   (clauses->group->vars != NIL || bms_overlap(results, uses.all));
}

static void
take_grouping(Writer *writer, Clauses *clauses, const Bitmapset *needed)
{
	Clauses grouped = *clauses;
	const Pattern *filter;

	if (grouped.where->kind == PATTERN_JOIN && list_length(grouped.where->inputs) == 2 &&
		pattern_right_input(grouped.where)->kind == PATTERN_VALUES)
		grouped.values = pattern_right_input(take(&grouped, PATTERN_JOIN));
	while ((filter = take(&grouped, PATTERN_FILTER)) != NULL)
		grouped.having =
			grouped.having ? expr_call2(FN_AND, filter->expr, grouped.having) : filter->expr;
	grouped.group = take(&grouped, PATTERN_GROUP);

	if (grouped.group != NULL && grouping_fits(&grouped, needed))
	{
		/* In a subselect, Virtuoso takes BIND but not AS in GROUP BY. */
		if (writer->depth == 0)
			grouped.key_assignments = take_assignments(writer, &grouped, grouped.group->vars);
		*clauses = grouped;
	}
	else if (clauses->where == grouped.group && grouped.group->vars == NIL &&
			 grouped.group->aggregates == NIL)
		clauses->where = pattern_bgp(NIL);
}

static void
take_projection(Writer *writer, Clauses *clauses)
{
	const Pattern *project = take(clauses, PATTERN_PROJECT);
	ListCell *cell;

	if (project != NULL)
	{
		clauses->projection = project->vars;
		return;
	}
	clauses->projection = scope_to_list(scope_possible(clauses->where));
	foreach(cell, clauses->projection)
		writer->usage[lfirst_int(cell)].as_blank = false;
}

/* A slice that is not of a subselect may as well come after the projection. */
static bool
is_movable_slice(const Pattern *pattern)
{
	return pattern->kind == PATTERN_SLICE && pattern_input(pattern)->kind <= PATTERN_ORDER;
}

static void
set_aggregates_inline(Writer *writer, const Clauses *clauses, bool inlined)
{
	ListCell *cell;

	if (clauses->group == NULL)
		return;
	foreach(cell, clauses->group->aggregates)
	{
		const SparqlAggregate *aggregate = lfirst(cell);

		writer->usage[aggregate->result].aggregate = inlined ? aggregate : NULL;
	}
}

/* For each of the variables, its assignment or NULL. */
static const Pattern **
align_assignments(Writer *writer, const List *vars, const List *assignments)
{
	const Pattern **aligned = palloc0(list_length(vars) * sizeof(Pattern *));
	ListCell *cell;

	number_list(writer, vars, false);
	foreach(cell, assignments)
		aligned[writer->usage[((Pattern *) lfirst(cell))->var].place - 1] = lfirst(cell);
	number_list(writer, vars, true);
	return aligned;
}

/* SPARQL has no way to select nothing, unless there is nothing for "*" to find. */
static void
put_empty_projection(Writer *writer, const Clauses *clauses)
{
	Bitmapset *scope = scope_possible(clauses->where);
	VarId var = bms_next_member(scope, -1);

	while (var >= 0 && writer->usage[var].as_blank)
		var = bms_next_member(scope, var);
	if (var < 0 && clauses->group == NULL)
	{
		writing_put(writer, " *");
		return;
	}
	if (writer->spare_vars == NULL)
		writer->spare_vars = vars_copy(writer->vars);
	var = vars_add_hidden(writer->spare_vars);
	appendStringInfo(writer->notation.out, " (1 AS ?%s)", vars_name(writer->spare_vars, var));
}

static void
put_projection(Writer *writer, const Clauses *clauses)
{
	const Pattern **assignments =
		align_assignments(writer, clauses->projection, clauses->assignments);
	Bitmapset *written = NULL;
	ListCell *cell;

	if (clauses->projection == NIL)
		put_empty_projection(writer, clauses);
	set_aggregates_inline(writer, clauses, true);
	foreach(cell, clauses->projection)
	{
		VarId var = lfirst_int(cell);
		const Pattern *extend = assignments[foreach_current_index(cell)];

		if (bms_is_member(var, written))
			continue;
		written = bms_add_member(written, var);
		writing_put(writer, " ");
		if (extend == NULL && writer->usage[var].aggregate != NULL)
			extend = pattern_extend(pattern_bgp(NIL), var, expr_variable(var));
		if (extend != NULL)
			writing_assignment(writer, extend);
		else
			writing_variable(writer, var);
	}
	set_aggregates_inline(writer, clauses, false);
}

static void
put_group_keys(Writer *writer, const Clauses *clauses)
{
	const List *keys = clauses->group->vars;
	const Pattern **assignments = align_assignments(writer, keys, clauses->key_assignments);
	Bitmapset *selected = scope_from_list(clauses->projection);
	ListCell *cell;

	writing_clause(writer, "GROUP BY");
	foreach(cell, keys)
	{
		VarId key = lfirst_int(cell);
		const Pattern *extend = assignments[foreach_current_index(cell)];

		writing_put(writer, " ");
		if (extend == NULL)
			writing_variable(writer, key);
		else if (vars_is_hidden(writer->vars, key) && writer->usage[key].mentions == 2 &&
				 !bms_is_member(key, selected))
		{
			/* It is assigned and grouped by, and no more, so it needs no name. */
			writing_put(writer, "(");
			notation_expr(&writer->notation, extend->expr);
			writing_put(writer, ")");
		}
		else
			writing_assignment(writer, extend);
	}
}

static void
put_order(Writer *writer, const Clauses *clauses)
{
	ListCell *cell;

	/* An aggregate that is selected has its name by now. */
	foreach(cell, clauses->projection)
		writer->usage[lfirst_int(cell)].aggregate = NULL;

	writing_clause(writer, "ORDER BY");
	foreach(cell, clauses->order)
	{
		writing_put(writer, " ");
		notation_order_key(&writer->notation, lfirst(cell));
	}
}

static void
put_slice(Writer *writer, const Pattern *slice)
{
	if (slice->limit != NO_LIMIT)
		writing_clause(writer, psprintf("LIMIT " INT64_FORMAT, slice->limit));
	if (slice->offset > 0)
		writing_clause(writer, psprintf("OFFSET " INT64_FORMAT, slice->offset));
}

static void
put_where_and_modifiers(Writer *writer, const Clauses *clauses)
{
	writing_clause(writer, "WHERE ");
	writing_group(writer, clauses->where);
	if (clauses->group != NULL && clauses->group->vars != NIL)
		put_group_keys(writer, clauses);

	set_aggregates_inline(writer, clauses, true);
	if (clauses->having != NULL)
	{
		writing_clause(writer, "HAVING (");
		notation_expr(&writer->notation, clauses->having);
		writing_put(writer, ")");
	}
	if (clauses->order != NIL)
		put_order(writer, clauses);
	set_aggregates_inline(writer, clauses, false);

	if (clauses->slice != NULL)
		put_slice(writer, clauses->slice);
	if (clauses->values != NULL)
		writing_values(writer, clauses->values);
}

static void
put_graphs(Writer *writer, const List *graphs, const char *keyword, const char *qualifier)
{
	ListCell *cell;

	foreach(cell, graphs)
	{
		writing_clause(writer, keyword);
		writing_put(writer, qualifier);
		writing_term(writer, lfirst(cell));
	}
}

void
writing_dataset(Writer *writer, const Dataset *dataset, const char *keyword)
{
	if (dataset == NULL)
		return;
	if (dataset->default_graphs == NIL && dataset->named_graphs == NIL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot write a dataset of no graphs in SPARQL"));
	put_graphs(writer, dataset->default_graphs, keyword, " ");
	put_graphs(writer, dataset->named_graphs, keyword, " NAMED ");
}

void
writing_select(Writer *writer, const Pattern *pattern, const Dataset *dataset)
{
	Clauses clauses = {.where = pattern};
	const char *keyword = NULL;

	clauses.slice = take(&clauses, PATTERN_SLICE);
	if (take(&clauses, PATTERN_DISTINCT))
		keyword = "SELECT DISTINCT";
	else if (take(&clauses, PATTERN_REDUCED))
		keyword = "SELECT REDUCED";
	take_projection(writer, &clauses);
	if (clauses.slice == NULL && keyword == NULL && is_movable_slice(clauses.where))
		clauses.slice = take(&clauses, PATTERN_SLICE);
	take_order(&clauses);
	clauses.assignments = take_assignments(writer, &clauses, clauses.projection);
	take_grouping(writer, &clauses, NULL);

	writing_clause(writer, keyword != NULL ? keyword : "SELECT");
	put_projection(writer, &clauses);
	writing_dataset(writer, dataset, "FROM");
	put_where_and_modifiers(writer, &clauses);
}

void
writing_solutions(Writer *writer, const Pattern *pattern, const Bitmapset *needed)
{
	Clauses clauses = {.where = pattern};

	if (is_movable_slice(pattern))
		clauses.slice = take(&clauses, PATTERN_SLICE);
	take_order(&clauses);
	take_grouping(writer, &clauses, needed);
	put_where_and_modifiers(writer, &clauses);
}
