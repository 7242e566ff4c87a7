/*
 * kernel.c
 *	  Evaluates a formula on whole columns of ids, as far as the ids alone can tell.
 *
 * Most filters compare IRIs, or numbers and dates that live inside their ids.  Those rows are
 * decided here without decoding anything; the others are left to the interpreter.
 */
#include "postgres.h"

#include "common/int.h"
#include "miscadmin.h"

#include "engine/expr/kernel.h"

static TermId *
new_column(const Batch *batch)
{
	return palloc(batch->count * sizeof(TermId));
}

static TermId *
filled_column(const Batch *batch, TermId id)
{
	TermId *column = new_column(batch);

	for (int i = 0; i < batch->count; i++)
		column[i] = id;
	return column;
}

static const TermId *
evaluate_or_undecided(const Formula *formula, const Batch *batch)
{
	const TermId *ids = kernel_evaluate(formula, batch);

	return ids != NULL ? ids : filled_column(batch, UNDECIDED_ID);
}

/* Long IN lists and chains of || would otherwise hold a column for each operand. */
static void
release_column(const Formula *formula, const TermId *ids)
{
	if (formula->kind != FORMULA_VARIABLE && formula->kind != FORMULA_EXISTS)
		pfree(unconstify(TermId *, ids));
	CHECK_FOR_INTERRUPTS();
}

static inline bool
same_inline_type(TermId a, TermId b)
{
	return id_tag(a) == id_tag(b) && id_is_inline(a) && a != UNDECIDED_ID;
}

/* The result of a strict operator whose operands' ids do not decide it. */
static inline TermId
error_or_undecided(TermId a, TermId b)
{
	return a == UNBOUND_ID || b == UNBOUND_ID ? UNBOUND_ID : UNDECIDED_ID;
}

static inline bool
has_identity(TermId id)
{
	return id != UNBOUND_ID && id != UNDECIDED_ID && !id_is_transient(id);
}

static inline TermId
same_term(TermId a, TermId b)
{
	return has_identity(a) && has_identity(b) ? boolean_id(a == b) : error_or_undecided(a, b);
}

static inline TermId
ids_equal(TermId a, TermId b)
{
	if (same_inline_type(a, b))
		return boolean_id(a == b);
	if (id_is_resource(a) || id_is_resource(b) ||
		(id_tag(a) == ID_STRING && id_tag(b) == ID_STRING))
		return same_term(a, b);
	return error_or_undecided(a, b);
}

static inline TermId
negate(TermId truth)
{
	return id_tag(truth) == ID_BOOLEAN ? truth ^ 1 : truth;
}

/* Folds one more operand into an OR, whose "decisive" is true, or an AND. */
static inline TermId
connect(TermId so_far, TermId operand, TermId decisive)
{
	if (so_far == decisive || operand == decisive)
		return decisive;
	if (so_far == UNDECIDED_ID || operand == UNDECIDED_ID)
		return UNDECIDED_ID;
	return so_far == UNBOUND_ID ? UNBOUND_ID : operand;
}

static inline TermId
less(TermId a, TermId b, bool or_equal)
{
	return same_inline_type(a, b) ? boolean_id(a < b + or_equal) : error_or_undecided(a, b);
}

static inline TermId
arithmetic(Builtin builtin, TermId a, TermId b)
{
	int64 x = (int64) id_payload(a) - ID_INTEGER_BIAS;
	int64 y = (int64) id_payload(b) - ID_INTEGER_BIAS;
	int64 result = builtin == FN_ADD ? x + y : x - y;

	if (id_tag(a) != ID_INTEGER || id_tag(b) != ID_INTEGER)
		return error_or_undecided(a, b);
	if ((builtin == FN_MULTIPLY && pg_mul_s64_overflow(x, y, &result)) ||
		result <= -ID_INTEGER_BIAS || result >= ID_INTEGER_BIAS)
		return UNDECIDED_ID;
	return id_make(ID_INTEGER, (uint64) (result + ID_INTEGER_BIAS));
}

static inline TermId
kind_test(TermId id, bool truth)
{
	return id == UNBOUND_ID || id == UNDECIDED_ID ? id : boolean_id(truth);
}

/* A loop for each operator, so that none has to ask which it is for every row. */
#define FOR_EACH_ROW(expression)                                                                   \
	for (int i = 0; i < batch->count; i++)                                                         \
	out[i] = (expression)

static const TermId *
evaluate_unary(const Formula *formula, const Batch *batch)
{
	const TermId *a = kernel_evaluate(formula->args[0], batch);
	TermId *out;

	if (a == NULL)
		return NULL;
	out = new_column(batch);
	switch (formula->builtin)
	{
		case FN_NOT:
			FOR_EACH_ROW(negate(id_truth(a[i])));
			break;
		case FN_BOUND:
			FOR_EACH_ROW(a[i] == UNDECIDED_ID ? a[i] : boolean_id(a[i] != UNBOUND_ID));
			break;
		case FN_IS_IRI:
			FOR_EACH_ROW(kind_test(a[i], id_tag(a[i]) == ID_IRI));
			break;
		case FN_IS_BLANK:
			FOR_EACH_ROW(kind_test(a[i], id_tag(a[i]) == ID_BLANK));
			break;
		default:
			FOR_EACH_ROW(kind_test(a[i], !id_is_resource(a[i])));
	}
	return out;
}

