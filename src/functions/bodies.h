/*
 * bodies.h
 *	  What the files of this directory offer to function_prepare().
 */
#ifndef FUNCTIONS_BODIES_H
#define FUNCTIONS_BODIES_H

#include "functions/function.h"

/* Each builtin is in one of these. */
extern const FunctionBody operator_bodies[BUILTIN_COUNT];
extern const FunctionBody term_bodies[BUILTIN_COUNT];
extern const FunctionBody string_bodies[BUILTIN_COUNT];
extern const FunctionBody regex_bodies[BUILTIN_COUNT];
extern const FunctionBody moment_bodies[BUILTIN_COUNT];

/* Each sets up the call and returns true if the function's IRI is one of its own. */
extern bool cast_prepare(FunctionCall *call);
extern bool vector_prepare(FunctionCall *call);
extern bool text_search_prepare(FunctionCall *call);
extern bool column_prepare(FunctionCall *call);
extern bool registry_prepare(FunctionCall *call);

/* Raises an error unless an extension function has that many arguments. */
extern void function_check_arity(const FunctionCall *call, int least, int most);

/* The call's cache, which starts as zeroes. */
static inline void *
function_cache(FunctionCall *call, Size size)
{
	if (unlikely(call->cache == NULL))
		call->cache = MemoryContextAllocZero(call->env->context, size);
	return call->cache;
}

/* Replaces a string of the cache with a copy of "text". */
extern void function_remember(FunctionCall *call, Str *kept, Str text);

/* What the Recommendation calls a string literal. */
static inline bool
value_is_text(const Value *value)
{
	return value->kind == VALUE_STRING || value->kind == VALUE_LANG_STRING;
}

/* These set the result of a body, and return true for it to return. */
static inline bool
return_boolean(bool boolean, Value *result)
{
	value_from_boolean(boolean, result);
	return true;
}

static inline bool
return_integer(int64 integer, Value *result)
{
	value_from_integer(integer, result);
	return true;
}

static inline bool
return_string(Str text, Value *result)
{
	value_from_string(text, result);
	return true;
}

static inline bool
return_term(Term term, Value *result)
{
	value_from_term(&term, result);
	return true;
}

/* With the language of "model", if it has one. */
static inline bool
return_text_like(const Value *model, Str text, Value *result)
{
	result->kind = model->kind;
	result->term = model->term;
	result->term.text = text;
	return true;
}

/* The Recommendation writes the decimals of ROUND, SECONDS and the like without ".0". */
static inline bool
return_bare_decimal(ExactNumber exact, Value *result)
{
	value_from_exact(VALUE_DECIMAL, exact, result);
	result->term.text = exact_format(&exact, false);
	return true;
}

#endif
