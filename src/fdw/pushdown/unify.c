/*
 * unify.c
 *	  Turns equalities into shared variables, constants in patterns, and VALUES.
 *
 * That is the form that engines answer fast.  It means the same as the equality only between terms
 * that are always bound, and where equal values are the same term.  Where they are not, both sides
 * compute a key that is.  Each function returns the conditions that it has left to be filters.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"

#include "compat.h"
#include "fdw/pushdown/translation.h"

/* An equality of two columns, and what each side contributes. */
typedef struct Link
{
	Var *columns[2];
	KeyKind keys[2];
} Link;

static Slot *
class_of(Slot *slot)
{
	while (slot->parent != NULL)
		slot = slot->parent;
	return slot;
}

/* The slot of a column, if it belongs to the block at hand. */
static Slot *
own_slot(Unifier *unifier, Expr *expr)
{
	Var *column = translation_as_column(unifier->translation, expr);
	Slot *slot = column != NULL ? translation_slot(unifier->translation, column) : NULL;

	return slot != NULL && list_member_ptr(unifier->sources, slot->source) ? slot : NULL;
}

/* A column as an operand, without giving its slot an atom. */
static Operand *
probe_column(Translation *translation, Var *column)
{
	Slot *slot = translation_slot(translation, column);
	Slot saved = *slot;
	Operand *operand;

	slot->atom = atom_variable(0);
	slot->assigned = true;
	slot->left_join = NULL;
	operand = column_operand(translation, column);
	*slot = saved;
	return operand;
}

static bool
is_equality(Expr *condition)
{
	return IsA(condition, OpExpr) && list_length(((OpExpr *) condition)->args) == 2 &&
		   compare_strategy(((OpExpr *) condition)->opno, ((OpExpr *) condition)->inputcollid) ==
			   BTEqualStrategyNumber;
}

static bool
read_link(Translation *translation, Expr *condition, Link *link)
{
	Operand *operands[2];

	if (!is_equality(condition))
		return false;
	for (int i = 0; i < 2; i++)
	{
		link->columns[i] =
			translation_as_column(translation, list_nth(((OpExpr *) condition)->args, i));
		if (link->columns[i] == NULL ||
			(operands[i] = probe_column(translation, link->columns[i])) == NULL)
			return false;
	}
	return compare_choose_keys(translation, operands[0], operands[1], &link->keys[0],
							   &link->keys[1]);
}

bool
selection_equates_blank_nodes(const Selection *selection, Expr *condition)
{
	Translation *translation = translation_create(selection);
	Link link;

	return read_link(translation, condition, &link) &&
		   (link.keys[0] == KEY_TERM || link.keys[1] == KEY_TERM ||
			probe_column(translation, link.columns[0])->type == NATIVE_TEXT) &&
		   (translation_shape(translation, link.columns[0]).kinds &
			translation_shape(translation, link.columns[1]).kinds & KINDS_BLANK) != 0;
}

SparqlExpr *
unify_key(Translation *translation, Var *column, KeyKind kind)
{
	Operand *operand = column_operand(translation, column);

	if (kind == KEY_NODE && !translation_has_errors(translation))
		return virtuoso_node(operand->term);
	return compare_key(translation, operand, kind);
}

/* The class that holds a column's key.  A computed key starts one of its own. */
static Slot *
key_class(Translation *translation, Var *column, KeyKind kind)
{
	Slot *slot = translation_slot(translation, column);
	Slot *key;

	if (kind == KEY_TERM)
		return class_of(slot);

	key = source_add_slot(slot->source, psprintf("%s_key", slot->name), KINDS_ANY);
	key->key = kind;
	key->key_column = column;
	key->rigid = key->bound = true;
	return key;
}

