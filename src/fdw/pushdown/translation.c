/*
 * translation.c
 *	  The state of one translation: its variables, the terms behind its columns, its parameters.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "fdw/pushdown/translation.h"
#include "term/chars.h"

Translation *
translation_create(const Selection *selection)
{
	Translation *translation = palloc0(sizeof(Translation));
	ListCell *cell;

	translation->destination = selection->destination;
	translation->is_local = selection->destination->is_local;
	translation->vars = vars_create();
	translation->unbound = NO_VAR;
	foreach(cell, block_all_members(selection->block))
		translation->sources =
			lappend(translation->sources, source_create(lfirst(cell), foreach_current_index(cell)));
	return translation;
}

bool
translation_has_quirk(Translation *translation, Quirk quirk)
{
	return destination_has_quirk(translation->destination, quirk);
}

/* A variable that nothing else uses, with a name as near to this one as SPARQL allows. */
VarId
translation_new_var(Translation *translation, const char *name)
{
	char *base = pstrdup(name);
	char *unique = base;

	for (char *c = base; *c != '\0'; c++)
	{
		if (!chars_is_letter(*c) && !chars_is_digit(*c))
			*c = '_';
	}
	for (int n = 2; vars_find(translation->vars, str_from_cstring(unique)) != NO_VAR; n++)
		unique = psprintf("%s_%d", base, n);
	return vars_intern(translation->vars, str_from_cstring(unique));
}

/* A variable that is never bound. */
SparqlExpr *
translation_null(Translation *translation)
{
	if (translation->unbound == NO_VAR)
		translation->unbound = translation_new_var(translation, "null");
	return expr_variable(translation->unbound);
}

/* Does a function of an unbound variable give an error, and does the query survive that? */
bool
translation_has_errors(Translation *translation)
{
	return !translation_has_quirk(translation, QUIRK_ABORTS_ON_ERROR);
}

/* A translated condition as one that is never an error. */
SparqlExpr *
translation_or_false(Translation *translation, SparqlExpr *condition)
{
	return translation_has_errors(translation) ? sparql_or_false(condition) : condition;
}

Source *
translation_source(Translation *translation, Index relid)
{
	ListCell *cell;

	foreach(cell, translation->sources)
	{
		if (((Source *) lfirst(cell))->relid == relid)
			return lfirst(cell);
	}
	return NULL;
}

const RdfColumn *
translation_column(Translation *translation, const Var *var)
{
	return &translation_source(translation, var->varno)->table->columns[var->varattno - 1];
}

Slot *
translation_slot(Translation *translation, const Var *var)
{
	return translation_source(translation, var->varno)->column_slots[var->varattno - 1];
}

TermShape
translation_shape(Translation *translation, const Var *var)
{
	const RdfColumn *column = translation_column(translation, var);
	TermShape shape = {.kinds = translation_slot(translation, var)->kinds};

	if (column->kind != TERM_UNBOUND)
		shape.kinds = 1 << column->kind;
	if (column->language != NULL && column->language[0] != '\0')
		shape.language = column->language;
	if (column->datatype.kind != TERM_UNBOUND)
		shape.datatype = str_to_cstring(column->datatype.text);
	return shape;
}

/* Gives the slot a variable, unless it has its atom already. */
void
translation_name_slot(Translation *translation, Slot *slot)
{
	if (!slot->assigned)
		slot->atom = atom_variable(translation_new_var(translation, slot->name));
	slot->assigned = true;
}

SparqlExpr *
translation_read_slot(Translation *translation, Slot *slot)
{
	/* There are no patterns yet when a condition is only being tried. */
	translation_name_slot(translation, slot);
	if (slot->left_join != NULL)
	{
		VarId own = translation_new_var(translation, slot->name);

		lsecond(slot->left_join->inputs) =
			pattern_extend(pattern_right_input(slot->left_join), own, expr_atom(slot->atom));
		slot->atom = atom_variable(own);
		slot->left_join = NULL;
	}
	return expr_atom(slot->atom);
}

/* The column that the expression is, if it is one of ours. */
Var *
translation_as_column(Translation *translation, Expr *expr)
{
	Var *var;

	while (IsA(expr, RelabelType))
		expr = ((RelabelType *) expr)->arg;
	if (!IsA(expr, Var))
		return NULL;

	var = (Var *) expr;
	if (var->varlevelsup != 0 || var->varattno <= 0 ||
		translation_source(translation, var->varno) == NULL)
		return NULL;
	return var;
}

static bool
depends_on_row(Node *node, void *context)
{
	if (node == NULL)
		return false;

	/* A CaseTestExpr is only safe under the node that gives it a value. */
	if (IsA(node, ArrayCoerceExpr))
		return depends_on_row((Node *) ((ArrayCoerceExpr *) node)->arg, context);
	if (IsA(node, Var) || IsA(node, PlaceHolderVar) || IsA(node, Aggref) ||
		IsA(node, GroupingFunc) || IsA(node, WindowFunc) || IsA(node, SubPlan) ||
		IsA(node, AlternativeSubPlan) || IsA(node, SubLink) || IsA(node, CaseTestExpr) ||
		IsA(node, CurrentOfExpr))
		return true;
	return expression_tree_walker(node, depends_on_row, context);
}

