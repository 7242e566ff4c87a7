/*
 * infinity.c
 *	  Dates and timestamps that may turn out to be infinite at execution.
 *
 * XML Schema has no such times, so one can be compared with, but not computed on or returned.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "fdw/pushdown/translation.h"

/* Is anything in it but the clock, finite constants, and PostgreSQL's arithmetic on them? */
static bool
has_unknown_part(Node *node, void *context)
{
	Call call;

	if (node == NULL || IsA(node, SQLValueFunction))
		return false;
	if (IsA(node, Const))
	{
		const Const *constant = (Const *) node;
		Encoding encoding = {ENCODE_VALUE, constant->consttype};

		if (constant->constisnull)
			return false;
		if (constant->consttype == INTERVALOID)
			return !DatumGetBool(DirectFunctionCall1(interval_finite, constant->constvalue));
		return !encoding_is_ordinary(&encoding, constant->constvalue);
	}
	if (!IsA(node, List) &&
		!(operand_read_call((Expr *) node, &call) && call.function < FirstGenbkiObjectId))
		return true;
	return expression_tree_walker(node, has_unknown_part, context);
}

/* Constants do not count: an infinite one is simply not sent. */
bool
infinity_is_possible(Expr *expr)
{
	return type_is_moment(datum_native_type(exprType((Node *) expr))) &&
		   translation_is_outside_value(expr) && translation_as_constant(expr) == NULL &&
		   has_unknown_part((Node *) expr, NULL);
}

/* A parameter that says whether the value is that infinity, and is never NULL. */
static SparqlExpr *
is_infinity(Translation *translation, Expr *value, const char *infinity)
{
	Oid type = getBaseType(exprType((Node *) value));
	Const *constant = operand_parse_constant(type, InvalidOid, infinity);
	BooleanTest *test = makeNode(BooleanTest);

	test->arg = make_opclause(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr, BOOLOID, false,
							  value, (Expr *) constant, InvalidOid, InvalidOid);
	set_opfuncid((OpExpr *) test->arg);
	test->booltesttype = IS_TRUE;
	test->location = -1;
	return translation_encode(translation, (Expr *) test, ENCODE_VALUE, NULL);
}

/*
 * The comparison of "left" with the outside value "right", given the test for when that is finite.
 * What is added is folded away once the parameters have their values.
 */
SparqlExpr *
infinity_mend_comparison(Translation *translation, SparqlExpr *test, int strategy,
						 const Operand *left, Expr *right)
{
	SparqlExpr *is_first = is_infinity(translation, right, "-infinity");
	SparqlExpr *is_last = is_infinity(translation, right, "infinity");

	test = sparql_both(sparql_not(sparql_either(is_first, is_last)), test);
	if (strategy == BTEqualStrategyNumber)
		return test;
	return sparql_either(
		test, sparql_both(strategy < BTEqualStrategyNumber ? is_last : is_first, left->present));
}
