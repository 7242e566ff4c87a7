/*
 * block.c
 *	  Joins as graph patterns.
 *
 * A block becomes one group: the required patterns of its members, their optional properties, an
 * OPTIONAL for each left join, and the filters.  An inner pattern shares only variables that both
 * sides always bind, so the order in which an engine takes the steps cannot change the answer.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "algebra/scope.h"
#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"

static Pattern *build_block(Unifier *unifier, const JoinBlock *block, List *conditions,
							bool allow_values);

static Unifier
begin_block(Translation *translation, const JoinBlock *block)
{
	Unifier unifier = {.translation = translation};
	ListCell *cell;

	foreach(cell, block->members)
		unifier.sources = lappend(
			unifier.sources, translation_source(translation, ((Member *) lfirst(cell))->relid));

	unify_promote(&unifier, block->conditions);
	foreach(cell, block->attachments)
	{
		const Attachment *attachment = lfirst(cell);

		if (attachment->type == JOIN_SEMI)
			unify_promote(&unifier, attachment->conditions);
	}
	return unifier;
}

static bool
is_true(const SparqlExpr *expr)
{
	return expr_equal(expr, expr_boolean(true));
}

static SparqlExpr *
translate_conditions(Translation *translation, List *conditions, List *filters)
{
	List *distinct = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		SparqlExpr *filter = condition_translate(translation, lfirst(cell), false);

		if (filter == NULL)
			elog(ERROR, "a condition that was accepted cannot be translated");
		filters = list_concat(filters, expr_conjuncts(filter));
	}

	foreach(cell, filters)
	{
		bool is_redundant = is_true(lfirst(cell));

		for (int i = 0; i < list_length(distinct) && !is_redundant; i++)
			is_redundant = expr_equal(list_nth(distinct, i), lfirst(cell));
		if (!is_redundant)
			distinct = lappend(distinct, lfirst(cell));
	}
	return expr_and(distinct);
}

/* From outside, the columns of an attachment may be NULL.  Without "left_join" they always are. */
static void
close_attachment(Translation *translation, const JoinBlock *block, Pattern *left_join)
{
	ListCell *cell;

	foreach(cell, block_all_members(block))
	{
		Source *source = translation_source(translation, ((Member *) lfirst(cell))->relid);
		ListCell *slot_cell;

		foreach(slot_cell, source->slots)
		{
			Slot *slot = lfirst(slot_cell);

			if (left_join == NULL)
			{
				slot->assigned = false;
				slot->left_join = NULL;
			}
			else if (slot->inherited)
				slot->left_join = left_join;
			slot->inherited = slot->bound = false;
		}
	}
}

static Pattern *
attach_left(Translation *translation, Pattern *outer, const Attachment *attachment,
			Unifier *unifier, List *own)
{
	List *shared = NIL;
	List *on = unify_with_outer(unifier, attachment->conditions, true, &outer, &shared);
	Pattern *inner = build_block(unifier, attachment->block, own, false);
	SparqlExpr *condition = translate_conditions(translation, on, NIL);
	Pattern *join;

	/*
	 * A filter right inside OPTIONAL sees the outer variables too, so one that tests whether a
	 * shared variable is bound must be kept apart.  Not every engine respects mere braces.
	 */
	if (inner->kind == PATTERN_FILTER &&
		!bms_is_subset(scope_from_list(shared), scope_certain(pattern_input(inner))))
		inner = pattern_project(inner, scope_to_list(scope_possible(inner)));
	else if (inner->kind == PATTERN_FILTER)
	{
		condition = sparql_both(inner->expr, condition);
		inner = pattern_input(inner);
	}
	join = pattern_left_join(outer, inner, condition);
	close_attachment(translation, attachment->block, join);
	return join;
}

/*
 * Engines differ on what EXISTS does to a variable that a subquery or BIND gives its value.  Such a
 * pattern is reduced to its distinct keys instead, each of which an outer row matches once at most.
 */