/* Can PostgreSQL compute it once, before the request goes out? */
bool
translation_is_outside_value(Expr *expr)
{
	return !depends_on_row((Node *) expr, NULL) && !contain_volatile_functions((Node *) expr);
}

/* NULL also for a constant that is NULL. */
Const *
translation_as_constant(Expr *expr)
{
	while (IsA(expr, RelabelType))
		expr = ((RelabelType *) expr)->arg;
	return IsA(expr, Const) && !((Const *) expr)->constisnull ? (Const *) expr : NULL;
}

/* No real parameter has a negative number, and this one never reaches a plan. */
Expr *
selection_key_array(int number, Oid array_type)
{
	Param *param = makeNode(Param);

	param->paramkind = PARAM_EXTERN;
	param->paramid = -1 - number;
	param->paramtype = array_type;
	param->paramtypmod = -1;
	param->location = -1;
	return (Expr *) param;
}

int
translation_key_number(Expr *expr)
{
	return IsA(expr, Param) && ((Param *) expr)->paramid < 0 ? -1 - ((Param *) expr)->paramid :
															   NO_KEY;
}

static Encoding
make_encoding(Translation *translation, EncodingKind kind, Oid type, const TermShape *shape)
{
	Encoding encoding = {.kind = kind, .type = type, .is_local = translation->is_local};

	if (shape != NULL)
		encoding.shape = *shape;
	return encoding;
}

static SparqlExpr *
add_parameter(Translation *translation, Expr *expr, bool is_array, const Encoding *encoding)
{
	Parameter *parameter = palloc(sizeof(Parameter));

	parameter->key = translation_key_number(expr);
	parameter->expr = parameter->key == NO_KEY ? expr : NULL;
	parameter->is_array = is_array;
	parameter->encoding = *encoding;
	translation->parameters = lappend(translation->parameters, parameter);
	return expr_constant(encoding_placeholder(list_length(translation->parameters) - 1));
}

/* A plan's query must survive as text.  Other terms go in at execution, as parameters do. */
static bool
fits_in_plan(const Term *term)
{
	return encoding_is_writable(term) && encoding_placeholder_number(term) < 0;
}

SparqlExpr *
translation_constant(Translation *translation, Term term)
{
	SparqlExpr *constant = expr_constant(term);

	return translation_has_quirk(translation, QUIRK_RECODES_TEXT) ? sparql_as_stored(constant) :
																	constant;
}

/* An outside value as a constant: its term, or a placeholder. */
SparqlExpr *
translation_encode(Translation *translation, Expr *expr, EncodingKind kind, const TermShape *shape)
{
	Encoding encoding = make_encoding(translation, kind, exprType((Node *) expr), shape);
	Const *constant = translation_as_constant(expr);

	if (constant != NULL)
	{
		Term term;

		if (!encoding_is_ordinary(&encoding, constant->constvalue))
			return NULL;
		term = encoding_apply(&encoding, constant->constvalue);
		if (fits_in_plan(&term))
			return translation_constant(translation, term);
	}
	return add_parameter(translation, expr, false, &encoding);
}

/* Whether an outside value is present, as in Operand. */
SparqlExpr *
translation_is_not_null(Translation *translation, Expr *expr)
{
	NullTest *test;

	if (translation_as_constant(expr) != NULL)
		return NULL;
	if (IsA(expr, Const))
		return expr_boolean(false);

	test = makeNode(NullTest);
	test->arg = expr;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	return translation_encode(translation, (Expr *) test, ENCODE_VALUE, NULL);
}

static bool
array_is_ordinary(const Encoding *encoding, Datum array)
{
	ArrayIterator iterator = array_create_iterator(DatumGetArrayTypeP(array), 0, NULL);
	Datum value;
	bool isnull;

	while (array_iterate(iterator, &value, &isnull))
	{
		if (!isnull && !encoding_is_ordinary(encoding, value))
			return false;
	}
	return true;
}

/*
 * An outside array as a list of constants, which is NIL only on failure.  NULLs are left out.  One
 * placeholder may stand for all the elements.
 */
List *
translation_encode_array(Translation *translation, Expr *array, EncodingKind kind,
						 const TermShape *shape)
{
	Oid type = get_base_element_type(exprType((Node *) array));
	Encoding encoding = make_encoding(translation, kind, type, shape);
	Const *constant = translation_as_constant(array);
	List *elements = NIL;
	ListCell *cell;

	if (constant == NULL)
		return list_make1(add_parameter(translation, array, true, &encoding));
	if (!array_is_ordinary(&encoding, constant->constvalue))
		return NIL;

	foreach(cell, encoding_apply_to_array(&encoding, constant->constvalue))
	{
		if (!fits_in_plan(lfirst(cell)))
			return list_make1(add_parameter(translation, array, true, &encoding));
		elements = lappend(elements, translation_constant(translation, *(Term *) lfirst(cell)));
	}
	return elements != NIL ? elements : list_make1(expr_constant(encoding_nothing()));
}
