/*
 * execution.c
 *	  What the planner and the operators of one query share.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "engine/execution.h"

Execution *
execution_create(const VarTable *query_vars, Oid user)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "SPARQL query", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Execution *exec = palloc0(sizeof(Execution));

	exec->context = context;
	exec->scratch = AllocSetContextCreate(context, "SPARQL expression", ALLOCSET_DEFAULT_SIZES);
	exec->store = store_open(GetActiveSnapshot());
	exec->terms = termspace_create(exec->store);
	exec->functions.context = context;
	exec->functions.now = GetCurrentStatementStartTimestamp();
	exec->user = OidIsValid(user) ? user : GetUserId();
	exec->query_vars = query_vars;
	MemoryContextSwitchTo(caller);
	return exec;
}

VarId
execution_add_var(Execution *exec, const char *name)
{
	exec->var_names = lappend(exec->var_names, unconstify(char *, name));
	return list_length(exec->var_names) - 1;
}

void
execution_end(Execution *exec)
{
	store_close(exec->store);
	MemoryContextDelete(exec->context);
}