static SparqlExpr *
test_against_keys(Translation *translation, Pattern **outer, const Attachment *attachment,
				  Unifier *unifier, List *own)
{
	VarId found = translation_new_var(translation, "found");
	List *shared = NIL;
	Pattern *keys;

	unify_with_outer(unifier, attachment->conditions, true, outer, &shared);
	keys = build_block(unifier, attachment->block, own, false);
	keys = pattern_extend(keys, found, expr_integer(1));
	keys = pattern_distinct(pattern_project(keys, lappend_int(shared, found)));
	*outer = pattern_left_join(*outer, keys, NULL);
	return expr_call1(FN_BOUND, expr_variable(found));
}

static SparqlExpr *
test_existence(Translation *translation, Pattern **outer, const Attachment *attachment,
			   Unifier *unifier, List *own)
{
	List *shared = NIL;
	List *on = unify_with_outer(unifier, attachment->conditions, false, outer, &shared);
	Pattern *inner = build_block(unifier, attachment->block, own, false);

	return expr_exists(pattern_filter(inner, translate_conditions(translation, on, NIL)));
}

static Pattern *
attach(Translation *translation, Pattern *outer, const Attachment *attachment, List **filters)
{
	Unifier unifier = begin_block(translation, attachment->block);
	bool ignored_duplicates = translation->ignores_duplicates;
	SparqlExpr *test;
	List *own;

	unifier.is_optional = attachment->type == JOIN_LEFT;
	unify_promote(&unifier, attachment->conditions);
	own = unify_within(&unifier, attachment->block->conditions);
	if (attachment->type == JOIN_LEFT)
		return attach_left(translation, outer, attachment, &unifier, own);

	translation->ignores_duplicates = true;
	if (list_length(attachment->conditions) == 1 &&
		unify_prefers_keys(&unifier, linitial(attachment->conditions)))
		test = test_against_keys(translation, &outer, attachment, &unifier, own);
	else
		test = test_existence(translation, &outer, attachment, &unifier, own);
	translation->ignores_duplicates = ignored_duplicates;

	*filters = lappend(*filters, attachment->type == JOIN_SEMI ? test : sparql_not(test));
	close_attachment(translation, attachment->block, NULL);
	return outer;
}

/* Tables of one named graph make one GRAPH group. */
static List *
merge_graphs(List *patterns)
{
	List *merged = NIL;
	ListCell *cell;

	foreach(cell, patterns)
	{
		Pattern *pattern = lfirst(cell);
		Pattern *last = merged != NIL ? llast(merged) : NULL;

		if (last != NULL && last->kind == PATTERN_GRAPH && pattern->kind == PATTERN_GRAPH &&
			last->name.var == NO_VAR && pattern->name.var == NO_VAR &&
			term_equal(&last->name.term, &pattern->name.term))
			llast(merged) = pattern_graph(pattern_join(pattern_input(last), pattern_input(pattern)),
										  last->name);
		else
			merged = lappend(merged, pattern);
	}
	return merged;
}

static Pattern *
build_block(Unifier *unifier, const JoinBlock *block, List *conditions, bool allow_values)
{
	Translation *translation = unifier->translation;
	List *patterns = NIL;
	List *filters = NIL;
	Pattern *pattern;
	ListCell *cell;

	check_stack_depth();

	conditions = unify_constants(unifier, conditions, allow_values);
	foreach(cell, unifier->sources)
		source_add_required(translation, lfirst(cell), &patterns, &filters);

	pattern = pattern_join_all(list_concat(unifier->values, merge_graphs(patterns)));
	foreach(cell, unifier->sources)
		pattern = source_add_optional(translation, lfirst(cell), pattern);
	foreach(cell, block->attachments)
		pattern = attach(translation, pattern, lfirst(cell), &filters);

	return pattern_filter(pattern, translate_conditions(translation, conditions, filters));
}

/* Rows for which one of the "implied" conditions fails may be left out, or not. */
Pattern *
block_translate(Translation *translation, const JoinBlock *block, List *implied)
{
	Unifier unifier = begin_block(translation, block);

	unify_promote(&unifier, implied);
	return build_block(&unifier, block, unify_within(&unifier, block->conditions), true);
}
