/*
 * compare.c
 *	  Comparisons, and when equal values mean the same term.
 */
#include "postgres.h"

#include "access/nbtree.h"
#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "fdw/pushdown/translation.h"
#include "term/rdfterm.h"

/* An average is right to more digits than a constant of this length can tell apart. */
#define MAX_DIGITS_BESIDE_APPROXIMATION 8

static const TermShape iri_shape = {KINDS_IRI};

static const Builtin strategy_builtins[] = {
	[BTLessStrategyNumber] = FN_LESS,		[BTLessEqualStrategyNumber] = FN_LESS_OR_EQUAL,
	[BTEqualStrategyNumber] = FN_EQUAL,		[BTGreaterEqualStrategyNumber] = FN_GREATER_OR_EQUAL,
	[BTGreaterStrategyNumber] = FN_GREATER,
};

/* Which comparison is it, if it is one of PostgreSQL's own or rdfterm's?  Else InvalidStrategy. */
int
compare_strategy(Oid opno, Oid collation)
{
	static const char *const names[] = {"", "<", "<=", "=", ">=", ">", "<>"};
	const char *name;

	if (opno >= FirstGenbkiObjectId)
	{
		Oid equality = lookup_type_cache(rdfterm_type_oid(), TYPECACHE_EQ_OPR)->eq_opr;

		if (opno == equality)
			return BTEqualStrategyNumber;
		return opno == get_negator(equality) ? NOT_EQUAL_STRATEGY : InvalidStrategy;
	}

	if (!text_is_deterministic(collation))
		return InvalidStrategy;
	name = get_opname(opno);
	for (int strategy = 1; strategy < lengthof(names); strategy++)
	{
		if (strcmp(name, names[strategy]) == 0)
			return strategy;
	}
	return InvalidStrategy;
}

static bool
are_comparable(NativeType a, NativeType b)
{
	return a == b || (type_is_integer(a) && type_is_integer(b)) ||
		   (type_is_float(a) && type_is_float(b));
}

/* Would the endpoint match this constant with itself alone? */
static bool
term_matches_exactly(Translation *translation, const Term *term)
{
	TermShape shape = {.kinds = 1 << term->kind};

	if (term->datatype == DT_LANG_STRING)
		shape.language = str_to_cstring(term->tag);
	else if (term->kind == TERM_LITERAL)
		shape.datatype = str_to_cstring(term_datatype_iri(term));
	return column_text_names_term(translation, &shape);
}

/* Is the operand equal to an outside value, or to an element of it, just if it is a certain term?
 */
bool
compare_is_by_term(Translation *translation, const Operand *operand, Expr *other)
{
	Oid type = exprType((Node *) other);
	Const *constant = translation_as_constant(other);
	Encoding encoding = {ENCODE_TERM, rdfterm_type_oid(), {KINDS_ANY}};
	bool is_array = OidIsValid(get_base_element_type(type));
	ListCell *cell;

	if (operand->term == NULL || !translation_is_outside_value(other) ||
		operand->type != datum_native_type(is_array ? get_base_element_type(type) : type))
		return false;
	if (operand->type == NATIVE_TEXT)
		return column_text_names_term(translation, &operand->shape);
	if (operand->type != NATIVE_RDFTERM)
		return false;
	if (translation->is_local || (operand->shape.kinds & KINDS_LITERAL) == 0)
		return true;

	/* Keys are compared again on arrival, so a match too many does no harm. */
	if (translation_key_number(other) != NO_KEY)
		return !translation_has_quirk(translation, QUIRK_TYPED_STRINGS);
	if (constant == NULL)
		return false;
	if (!is_array)
	{
		Term term = rdfterm_to_term(constant->constvalue);

		return term_matches_exactly(translation, &term);
	}
	foreach(cell, encoding_apply_to_array(&encoding, constant->constvalue))
	{
		if (!term_matches_exactly(translation, lfirst(cell)))
			return false;
	}
	return true;
}