/* The Vars in a set that the planner has found among these conditions. */
static List *
columns_in(List *set, List *conditions)
{
#if PG_VERSION_NUM >= 160000
	List *vars = NIL;
	ListCell *cell;

	foreach(cell, pull_var_clause((Node *) conditions, PVC_RECURSE_PLACEHOLDERS))
	{
		const Var *var = lfirst(cell);

		if (mbms_is_member(var->varno, var->varattno - FirstLowInvalidHeapAttributeNumber, set))
			vars = lappend(vars, lfirst(cell));
	}
	return vars;
#else
	return set;
#endif
}

/* Makes the columns that must not be NULL for the conditions to hold into required ones. */
void
unify_promote(Unifier *unifier, List *conditions)
{
	ListCell *cell;

	foreach(cell, columns_in(find_nonnullable_vars((Node *) conditions), conditions))
	{
		Slot *slot = own_slot(unifier, lfirst(cell));

		if (slot != NULL && !slot->bound)
			slot->bound = slot->promoted = true;
	}
	foreach(cell, columns_in(find_forced_null_vars((Node *) conditions), conditions))
	{
		Slot *slot = own_slot(unifier, lfirst(cell));

		if (slot != NULL && !slot->source->table->null_on_error)
			slot->excluded = true;
	}
}

/* If not, an equality of such terms stays a filter, which that endpoint turns into a join. */
static bool
joins_on_computed_terms(Translation *translation)
{
	return !translation_has_quirk(translation, QUIRK_UNBOUND_JOINS);
}

static bool
merge_link(Unifier *unifier, const Link *link)
{
	Translation *translation = unifier->translation;
	Slot *classes[2];
	bool rigid = false;
	Bitmapset *relids[2];

	for (int i = 0; i < 2; i++)
	{
		Slot *slot = own_slot(unifier, (Expr *) link->columns[i]);

		if (slot == NULL || !slot->bound ||
			(link->keys[i] != KEY_TERM && !joins_on_computed_terms(translation)))
			return false;
		rigid |= link->keys[i] != KEY_TERM || class_of(slot)->rigid;
		relids[i] = link->keys[i] == KEY_TERM ? class_of(slot)->class_relids : slot->source->relids;
	}
	if (rigid && bms_overlap(relids[0], relids[1]))
		return false;

	for (int i = 0; i < 2; i++)
		classes[i] = key_class(translation, link->columns[i], link->keys[i]);
	if (classes[0] == classes[1])
		return true;

	classes[1]->parent = classes[0];
	classes[0]->rigid = rigid;
	classes[0]->class_kinds &= classes[1]->class_kinds;
	classes[0]->class_relids = bms_union(relids[0], relids[1]);
	return true;
}

List *
unify_within(Unifier *unifier, List *conditions)
{
	List *rest = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		Link link;

		if (!read_link(unifier->translation, lfirst(cell), &link) || !merge_link(unifier, &link))
			rest = lappend(rest, lfirst(cell));
	}
	return rest;
}

/* Reads a link between this block and the one outside, with this block's column first. */
static bool
read_outer_link(Unifier *unifier, Expr *condition, Link *link)
{
	Slot *inner;
	Slot *outer;

	if (!read_link(unifier->translation, condition, link))
		return false;
	if (own_slot(unifier, (Expr *) link->columns[0]) == NULL)
		*link = (Link){{link->columns[1], link->columns[0]}, {link->keys[1], link->keys[0]}};

	inner = own_slot(unifier, (Expr *) link->columns[0]);
	outer = translation_slot(unifier->translation, link->columns[1]);
	return inner != NULL && inner->bound && !list_member_ptr(unifier->sources, outer->source) &&
		   (link->keys[0] != KEY_TERM || !class_of(inner)->assigned);
}

static bool
link_is_rigid(Unifier *unifier, const Link *link)
{
	return link->keys[0] != KEY_TERM ||
		   class_of(translation_slot(unifier->translation, link->columns[0]))->rigid;
}

/*
 * Is a join with distinct keys better than EXISTS?  It is if the shared variable would be given its
 * value by a subquery or a BIND, and where EXISTS might scan its pattern for each row.
 */
