/*
 * function.c
 *	  Finds the code for a call.
 */
#include "postgres.h"

#include "functions/bodies.h"

static FunctionBody
builtin_body(Builtin builtin)
{
	static const FunctionBody *const groups[] = {operator_bodies, term_bodies, string_bodies,
												 regex_bodies, moment_bodies};

	for (int i = 0; i < lengthof(groups); i++)
	{
		if (groups[i][builtin] != NULL)
			return groups[i][builtin];
	}
	elog(ERROR, "%s is not a strict function", builtin_name(builtin));
}

void
function_check_arity(const FunctionCall *call, int least, int most)
{
	if (call->nargs >= least && call->nargs <= most)
		return;
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
			errmsg("wrong number of arguments for function %s", term_abbreviate(&call->expr->term)),
			least == most ? errdetail("It takes %d, not %d.", least, call->nargs) :
							errdetail("It takes %d to %d, not %d.", least, most, call->nargs));
}

void
function_remember(FunctionCall *call, Str *kept, Str text)
{
	MemoryContext caller = MemoryContextSwitchTo(call->env->context);

	if (kept->data != NULL)
		pfree(unconstify(char *, kept->data));
	*kept = str_copy(text);
	MemoryContextSwitchTo(caller);
}

FunctionCall *
function_prepare(const SparqlExpr *expr, FunctionEnv *env)
{
	MemoryContext caller = MemoryContextSwitchTo(env->context);
	FunctionCall *call = palloc0(sizeof(FunctionCall));

	call->expr = expr;
	call->nargs = list_length(expr->args);
	call->env = env;

	if (expr->kind == EXPR_BUILTIN)
	{
		call->body = builtin_body(expr->builtin);
		call->is_volatile = builtin_is_volatile(expr->builtin);
	}
	else if (!cast_prepare(call) && !vector_prepare(call) && !text_search_prepare(call) &&
			 !column_prepare(call) && !registry_prepare(call))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("SPARQL function %s does not exist", term_abbreviate(&expr->term)),
				errhint("rdf.register_function() makes a SQL function available under an IRI."));

	MemoryContextSwitchTo(caller);
	return call;
}
