/*
 * vars.c
 *	  The table of a query's variables.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "algebra/algebra.h"
#include "algebra/names.h"

typedef struct Variable
{
	char *name;
	bool hidden;
} Variable;

struct VarTable
{
	MemoryContext context;
	NameMap *by_name;
	Variable *variables;
	int count;
	int capacity;
	int last_hidden_number;
};

static void
set_name(VarTable *vars, VarId var, Str name)
{
	char *copy = MemoryContextAlloc(vars->context, name.len + 1);

	memcpy(copy, name.data, name.len);
	copy[name.len] = '\0';
	vars->variables[var].name = copy;
	names_set(vars->by_name, str_make(copy, name.len), var);
}

static void
set_unused_name(VarTable *vars, VarId var)
{
	char buffer[2 + MAXINT8LEN + 1] = "_v";
	Str name;

	do
		name = str_make(buffer, 2 + pg_ltoa(++vars->last_hidden_number, buffer + 2));
	while (names_find(vars->by_name, name) != NAME_NOT_FOUND);
	set_name(vars, var, name);
}

static VarId
add_variable(VarTable *vars, bool hidden)
{
	if (vars->count == vars->capacity)
	{
		vars->capacity *= 2;
		vars->variables = repalloc(vars->variables, vars->capacity * sizeof(Variable));
	}
	vars->variables[vars->count].hidden = hidden;
	return vars->count++;
}

VarTable *
vars_create(void)
{
	VarTable *vars = palloc0(sizeof(VarTable));

	vars->context = CurrentMemoryContext;
	vars->by_name = names_create();
	vars->capacity = 16;
	vars->variables = palloc(vars->capacity * sizeof(Variable));
	return vars;
}

VarTable *
vars_copy(const VarTable *vars)
{
	VarTable *copy = vars_create();

	for (VarId var = 0; var < vars->count; var++)
	{
		add_variable(copy, vars->variables[var].hidden);
		set_name(copy, var, str_from_cstring(vars->variables[var].name));
	}
	copy->last_hidden_number = vars->last_hidden_number;
	return copy;
}

int
vars_count(const VarTable *vars)
{
	return vars->count;
}

VarId
vars_intern(VarTable *vars, Str name)
{
	VarId var = names_find(vars->by_name, name);

	if (var != NAME_NOT_FOUND)
	{
		if (!vars->variables[var].hidden)
			return var;
		set_unused_name(vars, var);
	}
	var = add_variable(vars, false);
	set_name(vars, var, name);
	return var;
}

VarId
vars_find(const VarTable *vars, Str name)
{
	VarId var = names_find(vars->by_name, name);

	return var == NAME_NOT_FOUND || vars->variables[var].hidden ? NO_VAR : var;
}

const char *
vars_name(const VarTable *vars, VarId var)
{
	Assert(var >= 0 && var < vars->count);
	return vars->variables[var].name;
}

VarId
vars_add_hidden(VarTable *vars)
{
	VarId var = add_variable(vars, true);

	set_unused_name(vars, var);
	return var;
}

bool
vars_is_hidden(const VarTable *vars, VarId var)
{
	Assert(var >= 0 && var < vars->count);
	return vars->variables[var].hidden;
}