bool
unify_prefers_keys(Unifier *unifier, Expr *condition)
{
	Translation *translation = unifier->translation;
	const Slot *outer;
	Link link;

	if (!read_outer_link(unifier, condition, &link))
		return false;

	if (!translation->is_local &&
		!remote_server_dialect(destination_remote(translation->destination))->looks_up_exists)
		return true;

	outer = translation_slot(translation, link.columns[1]);
	return link_is_rigid(unifier, &link) ||
		   ((link.keys[1] != KEY_TERM || !outer->bound || outer->atom.var == NO_VAR) &&
			!joins_on_computed_terms(translation));
}

/*
 * Where a filter cannot be trusted to see both sides, the one condition of an attachment must
 * become a variable that its triples share.
 */
bool
selection_accepts_attachment(const Selection *selection, const Attachment *attachment)
{
	Unifier unifier = {translation_create(selection)};
	Link link;
	ListCell *cell;

	foreach(cell, attachment->block->members)
		unifier.sources =
			lappend(unifier.sources,
					translation_source(unifier.translation, ((Member *) lfirst(cell))->relid));
	unify_promote(&unifier, attachment->conditions);

	return (list_length(attachment->conditions) == 1 &&
			read_outer_link(&unifier, linitial(attachment->conditions), &link) &&
			!link_is_rigid(&unifier, &link)) ||
		   joins_on_computed_terms(unifier.translation);
}

/* The variable that holds the outer column's key.  For NULL that is a term that matches nothing. */
static VarId
outer_variable(Translation *translation, Var *column, KeyKind kind, Pattern **outer,
			   const List *shared)
{
	Slot *slot = translation_slot(translation, column);
	SparqlExpr *key = unify_key(translation, column, kind);
	VarId var;

	if (slot->bound && key->kind == EXPR_VARIABLE && !list_member_int(shared, key->var))
		return key->var;

	var = translation_new_var(translation, psprintf("%s_key", slot->name));
	*outer =
		sparql_bind(*outer, var, expr_call2(FN_COALESCE, key, expr_constant(encoding_nothing())));
	return var;
}

/* Lets this block use variables of the pattern outside, and lists those in "shared". */
List *
unify_with_outer(Unifier *unifier, List *conditions, bool share_rigid, Pattern **outer,
				 List **shared)
{
	Translation *translation = unifier->translation;
	List *rest = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		Link link;
		Slot *class;

		if (!read_outer_link(unifier, lfirst(cell), &link) ||
			(link_is_rigid(unifier, &link) && !share_rigid))
		{
			rest = lappend(rest, lfirst(cell));
			continue;
		}

		class = key_class(translation, link.columns[0], link.keys[0]);
		class->atom = atom_variable(
			outer_variable(translation, link.columns[1], link.keys[1], outer, *shared));
		class->assigned = class->inherited = true;
		*shared = lappend_int(*shared, class->atom.var);
	}
	return rest;
}

/* Puts the term in the place of the column's variable. */
static bool
substitute_constant(Unifier *unifier, Expr *left, Expr *right)
{
	Translation *translation = unifier->translation;
	Slot *slot = own_slot(unifier, left);
	Operand *operand;
	Slot *class;

	if (slot == NULL || !slot->bound || (class = class_of(slot))->assigned || class->rigid ||
		(unifier->is_optional && !joins_on_computed_terms(translation)))
		return false;
	operand = probe_column(translation, translation_as_column(translation, left));
	if (operand == NULL || !compare_is_by_term(translation, operand, right))
		return false;

	/* A term that cannot stand in one of these places must not be written there. */
	operand->shape.kinds &= class->class_kinds;
	class->atom =
		atom_term(translation_encode(translation, right, ENCODE_TERM, &operand->shape)->term);
	class->assigned = class->inherited = true;
	return true;
}

