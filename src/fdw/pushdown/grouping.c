/*
 * grouping.c
 *	  GROUP BY and aggregates.
 *
 * SQL's aggregates skip NULL, and give NULL for no values.  SPARQL's fail at the first error, and
 * the sum of nothing is 0.  So NULL is replaced by a value that makes no difference, and a count
 * comes along to tell whether there was any other.  An average is divided by PostgreSQL.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"

#include "algebra/walk.h"
#include "fdw/pushdown/translation.h"

typedef struct Grouping
{
	Translation *translation;
	bool has_keys; /* so that no group is empty */
	Pattern *input;
	List *aggregates;
} Grouping;

/* OUTPUT_TERM if it is none that SPARQL has. */
static OutputKind
aggregate_kind(const Aggref *aggregate)
{
	static const char *const names[] = {[OUTPUT_COUNT] = "count",
										[OUTPUT_SUM] = "sum",
										[OUTPUT_AVG] = "avg",
										[OUTPUT_MIN] = "min",
										[OUTPUT_MAX] = "max"};
	const char *name;

	if (aggregate->aggfnoid >= FirstGenbkiObjectId || aggregate->aggsplit != AGGSPLIT_SIMPLE ||
		aggregate->aggkind != AGGKIND_NORMAL || aggregate->aggorder != NIL)
		return OUTPUT_TERM;

	name = get_func_name(aggregate->aggfnoid);
	for (OutputKind kind = OUTPUT_COUNT; kind <= OUTPUT_MAX; kind++)
	{
		if (strcmp(name, names[kind]) == 0)
			return kind;
	}
	return OUTPUT_TERM;
}

static Expr *
aggregate_argument(const Aggref *aggregate)
{
	return aggregate->args != NIL ? linitial_node(TargetEntry, aggregate->args)->expr : NULL;
}

bool
grouping_ignores_duplicates(const Selection *selection)
{
	ListCell *cell;

	foreach(cell, selection->aggregates)
	{
		const Aggref *aggregate = lfirst(cell);

		if (aggregate->aggdistinct == NIL && aggregate_kind(aggregate) < OUTPUT_MIN)
			return false;
	}
	return selection->grouped || selection->ignores_duplicates;
}

/* If all the aggregates of a single group read one column, its NULLs need not be looked at. */
List *
grouping_implied_conditions(const Selection *selection)
{
	NullTest *test = makeNode(NullTest);
	ListCell *cell;

	if (selection->group_keys != NIL || selection->aggregates == NIL)
		return NIL;

	test->arg = aggregate_argument(linitial(selection->aggregates));
	test->nulltesttype = IS_NOT_NULL;
	foreach(cell, selection->aggregates)
	{
		if (!equal(aggregate_argument(lfirst(cell)), test->arg))
			return NIL;
	}
	return test->arg != NULL ? list_make1(test) : NIL;
}

const Grouped *
grouping_find(Translation *translation, Expr *expr)
{
	ListCell *cell;

	foreach(cell, translation->grouped)
	{
		if (equal(((Grouped *) lfirst(cell))->expr, expr))
			return lfirst(cell);
	}
	return NULL;
}

static Grouped *
make_grouped(Expr *expr, OutputKind kind)
{
	Grouped *grouped = palloc0(sizeof(Grouped));

	grouped->expr = expr;
	grouped->kind = kind;
	grouped->term = grouped->count = grouped->nans = NO_VAR;
	grouped->typmod = exprTypmod((Node *) expr);
	return grouped;
}

/* The key, as what later expressions can read. */
static Operand *
key_operand(Translation *translation, const Operand *input, const Grouped *grouped)
{
	SparqlExpr *key = expr_variable(grouped->term);
	Oid type = exprType((Node *) grouped->expr);
	Operand *operand = operand_make(input->type, key, NULL);

	if (grouped->count != NO_VAR)
		operand->present = expr_call2(FN_GREATER, expr_variable(grouped->count), expr_integer(0));
	else if (grouped->nothing_is_null)
		operand->present = expr_call2(FN_NOT_EQUAL, key, expr_constant(encoding_nothing()));
	else if (input->present != NULL)
		operand->present = expr_call1(FN_BOUND, key);
	if (input->nan != NULL)
		operand->nan = expr_call2(FN_NOT_EQUAL, key, key);
	if (input->term == NULL && input->identity == NULL)
		return operand;

	operand->shape = input->shape;
	if (input->type == NATIVE_RDFTERM || (input->type == NATIVE_TEXT && input->term != NULL &&
										  column_text_names_term(translation, &input->shape)))
		operand->term = key;
	else if (input->identity != NULL)
	{
		operand->term = key;
		operand->shape = (TermShape){.kinds = KINDS_BLANK | KINDS_LITERAL};
	}
	return operand->term != NULL ? column_convert(translation, operand, type, -1, NULL) : operand;
}