static const TermId *
evaluate_binary(const Formula *formula, const Batch *batch)
{
	const TermId *a = kernel_evaluate(formula->args[0], batch);
	const TermId *b = a != NULL ? kernel_evaluate(formula->args[1], batch) : NULL;
	Builtin builtin = formula->builtin;
	TermId *out;

	if (b == NULL)
		return NULL;
	out = new_column(batch);
	switch (builtin)
	{
		case FN_SAME_TERM:
			FOR_EACH_ROW(same_term(a[i], b[i]));
			break;
		case FN_EQUAL:
			FOR_EACH_ROW(ids_equal(a[i], b[i]));
			break;
		case FN_NOT_EQUAL:
			FOR_EACH_ROW(negate(ids_equal(a[i], b[i])));
			break;
		case FN_LESS:
		case FN_LESS_OR_EQUAL:
			FOR_EACH_ROW(less(a[i], b[i], builtin == FN_LESS_OR_EQUAL));
			break;
		case FN_GREATER:
		case FN_GREATER_OR_EQUAL:
			FOR_EACH_ROW(less(b[i], a[i], builtin == FN_GREATER_OR_EQUAL));
			break;
		default:
			FOR_EACH_ROW(arithmetic(builtin, a[i], b[i]));
	}
	release_column(formula->args[0], a);
	release_column(formula->args[1], b);
	return out;
}

static const TermId *
evaluate_connective(const Formula *formula, const Batch *batch)
{
	TermId decisive = boolean_id(formula->builtin == FN_OR);
	TermId *out = filled_column(batch, negate(decisive));

	for (int arg = 0; arg < formula->nargs; arg++)
	{
		const TermId *operand = evaluate_or_undecided(formula->args[arg], batch);

		FOR_EACH_ROW(connect(out[i], id_truth(operand[i]), decisive));
		release_column(formula->args[arg], operand);
	}
	return out;
}

static const TermId *
evaluate_in(const Formula *formula, const Batch *batch)
{
	const TermId *tested = kernel_evaluate(formula->args[0], batch);
	TermId *out;

	if (tested == NULL)
		return NULL;
	out = filled_column(batch, FALSE_ID);
	for (int arg = 1; arg < formula->nargs; arg++)
	{
		const TermId *item = evaluate_or_undecided(formula->args[arg], batch);

		FOR_EACH_ROW(connect(out[i], ids_equal(tested[i], item[i]), TRUE_ID));
		release_column(formula->args[arg], item);
	}
	if (formula->builtin == FN_NOT_IN)
		FOR_EACH_ROW(negate(out[i]));
	return out;
}

static const TermId *
evaluate_if(const Formula *formula, const Batch *batch)
{
	const TermId *test = kernel_evaluate(formula->args[0], batch);
	const TermId *then;
	const TermId *otherwise;
	TermId *out;

	if (test == NULL)
		return NULL;
	then = evaluate_or_undecided(formula->args[1], batch);
	otherwise = evaluate_or_undecided(formula->args[2], batch);
	out = new_column(batch);
	FOR_EACH_ROW(test[i] == TRUE_ID	 ? then[i] :
				 test[i] == FALSE_ID ? otherwise[i] :
									   id_truth(test[i]));
	return out;
}

static const TermId *
evaluate_coalesce(const Formula *formula, const Batch *batch)
{
	TermId *out = filled_column(batch, UNBOUND_ID);

	for (int arg = 0; arg < formula->nargs; arg++)
	{
		const TermId *next = evaluate_or_undecided(formula->args[arg], batch);

		FOR_EACH_ROW(out[i] != UNBOUND_ID ? out[i] : next[i]);
		release_column(formula->args[arg], next);
	}
	return out;
}

static const TermId *
evaluate_builtin(const Formula *formula, const Batch *batch)
{
	check_stack_depth();
	switch (formula->builtin)
	{
		case FN_OR:
		case FN_AND:
			return evaluate_connective(formula, batch);
		case FN_IN:
		case FN_NOT_IN:
			return formula->has_sorted_list ? NULL : evaluate_in(formula, batch);
		case FN_IF:
			return evaluate_if(formula, batch);
		case FN_COALESCE:
			return evaluate_coalesce(formula, batch);
		case FN_NOT:
		case FN_BOUND:
		case FN_IS_IRI:
		case FN_IS_BLANK:
		case FN_IS_LITERAL:
			return evaluate_unary(formula, batch);
		case FN_SAME_TERM:
		case FN_EQUAL:
		case FN_NOT_EQUAL:
		case FN_LESS:
		case FN_LESS_OR_EQUAL:
		case FN_GREATER:
		case FN_GREATER_OR_EQUAL:
		case FN_ADD:
		case FN_SUBTRACT:
		case FN_MULTIPLY:
			return evaluate_binary(formula, batch);
		default:
			return NULL;
	}
}

const TermId *
kernel_evaluate(const Formula *formula, const Batch *batch)
{
	switch (formula->kind)
	{
		case FORMULA_CONSTANT:
			return filled_column(batch, formula->id);
		case FORMULA_VARIABLE:
		case FORMULA_EXISTS:
			return batch_column(batch, formula->var);
		case FORMULA_BUILTIN:
			return evaluate_builtin(formula, batch);
		case FORMULA_EXTENSION:
			break;
	}
	return NULL;
}
