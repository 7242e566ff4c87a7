/*
 * recipe.c
 *	  A scan's recipe as a list of nodes, which PostgreSQL can copy and keep in a cached plan.
 */
#include "postgres.h"

#include "nodes/value.h"

#include "fdw/scan/query_node.h"
#include "fdw/scan/recipe.h"

/* One function describes each struct, for both directions, so that they cannot disagree. */
typedef struct Tape
{
	bool is_reading;
	List *nodes;
	int position;
} Tape;

static void *
move_node(Tape *tape, void *node)
{
	if (tape->is_reading)
		return list_nth(tape->nodes, tape->position++);
	tape->nodes = lappend(tape->nodes, node);
	return node;
}

static int
move_int(Tape *tape, int value)
{
	return intVal(move_node(tape, tape->is_reading ? NULL : makeInteger(value)));
}

static char *
move_string(Tape *tape, const char *value)
{
	String *node = move_node(tape, value != NULL ? makeString((char *) value) : NULL);

	return node != NULL ? strVal(node) : NULL;
}

static const SparqlQuery *
move_query(Tape *tape, const SparqlQuery *query)
{
	return ((QueryNode *) move_node(tape, tape->is_reading ? NULL : query_node_make(query)))->query;
}

static void
move_output(Tape *tape, void *item)
{
	Output *output = item;

	output->kind = move_int(tape, output->kind);
	output->term = move_int(tape, output->term);
	output->count = move_int(tape, output->count);
	output->nans = move_int(tape, output->nans);
	output->type = move_int(tape, (int) output->type);
	output->typmod = move_int(tape, output->typmod);
	output->name = move_string(tape, output->name);
	output->null_on_error = move_int(tape, output->null_on_error);
	output->may_be_absent = move_int(tape, output->may_be_absent);
	output->nothing_is_null = move_int(tape, output->nothing_is_null);
}

static void
move_parameter(Tape *tape, void *item)
{
	Parameter *parameter = item;
	Encoding *encoding = &parameter->encoding;

	parameter->key = move_int(tape, parameter->key);
	parameter->is_array = move_int(tape, parameter->is_array);
	encoding->kind = move_int(tape, encoding->kind);
	encoding->type = move_int(tape, (int) encoding->type);
	encoding->is_local = move_int(tape, encoding->is_local);
	encoding->shape.kinds = move_int(tape, encoding->shape.kinds);
	encoding->shape.language = move_string(tape, encoding->shape.language);
	encoding->shape.datatype = move_string(tape, encoding->shape.datatype);
}

static List *
move_structs(Tape *tape, List *items, size_t size, void (*move)(Tape *tape, void *item))
{
	int count = move_int(tape, list_length(items));

	for (int i = 0; i < count; i++)
	{
		if (tape->is_reading)
			items = lappend(items, palloc0(size));
		move(tape, list_nth(items, i));
	}
	return items;
}

static void
move_recipe(Tape *tape, Recipe *recipe)
{
	recipe->query = move_query(tape, recipe->query);
	recipe->tables = move_node(tape, recipe->tables);
	recipe->user = move_int(tape, (int) recipe->user);
	recipe->touched_rows = move_int(tape, (int) Min(recipe->touched_rows, PG_INT32_MAX));
	recipe->parameters = move_structs(tape, recipe->parameters, sizeof(Parameter), move_parameter);
	recipe->computes_slice = move_int(tape, recipe->computes_slice);
	recipe->has_one_row = move_int(tape, recipe->has_one_row);
	recipe->outputs = move_structs(tape, recipe->outputs, sizeof(Output), move_output);
	recipe->attributes = move_node(tape, recipe->attributes);
	recipe->whole_rows = move_node(tape, recipe->whole_rows);
	recipe->checks_columns = move_int(tape, recipe->checks_columns);
}

List *
recipe_to_list(const Recipe *recipe)
{
	Tape tape = {.is_reading = false};
	Recipe copy = *recipe;

	move_recipe(&tape, &copy);
	return tape.nodes;
}

Recipe *
recipe_from_list(List *list)
{
	Tape tape = {.is_reading = true, .nodes = list};
	Recipe *recipe = palloc0(sizeof(Recipe));

	move_recipe(&tape, recipe);
	return recipe;
}
