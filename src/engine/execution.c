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

/* Enough for the values of a few batches. */
#define SCRATCH_SIZE ((Size) 1024 * 1024)

#define KEPT_HEAP_SIZE ((Size) 8 * 1024 * 1024)

/* Kept from one query to the next, since the kernel charges dearly for fresh pages. */
static MemoryContext spare_scratch = NULL;

/*
 * glibc returns the top of its heap to the kernel whenever a little is free, so each query would
 * fault its columns in anew.  It keeps twice as much as the largest block that has been freed.
 */
static void
keep_heap_between_queries(void)
{
	static bool is_done = false;

	if (!is_done)
		pfree(palloc(KEPT_HEAP_SIZE / 2));
	is_done = true;
}

/* An AllocSet would hand each column back to malloc at every reset. */
static MemoryContext
take_scratch(MemoryContext parent)
{
	MemoryContext scratch = spare_scratch;

	if (scratch == NULL)
		return GenerationContextCreate(parent, "SPARQL expression", SCRATCH_SIZE, SCRATCH_SIZE,
									   8 * SCRATCH_SIZE);
	spare_scratch = NULL;
	MemoryContextSetParent(scratch, parent);
	return scratch;
}

Execution *
execution_create(const VarTable *query_vars, Oid user)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "SPARQL query", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Execution *exec = palloc0(sizeof(Execution));

	keep_heap_between_queries();
	exec->context = context;
	exec->scratch = take_scratch(context);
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
	termspace_close(exec->terms);
	store_close(exec->store);
	if (spare_scratch == NULL)
	{
		spare_scratch = exec->scratch;
		MemoryContextReset(spare_scratch);
		MemoryContextSetParent(spare_scratch, TopMemoryContext);
	}
	MemoryContextDelete(exec->context);
}
