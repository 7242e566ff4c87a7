/*
 * formula.h
 *	  Expressions in the engine's terms: its own variables, ids, and prepared functions.
 */
#ifndef ENGINE_EXPR_FORMULA_H
#define ENGINE_EXPR_FORMULA_H

#include "engine/execution.h"

typedef enum FormulaKind
{
	FORMULA_CONSTANT,  /* id, value; unbound if folding found an error */
	FORMULA_VARIABLE,  /* var */
	FORMULA_BUILTIN,   /* builtin, args; call unless the operator is lazy */
	FORMULA_EXTENSION, /* args, call */
	FORMULA_EXISTS	   /* pattern; an operator puts the answer in var beforehand */
} FormulaKind;

typedef struct Formula Formula;

struct Formula
{
	FormulaKind kind;
	const SparqlExpr *source; /* NULL if the engine made it up */
	TermId id;
	Value value;
	VarId var;
	Builtin builtin;
	int nargs;
	Formula **args;
	FunctionCall *call;
	struct Logical *pattern;

	Bitmapset *mentions; /* the variables on which its value depends */
	Bitmapset *columns;	 /* those that evaluating it reads: no more than "var" of an EXISTS */
	List *exists;		 /* the FORMULA_EXISTS in it */
	bool is_volatile;
	bool has_sorted_list; /* an IN whose items are constants of one type, in order */
};

extern Formula *formula_constant(Execution *exec, const Term *term);
extern Formula *formula_variable(VarId var);
extern Formula *formula_exists(Execution *exec, struct Logical *pattern, Bitmapset *mentions);

/* A call of the builtin or extension function of "source", folded if it is constant. */
extern Formula *formula_call(Execution *exec, const SparqlExpr *source, List *args);

/* value_equality_key() of the argument, as a FORMULA_EXTENSION without a source. */
extern Formula *formula_equality_key(Formula *argument);

static inline bool
formula_is_builtin(const Formula *formula, Builtin builtin)
{
	return formula->kind == FORMULA_BUILTIN && formula->builtin == builtin;
}

/* May it be evaluated earlier, later, or more than once? */
static inline bool
formula_is_movable(const Formula *formula)
{
	return !formula->is_volatile && formula->exists == NIL;
}

/* Has it a value whenever these variables are bound? */
static inline bool
formula_is_certain(const Formula *formula, const Bitmapset *bound)
{
	if (formula->kind == FORMULA_VARIABLE)
		return bms_is_member(formula->var, bound);
	return formula->kind == FORMULA_CONSTANT && formula->id != UNBOUND_ID;
}

#endif