/* What rows that are equal in SQL have in common.  For NULL it is an error. */
static SparqlExpr *
distinct_key(Translation *translation, const Operand *operand)
{
	if (operand->type == NATIVE_TEXT && operand->term != NULL &&
		column_text_names_term(translation, &operand->shape))
		return operand->term;
	return column_key(translation, operand);
}

/* The value where the test is true, and else unbound. */
static SparqlExpr *
unless_null(Translation *translation, SparqlExpr *test, SparqlExpr *value)
{
	if (test != NULL && expr_is_call(test, FN_BOUND) && expr_equal(linitial(test->args), value))
		return value;
	return sparql_if(test, value, translation_null(translation));
}

/*
 * Virtuoso makes several groups of an unbound key, so NULL gets a filler.  Among nodes that can be
 * one that no graph has.  Otherwise a second key tells it from a value, at twice the cost.
 */
static SparqlExpr *
fill_null_key(Translation *translation, Grouped *grouped, const Operand *operand, SparqlExpr *key,
			  Pattern **input)
{
	if (operand->present == NULL)
		return key;
	if (key == operand->term && (operand->shape.kinds & KINDS_LITERAL) == 0)
	{
		grouped->nothing_is_null = true;
		return expr_call2(FN_COALESCE, key, expr_constant(encoding_nothing()));
	}
	grouped->count = translation_new_var(translation, "present");
	*input = sparql_bind(*input, grouped->count,
						 sparql_if(operand->present, expr_integer(1), expr_integer(0)));
	return sparql_if(operand->present, key,
					 operand->type > NATIVE_TEXT ? expr_integer(0) : sparql_text(""));
}

static Grouped *
translate_key(Translation *translation, Expr *expr, Pattern **input)
{
	Operand *operand = operand_value(translation, expr);
	SparqlExpr *key = operand != NULL ? distinct_key(translation, operand) : NULL;
	Var *column = translation_as_column(translation, expr);
	Grouped *grouped = make_grouped(expr, OUTPUT_TERM);

	if (key == NULL || !text_is_deterministic(exprCollation((Node *) expr)))
		return NULL;

	if (!translation_has_errors(translation))
		key = fill_null_key(translation, grouped, operand, key, input);
	else if (!translation->is_local && operand->term != NULL && operand->type > NATIVE_TEXT)
	{
		/* A term that does not fit then comes back as a key, to be reported. */
		key = expr_call2(FN_COALESCE, key, operand->term);
	}

	if (key->kind == EXPR_VARIABLE)
		grouped->term = key->var;
	else
	{
		grouped->term = translation_new_var(
			translation, column != NULL ?
							 psprintf("%s_key", translation_column(translation, column)->name) :
							 "key");
		*input = sparql_bind(*input, grouped->term, key);
	}
	grouped->operand = key_operand(translation, operand, grouped);
	return grouped;
}

static VarId
add_aggregate(Grouping *grouping, AggregateKind kind, bool distinct, SparqlExpr *argument)
{
	static const char *const names[] = {[AGGREGATE_COUNT] = "count",
										[AGGREGATE_SUM] = "sum",
										[AGGREGATE_MIN] = "min",
										[AGGREGATE_MAX] = "max"};
	SparqlAggregate *aggregate;
	ListCell *cell;

	foreach(cell, grouping->aggregates)
	{
		aggregate = lfirst(cell);
		if (aggregate->kind == kind && aggregate->distinct == distinct &&
			(argument == NULL || aggregate->argument == NULL ?
				 argument == aggregate->argument :
				 expr_equal(argument, aggregate->argument)))
			return aggregate->result;
	}

	/* Not every engine skips an error in COUNT(DISTINCT), as it does an unbound variable. */
	if (kind == AGGREGATE_COUNT && distinct && argument->kind != EXPR_VARIABLE)
	{
		VarId counted = translation_new_var(grouping->translation, "counted");

		grouping->input = sparql_bind(grouping->input, counted, argument);
		argument = expr_variable(counted);
	}

	aggregate = aggregate_make(kind, distinct, argument,
							   translation_new_var(grouping->translation, names[kind]));
	grouping->aggregates = lappend(grouping->aggregates, aggregate);
	return aggregate->result;
}