static bool
same_text(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

/* What must two columns have in common for their values to be equal? */
bool
compare_choose_keys(Translation *translation, const Operand *a, const Operand *b, KeyKind *a_key,
					KeyKind *b_key)
{
	bool a_is_node = (a->shape.kinds & KINDS_LITERAL) == 0;
	bool b_is_node = (b->shape.kinds & KINDS_LITERAL) == 0;

	if (a->value == NULL || b->value == NULL || !are_comparable(a->type, b->type))
		return false;

	*a_key = *b_key = KEY_TERM;
	if (a->type == NATIVE_RDFTERM)
		return a_is_node || b_is_node || column_key(translation, a) != NULL;

	if (a->type == NATIVE_TEXT && a->term != NULL && b->term != NULL)
	{
		if (a_is_node != b_is_node && (a->shape.kinds & b->shape.kinds) != 0)
		{
			*(a_is_node ? b_key : a_key) = KEY_NODE;
			return true;
		}
		if (a_is_node == b_is_node && same_text(a->shape.language, b->shape.language) &&
			same_text(a->shape.datatype, b->shape.datatype) &&
			column_text_names_term(translation, &a->shape))
			return true;
	}

	*a_key = *b_key = KEY_VALUE;
	if (a->type == NATIVE_TEXT || type_is_integer(a->type))
		return true;
	return translation->is_local && a->type == b->type;
}

SparqlExpr *
compare_key(Translation *translation, const Operand *operand, KeyKind kind)
{
	SparqlExpr *term = operand->term;

	if (kind == KEY_TERM)
		return term;
	if (kind == KEY_VALUE)
		return column_key(translation, operand);

	return sparql_if(expr_call1(FN_IS_LITERAL, term),
					 translation_has_errors(translation) ?
						 expr_call1(FN_IRI, expr_call1(FN_STR, term)) :
						 virtuoso_node(term),
					 term);
}

/*
 * Text as one side of an equality.  A blank node has no STR(), which will do where its label would
 * fail the test anyway.  An endpoint without errors gives it one that nothing else has.
 */
static SparqlExpr *
text_to_match(Translation *translation, const Operand *operand, Expr *other, bool negated)
{
	const char *text = text_constant(other);
	bool blank_fails = !negated && text != NULL && strncmp(text, "_:", 2) != 0;

	if (operand->term != NULL && (operand->shape.kinds & KINDS_BLANK) != 0 &&
		(blank_fails || !translation_has_errors(translation)))
		return expr_call1(FN_STR, operand->term);
	return operand->identity != NULL && translation_has_errors(translation) ? operand->identity :
																			  operand->value;
}

/*
 * Text that may be an IRI's or a literal's.  Virtuoso compares IRIs by number, and is spared
 * reading the text of each if they are tested apart.
 */
static bool
is_worth_splitting(Translation *translation, const Operand *operand, Expr *other)
{
	return operand->type == NATIVE_TEXT && operand->term != NULL &&
		   (operand->shape.kinds & KINDS_IRI) != 0 && (operand->shape.kinds & KINDS_LITERAL) != 0 &&
		   translation_is_outside_value(other) &&
		   translation_has_quirk(translation, QUIRK_SLOW_TERMS);
}

/* The test of a term against an outside value that is, or names, a term. */
static Test *
term_equality(Translation *translation, const Operand *operand, Expr *other)
{
	SparqlExpr *test;
	bool is_exact = compare_is_by_term(translation, operand, other);

	if (!is_exact && (operand->type != NATIVE_RDFTERM || !translation_is_outside_value(other) ||
					  translation_has_quirk(translation, QUIRK_TYPED_STRINGS)))
		return NULL;

	test = expr_call2(FN_SAME_TERM, operand->term,
					  translation_encode(translation, other, ENCODE_TERM, &operand->shape));

	/* An endpoint may take 01 for 1, but it gives back only one of them. */
	if (!is_exact)
		test = sparql_both(
			test, expr_call2(FN_EQUAL, expr_call1(FN_STR, operand->term),
							 translation_encode(translation, other, ENCODE_LEXICAL, NULL)));

	return test_make(test,
					 sparql_both(operand->present, translation_is_not_null(translation, other)));
}

/* In SQL, NaN equals itself and follows every number.  In SPARQL it fails every such test. */
static SparqlExpr *
compare_values(Translation *translation, int strategy, const Operand *a, const Operand *b)
{
	SparqlExpr *test = expr_call2(strategy_builtins[strategy], a->value, b->value);
	bool upwards = strategy >= BTGreaterEqualStrategyNumber;
	bool is_strict = strategy == BTLessStrategyNumber || strategy == BTGreaterStrategyNumber;
	const Operand *high = upwards ? a : b;
	const Operand *low = upwards ? b : a;
	SparqlExpr *by_nan = high->nan;

	/* The endpoint would put the other side in the variable's place, datatype and all. */
	if (strategy == BTEqualStrategyNumber &&
		(a->value->kind == EXPR_VARIABLE || b->value->kind == EXPR_VARIABLE) &&
		translation_has_quirk(translation, QUIRK_EQUALITY_REPLACES))
		return sparql_both(expr_call2(FN_GREATER_OR_EQUAL, a->value, b->value),
						   expr_call2(FN_LESS_OR_EQUAL, a->value, b->value));
	if (strategy == BTEqualStrategyNumber)
		return a->nan && b->nan ? sparql_either(test, sparql_both(a->nan, b->nan)) : test;
	if (by_nan == NULL)
		return test;

	/* This form costs one test, and is undone where the store turns out to hold no NaN. */
	if (translation->is_local && low->nan == NULL)
		return expr_call1(
			FN_NOT, expr_call2(is_strict ? FN_LESS_OR_EQUAL : FN_LESS, high->value, low->value));

	if (low->nan != NULL && is_strict)
		by_nan = sparql_both(by_nan, sparql_not(low->nan));
	return sparql_either(test, sparql_both(by_nan, low->present));
}

static bool
is_short_constant(const Operand *operand)
{
	return operand->value->kind == EXPR_CONSTANT && operand->value->term.kind == TERM_LITERAL &&
		   operand->value->term.text.len <= MAX_DIGITS_BESIDE_APPROXIMATION;
}

static Test *
equality(Translation *translation, const Operand *a, const Operand *b, Expr *left, Expr *right,
		 bool negated)
{
	SparqlExpr *present = sparql_both(a->present, b->present);
	KeyKind a_key;
	KeyKind b_key;

	if (a->type != NATIVE_TEXT && a->type != NATIVE_RDFTERM)
		return test_make(compare_values(translation, BTEqualStrategyNumber, a, b), present);
	if (is_worth_splitting(translation, a, right))
		return test_make(virtuoso_text_in(a->term,
										  list_make1(translation_encode(translation, right,
																		ENCODE_TERM, &iri_shape)),
										  list_make1(b->value)),
						 present);

	if (!compare_choose_keys(translation, a, b, &a_key, &b_key))
		return NULL;

	/* Virtuoso's sameTerm() may be neither true nor false for a term of a nested OPTIONAL. */
	if (a_key == KEY_TERM && b_key == KEY_TERM)
		return test_make(expr_call2(translation_has_quirk(translation, QUIRK_UNBOUND_JOINS) ?
										FN_EQUAL :
										FN_SAME_TERM,
									a->term, b->term),
						 present);

	/* IRI() may fail, which is as good as false unless the test is negated. */
	if (a_key != KEY_VALUE && !negated)
		return test_make(expr_call2(FN_EQUAL, compare_key(translation, a, a_key),
									compare_key(translation, b, b_key)),
						 present);
	return test_make(expr_call2(FN_EQUAL, text_to_match(translation, a, right, negated),
								text_to_match(translation, b, left, negated)),
					 present);
}

/* Only an equality is ever negated.  Otherwise the test may be an error where it is false. */
Test *
compare_test(Translation *translation, int strategy, Expr *left, Expr *right, Oid collation,
			 bool negated)
{
	bool is_equality = strategy == BTEqualStrategyNumber;
	bool may_be_infinite;
	Test *test;
	Operand *a;
	Operand *b;

	if (translation_is_outside_value(left) && !translation_is_outside_value(right))
		return compare_test(translation, BTCommuteStrategyNumber(strategy), right, left, collation,
							negated);
	if (is_equality && (test = match_folded_equality(translation, left, right)) != NULL)
		return test;
	if (!moment_unify(&left, &right))
		return NULL;

	a = operand_translate(translation, left);
	if (a == NULL || a->value == NULL || operand_is_mere_test(translation, a))
		return NULL;
	if (is_equality && (test = term_equality(translation, a, right)) != NULL)
		return test;

	may_be_infinite = infinity_is_possible(right);
	b = may_be_infinite ? operand_of_outside_value(translation, right) :
						  operand_translate(translation, right);
	if (b == NULL || b->value == NULL || b->approximate || !are_comparable(a->type, b->type) ||
		(a->approximate && !is_short_constant(b)))
		return NULL;
	if (a->nan != NULL && b->nan != NULL &&
		translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))
		return NULL;

	if (is_equality)
		test = equality(translation, a, b, left, right, negated);
	else if (a->type == NATIVE_RDFTERM || (a->type == NATIVE_BOOLEAN && !translation->is_local) ||
			 (a->type == NATIVE_TEXT && !text_sorts_by_code_point(collation)))
		return NULL;
	else
		test = test_make(compare_values(translation, strategy, a, b),
						 sparql_both(a->present, b->present));

	if (may_be_infinite && !translation->is_local)
		test->holds = infinity_mend_comparison(translation, test->holds, strategy, a, right);
	if (type_is_moment(a->type) && strategy >= BTEqualStrategyNumber && !negated &&
		translation_as_constant(right) != NULL &&
		translation_has_quirk(translation, QUIRK_DATE_ORDER))
		test->holds =
			sparql_both(virtuoso_lower_bound(a, translation_as_constant(right)), test->holds);
	return test;
}