static Pattern *
values_pattern(VarId var, const List *constants)
{
	List *rows = NIL;
	const ListCell *cell;

	foreach(cell, constants)
		rows = lappend(rows, &((SparqlExpr *) lfirst(cell))->term);
	return pattern_values(list_make1_int(var), rows);
}

/* Joins the column, or its key, with the array's elements. */
static bool
join_with_values(Unifier *unifier, Expr *left, Expr *array)
{
	Translation *translation = unifier->translation;
	Slot *slot = own_slot(unifier, left);
	Var *column = translation_as_column(translation, left);
	Operand *operand = slot != NULL && slot->bound ? probe_column(translation, column) : NULL;
	bool is_key = translation_key_number(array) != NO_KEY;
	bool by_term;
	Pattern *values;
	Slot *class;

	/* Two lists would be joined with each other first. */
	if (operand == NULL || operand->value == NULL || unifier->values != NIL ||
		!translation_is_outside_value(array))
		return false;

	by_term = compare_is_by_term(translation, operand, array);
	if (!joins_on_computed_terms(translation))
	{
		/* That endpoint looks up the IRIs in a filter as fast, and with fewer mishaps. */
		if (!by_term || (operand->shape.kinds & KINDS_LITERAL) == 0 || class_of(slot)->rigid)
			return false;
	}
	else if (!by_term &&
			 !(is_key && (operand->type == NATIVE_TEXT || type_is_integer(operand->type))))
		return false; /* a filter does as well, unless the list is as long as that of keys */

	class = key_class(translation, column, by_term ? KEY_TERM : KEY_VALUE);
	if (class->inherited)
		return false;
	translation_name_slot(translation, class);

	operand->shape.kinds &= class->class_kinds;
	values = values_pattern(class->atom.var,
							translation_encode_array(translation, array,
													 by_term ? ENCODE_TERM : ENCODE_VALUE,
													 &operand->shape));

	/* Two literals that differ here may be one to the endpoint, and must not match twice. */
	if (is_key && !translation->is_local && operand->type == NATIVE_RDFTERM &&
		(operand->shape.kinds & KINDS_LITERAL) != 0)
		values = pattern_distinct(pattern_project(values, values->vars));
	unifier->values = list_make1(values);
	return true;
}

static bool
unify_constant(Unifier *unifier, Expr *condition)
{
	List *args = is_equality(condition) ? ((OpExpr *) condition)->args : NIL;

	return args != NIL && (substitute_constant(unifier, linitial(args), lsecond(args)) ||
						   substitute_constant(unifier, lsecond(args), linitial(args)));
}

static bool
unify_list(Unifier *unifier, Expr *condition)
{
	ScalarArrayOpExpr *test = (ScalarArrayOpExpr *) condition;

	return IsA(condition, ScalarArrayOpExpr) && test->useOr &&
		   compare_strategy(test->opno, test->inputcollid) == BTEqualStrategyNumber &&
		   join_with_values(unifier, linitial(test->args), lsecond(test->args));
}

/* This is the last step: afterwards every slot has its atom, but for unread properties. */
List *
unify_constants(Unifier *unifier, List *conditions, bool allow_values)
{
	List *variable = NIL;
	List *rest = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		if (!unify_constant(unifier, lfirst(cell)))
			variable = lappend(variable, lfirst(cell));
	}
	foreach(cell, variable)
	{
		if (!allow_values || !unify_list(unifier, lfirst(cell)))
			rest = lappend(rest, lfirst(cell));
	}

	foreach(cell, unifier->sources)
	{
		ListCell *slot_cell;

		foreach(slot_cell, ((Source *) lfirst(cell))->slots)
		{
			Slot *slot = lfirst(slot_cell);
			Slot *class = class_of(slot);

			if (slot->is_property && !slot->bound && !slot->needed)
				continue;
			translation_name_slot(unifier->translation, class);
			slot->atom = class->atom;
			slot->inherited = class->inherited;
			slot->assigned = true;
		}
	}
	return rest;
}