/* Counts the rows for which a test, which is never an error, is true. */
static VarId
add_count(Grouping *grouping, SparqlExpr *test)
{
	SparqlExpr *counted = NULL;

	/* Virtuoso may count an unbound variable of a nested OPTIONAL. */
	if (test != NULL && expr_is_call(test, FN_BOUND) &&
		!translation_has_quirk(grouping->translation, QUIRK_UNBOUND_JOINS))
		counted = linitial(test->args);
	else if (test != NULL)
		counted = sparql_if(test, expr_integer(1), translation_null(grouping->translation));
	return add_aggregate(grouping, AGGREGATE_COUNT, false, counted);
}

/* A value that loses against any other, or at best ties. */
static SparqlExpr *
losing_value(Translation *translation, OutputKind kind, NativeType type)
{
	bool is_min = kind == OUTPUT_MIN;

	if (type == NATIVE_TEXT)
		return sparql_text(is_min ? "\xF4\x8F\xBF\xBD\xF4\x8F\xBF\xBD" : "");
	if (type_is_exact(type) || type_is_float(type))
		return sparql_literal(!is_min ? "-INF" : translation->is_local ? "NaN" : "INF", DT_DOUBLE);
	if (type == NATIVE_DATE && translation->is_local)
		return sparql_literal(is_min ? "9999999-12-31" : "-9999-01-01", DT_DATE);
	if (type_is_moment(type))
		return sparql_literal(is_min ? "999999-12-31T00:00:00Z" : "-9999-01-01T00:00:00Z",
							  DT_DATE_TIME);
	return NULL;
}

static bool
add_extreme(Grouping *grouping, Grouped *grouped, const Operand *argument, SparqlExpr *present)
{
	Translation *translation = grouping->translation;
	SparqlExpr *loser = losing_value(translation, grouped->kind, argument->type);
	SparqlExpr *competes = present;

	if (loser == NULL || (argument->type == NATIVE_TEXT &&
						  !text_sorts_by_code_point(((Aggref *) grouped->expr)->inputcollid)))
		return false;

	/* The local engine sorts NaN where SQL does.  Others may do anything with it. */
	if (argument->nan != NULL && !translation->is_local)
	{
		SparqlExpr *nan = translation_or_false(translation, argument->nan);

		grouped->nans = add_count(grouping, sparql_both(present, nan));
		competes = sparql_both(present, sparql_not(nan));
	}
	if (grouped->nans != NO_VAR || present != NULL || !grouping->has_keys)
		grouped->count = add_count(grouping, present);

	grouped->term = add_aggregate(
		grouping, grouped->kind == OUTPUT_MIN ? AGGREGATE_MIN : AGGREGATE_MAX, false,
		translation_has_errors(translation) ? sparql_if(competes, argument->value, loser) :
											  unless_null(translation, competes, argument->value));
	return true;
}

static bool
add_sum(Grouping *grouping, Grouped *grouped, const Operand *argument, SparqlExpr *present)
{
	Translation *translation = grouping->translation;
	const Aggref *aggregate = (Aggref *) grouped->expr;
	bool distinct = aggregate->aggdistinct != NIL;
	SparqlExpr *value = distinct ? column_key(translation, argument) : argument->value;

	/* A sum in single precision depends too much on the order of its terms. */
	if (value == NULL || !(type_is_exact(argument->type) || type_is_float(argument->type)) ||
		aggregate->aggtype == FLOAT4OID)
		return false;

	if (grouped->kind == OUTPUT_AVG && distinct)
		grouped->count = add_aggregate(grouping, AGGREGATE_COUNT, true,
									   unless_null(translation, present, value));
	else if (grouped->kind == OUTPUT_AVG || present != NULL || !grouping->has_keys)
		grouped->count = add_count(grouping, present);

	if (argument->nan != NULL && translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))
	{
		grouped->nans = add_count(grouping, sparql_both(present, argument->nan));
		present = sparql_both(present, sparql_not(argument->nan));
	}
	if (argument->type == NATIVE_FLOAT4)
		value = sparql_cast(DT_DOUBLE, value);
	grouped->term = add_aggregate(grouping, AGGREGATE_SUM, distinct,
								  sparql_if(present, value, expr_integer(0)));
	return true;
}