/* "left = ANY (array)".  It may be false where a NULL in the array makes it NULL. */
Test *
compare_list_test(Translation *translation, Expr *left, Expr *array)
{
	Operand *operand = operand_value(translation, left);
	NativeType type = datum_native_type(get_base_element_type(exprType((Node *) array)));
	bool by_term;
	List *elements;
	SparqlExpr *test;

	if (operand == NULL || !are_comparable(operand->type, type) ||
		operand_is_mere_test(translation, operand) ||
		(type_is_moment(type) && translation_has_quirk(translation, QUIRK_DATE_ORDER)) ||
		(type_is_float(type) && translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES)))
		return NULL;

	/* For literals "=" is not identity, and is an error for those of unknown types. */
	by_term = compare_is_by_term(translation, operand, array) &&
			  ((operand->shape.kinds & KINDS_LITERAL) == 0 || type == NATIVE_RDFTERM);
	if (type == NATIVE_RDFTERM && (!by_term || ((operand->shape.kinds & KINDS_LITERAL) != 0 &&
												translation_as_constant(array) == NULL &&
												translation_key_number(array) == NO_KEY)))
		return NULL;
	if ((operand->nan != NULL || type == NATIVE_TIME) && translation_as_constant(array) == NULL &&
		translation_key_number(array) == NO_KEY)
		return NULL;

	elements = translation_encode_array(translation, array, by_term ? ENCODE_TERM : ENCODE_VALUE,
										&operand->shape);
	if (elements == NIL)
		return NULL;

	if (type == NATIVE_RDFTERM && (operand->shape.kinds & KINDS_LITERAL) != 0 &&
		translation_key_number(array) == NO_KEY)
	{
		ListCell *cell;

		if (encoding_placeholder_number(&((SparqlExpr *) linitial(elements))->term) >= 0)
			return NULL;
		foreach(cell, elements)
			lfirst(cell) = expr_call2(FN_SAME_TERM, operand->term, lfirst(cell));
		return test_make(expr_or(elements), operand->present);
	}

	if (is_worth_splitting(translation, operand, array))
		return test_make(
			virtuoso_text_in(operand->term,
							 translation_encode_array(translation, array, ENCODE_TERM, &iri_shape),
							 elements),
			operand->present);

	test = sparql_in(by_term ? operand->term : operand->value, elements);
	if (translation_key_number(array) != NO_KEY)
		test = sparql_either(test, operand->nan);
	return test_make(test, operand->present);
}
