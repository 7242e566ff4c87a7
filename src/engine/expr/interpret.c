/*
 * interpret.c
 *	  Evaluates a formula on values, a row at a time, by SPARQL's rules for errors.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/expr/formula.h"
#include "engine/expr/interpret.h"

/* Calls with more arguments than this are rare enough to allocate for. */
#define STACK_ARGS 3

typedef struct Interpreter
{
	Execution *exec;
	const Batch *batch;
	const RowNumber *rows;
	int count;
	int current;	 /* index into rows */
	Value **decoded; /* by VarId: a value for each of rows, once any is wanted */
} Interpreter;

static bool interpret(Interpreter *state, const Formula *formula, Value *result);

static pg_noinline Value *
decode_variable(Interpreter *state, VarId var)
{
	const TermId *column = batch_column(state->batch, var);
	TermId *ids = palloc(state->count * sizeof(TermId));
	Value *values = palloc(state->count * sizeof(Value));

	for (int i = 0; i < state->count; i++)
		ids[i] = column[state->rows[i]];
	termspace_decode_values(state->exec->terms, ids, state->count, values);
	return state->decoded[var] = values;
}

static bool
interpret_test(Interpreter *state, const Formula *formula, bool *truth)
{
	Value value;

	return interpret(state, formula, &value) && value_effective_boolean(&value, truth);
}

/* An operand equal to "decisive" settles the matter, even if another is an error. */
static bool
interpret_connective(Interpreter *state, const Formula *formula, bool decisive, Value *result)
{
	bool failed = false;

	for (int i = 0; i < formula->nargs; i++)
	{
		bool truth;

		if (!interpret_test(state, formula->args[i], &truth))
			failed = true;
		else if (truth == decisive)
		{
			value_from_boolean(decisive, result);
			return true;
		}
	}
	value_from_boolean(!decisive, result);
	return !failed;
}

/* The one item of a sorted list that decides the matter: the others compare no better. */
static int
search_list(const Formula *formula, const Value *tested)
{
	int low = 1;
	int high = formula->nargs - 1;

	while (low < high)
	{
		int middle = low + (high - low) / 2;
		const Value *item = &formula->args[middle]->value;

		if (tested->kind == VALUE_IRI && item->kind == VALUE_IRI ?
				str_compare(tested->term.text, item->term.text) > 0 :
				value_compare(tested, item) == COMPARE_GREATER)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool
interpret_in(Interpreter *state, const Formula *formula, bool if_found, Value *result)
{
	Value tested;
	int first = 1;
	int last = formula->nargs - 1;
	bool failed = false;

	if (formula->nargs > 1 && !interpret(state, formula->args[0], &tested))
		return false;
	if (formula->has_sorted_list)
		first = last = search_list(formula, &tested);
	for (int i = first; i <= last; i++)
	{
		Value item;
		bool equal;

		if (!interpret(state, formula->args[i], &item) || !value_equal(&tested, &item, &equal))
			failed = true;
		else if (equal)
		{
			value_from_boolean(if_found, result);
			return true;
		}
	}
	value_from_boolean(!if_found, result);
	return !failed;
}

static bool
interpret_lazy(Interpreter *state, const Formula *formula, Value *result)
{
	bool truth;

	switch (formula->builtin)
	{
		case FN_OR:
		case FN_AND:
			return interpret_connective(state, formula, formula->builtin == FN_OR, result);
		case FN_IN:
		case FN_NOT_IN:
			return interpret_in(state, formula, formula->builtin == FN_IN, result);
		case FN_BOUND:
			value_from_boolean(interpret(state, formula->args[0], result), result);
			return true;
		case FN_IF:
			return interpret_test(state, formula->args[0], &truth) &&
				   interpret(state, formula->args[truth ? 1 : 2], result);
		case FN_COALESCE:
			for (int i = 0; i < formula->nargs; i++)
				if (interpret(state, formula->args[i], result))
					return true;
			return false;
		default:
			elog(ERROR, "operator %s is not lazy", builtin_name(formula->builtin));
	}
}

static bool
interpret_call(Interpreter *state, const Formula *formula, Value *result)
{
	Value few[STACK_ARGS];
	int nargs = formula->call->nargs;
	Value *args = nargs <= STACK_ARGS ? few : palloc(nargs * sizeof(Value));

	for (int i = 0; i < nargs; i++)
		if (!interpret(state, formula->args[i], &args[i]))
			return false;
	return formula->call->body(formula->call, args, result);
}

static bool
interpret(Interpreter *state, const Formula *formula, Value *result)
{
	Value *values;

	switch (formula->kind)
	{
		case FORMULA_CONSTANT:
			*result = formula->value;
			break;
		case FORMULA_VARIABLE:
		case FORMULA_EXISTS:
			values = state->decoded[formula->var];
			if (unlikely(values == NULL))
				values = decode_variable(state, formula->var);
			*result = values[state->current];
			break;
		case FORMULA_BUILTIN:
		case FORMULA_EXTENSION:
			check_stack_depth();
			return formula->call != NULL ? interpret_call(state, formula, result) :
										   interpret_lazy(state, formula, result);
	}
	return result->kind != VALUE_UNBOUND;
}

void
interpret_rows(Execution *exec, const Formula *formula, const Batch *batch, const RowNumber *rows,
			   int count, Value *values)
{
	Interpreter state = {.exec = exec, .batch = batch, .rows = rows, .count = count};

	state.decoded = palloc0(list_length(exec->var_names) * sizeof(Value *));
	for (; state.current < count; state.current++)
	{
		CHECK_FOR_INTERRUPTS();
		exec->functions.solution = batch->first_solution + rows[state.current];
		if (!interpret(&state, formula, &values[state.current]))
			values[state.current] = (Value){VALUE_UNBOUND};
	}
}

bool
interpret_constant(Execution *exec, const Formula *formula, Value *value)
{
	Interpreter state = {.exec = exec};

	return interpret(&state, formula, value);
}