/* The result, as what HAVING and ORDER BY can read. */
static Operand *
aggregate_operand(Translation *translation, const Grouped *grouped, const Operand *argument)
{
	Operand *operand = operand_make(datum_native_type(exprType((Node *) grouped->expr)),
									expr_variable(grouped->term), NULL);
	SparqlExpr *count = grouped->count != NO_VAR ? expr_variable(grouped->count) : NULL;

	if (grouped->kind == OUTPUT_COUNT)
		return operand;

	if (grouped->kind == OUTPUT_AVG)
	{
		if (translation_has_quirk(translation, QUIRK_INTEGER_DIVISION))
			operand->value =
				expr_call2(FN_MULTIPLY, operand->value, sparql_literal("1.0", DT_DECIMAL));
		operand->value = expr_call2(FN_DIVIDE, operand->value, count);
		operand->approximate = true;
	}
	if (grouped->nans != NO_VAR)
	{
		SparqlExpr *nans = expr_variable(grouped->nans);

		operand->nan = expr_call2(FN_GREATER, nans, expr_integer(0));
		if (grouped->kind == OUTPUT_MIN)
			operand->nan = sparql_both(operand->nan, expr_call2(FN_EQUAL, nans, count));
		operand->value = sparql_if(
			operand->nan,
			sparql_literal(translation_has_errors(translation) ? "NaN" : "1e308", DT_DOUBLE),
			operand->value);
	}
	else if (argument->nan != NULL)
		operand->nan = expr_call2(FN_NOT_EQUAL, operand->value, operand->value);

	if (count == NULL)
		return operand;
	operand->present = expr_call2(FN_GREATER, expr_variable(grouped->count), expr_integer(0));
	return operand_error_if_null(translation, operand);
}

/* Gives a numeric result the digits after the point that its input always has. */
static int32
result_typmod(const Aggref *aggregate, const Operand *argument)
{
	int32 typmod = exprTypmod((Node *) aggregate_argument(aggregate));
	int scale = typmod >= 0 ? Max(column_scale(typmod), 0) : 0;

	if (aggregate->aggtype != NUMERICOID || (argument->type == NATIVE_NUMERIC && typmod < 0) ||
		scale >= NUMERIC_MAX_PRECISION / 2)
		return -1;
	return (NUMERIC_MAX_PRECISION << 16 | scale) + VARHDRSZ;
}

static Grouped *
translate_aggregate(Grouping *grouping, Aggref *aggregate)
{
	Translation *translation = grouping->translation;
	Grouped *grouped = make_grouped((Expr *) aggregate, aggregate_kind(aggregate));
	Operand *argument = operand_make(NATIVE_OTHER, NULL, NULL);
	SparqlExpr *filter = NULL;
	SparqlExpr *present;

	if (grouped->kind == OUTPUT_TERM ||
		(!aggregate->aggstar &&
		 (argument = operand_translate(translation, aggregate_argument(aggregate))) == NULL))
		return NULL;
	if (aggregate->aggfilter != NULL)
	{
		if ((filter = condition_translate(translation, aggregate->aggfilter, false)) == NULL)
			return NULL;
		filter = translation_or_false(translation, filter);
	}
	present = sparql_both(filter, argument->present);

	if (grouped->kind == OUTPUT_COUNT && aggregate->aggdistinct == NIL)
		grouped->term = add_count(grouping, present);
	else if (grouped->kind == OUTPUT_COUNT)
	{
		SparqlExpr *key = distinct_key(translation, argument);

		if (key == NULL || !text_is_deterministic(aggregate->inputcollid))
			return NULL;
		grouped->term = add_aggregate(
			grouping, AGGREGATE_COUNT, true,
			unless_null(translation, translation_has_errors(translation) ? filter : present, key));
	}
	else if (argument->value == NULL || !(grouped->kind >= OUTPUT_MIN ? add_extreme : add_sum)(
											grouping, grouped, argument, present))
		return NULL;
	else
		grouped->typmod = result_typmod(aggregate, argument);

	grouped->operand = aggregate_operand(translation, grouped, argument);
	return grouped;
}

/* Afterwards, expressions are translated in terms of the keys and aggregates. */
Pattern *
grouping_translate(Translation *translation, const Selection *selection, Pattern *input)
{
	Grouping grouping = {translation, selection->group_keys != NIL, input};
	List *all = NIL;
	List *keys = NIL;
	ListCell *cell;

	translation->on_result_rows = true;
	foreach(cell, selection->group_keys)
	{
		Grouped *key = translate_key(translation, lfirst(cell), &grouping.input);

		if (key == NULL)
			return NULL;
		all = lappend(all, key);
		keys = list_append_unique_int(keys, key->term);
		if (key->count != NO_VAR)
			keys = lappend_int(keys, key->count);
	}
	foreach(cell, selection->aggregates)
	{
		Grouped *aggregate = translate_aggregate(&grouping, lfirst(cell));

		if (aggregate == NULL)
			return NULL;
		all = lappend(all, aggregate);
	}
	translation->on_result_rows = false;
	translation->grouped = all;

	if (all == NIL)
		return NULL;

	/* Without aggregates it is SELECT DISTINCT that groups. */
	if (grouping.aggregates == NIL)
		return grouping.input;
	return pattern_group(grouping.input, keys, grouping.aggregates);
}
