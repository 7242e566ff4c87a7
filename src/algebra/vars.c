/*
 * vars.c
 *	  The table of a query's variables.
 */
#include "postgres.h"

#include "algebra/algebra.h"
#include "algebra/names.h"
#include "term/chars.h"

#define HIDDEN_STEM "_v"

typedef struct Variable
{
	const char *name;
	const char *label; /* the same pointer unless the name is made up; NULL if hidden */
} Variable;

struct VarTable
{
	MemoryContext context;
	NameMap *by_name; /* and by label */
	Variable *variables;
	int count;
	int capacity;
	int last_number;
};

int
vars_match_name(const char *p, const char *end)
{
	const char *start = p;

	for (;;)
	{
		pg_wchar c;
		int length;

		while (p < end && (chars_is_letter(*p) || chars_is_digit(*p) || *p == '_'))
			p++;
		length = p < end && IS_HIGHBIT_SET(*p) ? chars_decode(p, end, &c) : 0;
		if (length == 0 || !(p == start ? chars_is_pn_u(c) : chars_is_pn(c)))
			return (int) (p - start);
		p += length;
	}
}

/* Returns the table's copy of the name. */
static const char *
register_name(VarTable *vars, VarId var, Str name)
{
	char *copy = MemoryContextAlloc(vars->context, name.len + 1);

	memcpy(copy, name.data, name.len);
	copy[name.len] = '\0';
	names_set(vars->by_name, str_make(copy, name.len), var);
	return copy;
}

/* Makes a name of the label, if there is one, and of a number if that takes one. */
static void
make_up_name(VarTable *vars, VarId var)
{
	const char *label = vars->variables[var].label;
	char *stem = pstrdup(label != NULL ? label : HIDDEN_STEM);
	char *name = stem;

	for (char *p = stem; *p != '\0'; p++)
		if (!chars_is_letter(*p) && !chars_is_digit(*p))
			*p = '_';
	while ((name == stem && (label == NULL || *stem == '\0')) ||
		   names_find(vars->by_name, str_from_cstring(name)) != NAME_NOT_FOUND)
		name = psprintf("%s%d", stem, ++vars->last_number);
	vars->variables[var].name = register_name(vars, var, str_from_cstring(name));
}

static VarId
add_variable(VarTable *vars)
{
	if (vars->count == vars->capacity)
	{
		vars->capacity *= 2;
		vars->variables = repalloc(vars->variables, vars->capacity * sizeof(Variable));
	}
	vars->variables[vars->count] = (Variable){0};
	return vars->count++;
}

static bool
has_label(const Variable *variable, Str name)
{
	return variable->label != NULL && (variable->label == variable->name ||
									   str_equal(str_from_cstring(variable->label), name));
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
		const Variable *original = &vars->variables[var];
		Variable *variable;

		add_variable(copy);
		variable = &copy->variables[var];
		variable->name = register_name(copy, var, str_from_cstring(original->name));
		if (original->label == original->name)
			variable->label = variable->name;
		else if (original->label != NULL)
			variable->label = register_name(copy, var, str_from_cstring(original->label));
	}
	copy->last_number = vars->last_number;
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
	VarId holder = names_find(vars->by_name, name);
	VarId var;

	if (holder != NAME_NOT_FOUND && has_label(&vars->variables[holder], name))
		return holder;

	var = add_variable(vars);
	vars->variables[var].name = vars->variables[var].label = register_name(vars, var, name);
	if (name.len == 0 || vars_match_name(name.data, name.data + name.len) < name.len)
		make_up_name(vars, var);
	else if (holder != NAME_NOT_FOUND)
		make_up_name(vars, holder);
	return var;
}

VarId
vars_find(const VarTable *vars, Str name)
{
	VarId var = names_find(vars->by_name, name);

	return var != NAME_NOT_FOUND && has_label(&vars->variables[var], name) ? var : NO_VAR;
}

const char *
vars_name(const VarTable *vars, VarId var)
{
	Assert(var >= 0 && var < vars->count);
	return vars->variables[var].name;
}

const char *
vars_label(const VarTable *vars, VarId var)
{
	return vars_is_hidden(vars, var) ? vars->variables[var].name : vars->variables[var].label;
}

VarId
vars_add_hidden(VarTable *vars)
{
	VarId var = add_variable(vars);

	make_up_name(vars, var);
	return var;
}

bool
vars_is_hidden(const VarTable *vars, VarId var)
{
	Assert(var >= 0 && var < vars->count);
	return vars->variables[var].label == NULL;
}

bool
vars_looks_hidden(const VarTable *vars, VarId var)
{
	Str name = str_from_cstring(vars_name(vars, var));
	int stem = STR(HIDDEN_STEM).len;

	return name.len > stem && str_starts_with(name, STR(HIDDEN_STEM)) &&
		   stem + (int) strspn(name.data + stem, "0123456789") == name.len;
}
