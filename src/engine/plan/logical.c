/*
 * logical.c
 *	  Constructors of logical nodes, which keep track of their variables.
 */
#include "postgres.h"

#include "lib/qunique.h"

#include "algebra/scope.h"
#include "engine/plan/logical.h"

Logical *
logical_make(LogicalKind kind)
{
	Logical *node = palloc0(sizeof(Logical));

	node->kind = kind;
	return node;
}

void
logical_absorb(Logical *node, const Logical *inner)
{
	node->mentions = bms_add_members(node->mentions, inner->mentions);
	node->nested_sensitive = bms_add_members(node->nested_sensitive, inner->sensitive);
	node->nested_sensitive = bms_add_members(node->nested_sensitive, inner->nested_sensitive);
}

static void
bind_var(Logical *node, VarId var, bool certainly)
{
	if (var == NO_VAR)
		return;
	if (certainly)
		node->certain = bms_add_member(node->certain, var);
	node->possible = bms_add_member(node->possible, var);
	node->mentions = bms_add_member(node->mentions, var);
}

Logical *
logical_graphs(GraphScope graph)
{
	Logical *node = logical_make(LOGICAL_GRAPHS);

	node->graph = graph;
	bind_var(node, graph.slot.var, true);
	return node;
}

Logical *
logical_quad(Slot subject, Slot predicate, Slot object, GraphScope graph)
{
	Logical *node = logical_graphs(graph);

	node->kind = LOGICAL_QUAD;
	node->slots[QUAD_SUBJECT] = subject;
	node->slots[QUAD_PREDICATE] = predicate;
	node->slots[QUAD_OBJECT] = object;
	for (int i = 0; i < lengthof(node->slots); i++)
		bind_var(node, node->slots[i].var, true);
	return node;
}

Logical *
logical_path(Slot subject, const PropertyPath *path, Slot object, GraphScope graph)
{
	Logical *node = logical_quad(subject, (Slot){NO_VAR}, object, graph);

	node->kind = LOGICAL_PATH;
	node->path = path;
	return node;
}

/* Nothing is certain: a SILENT service may fail, and any may leave a variable out. */
Logical *
logical_service(const Pattern *pattern, List *vars, VarId endpoint_var)
{
	Logical *node = logical_make(LOGICAL_SERVICE);

	node->service = pattern;
	node->service_vars = vars;
	node->endpoint_var = endpoint_var;
	for (int i = 1; i < list_length(vars); i += 2)
		bind_var(node, list_nth_int(vars, i), false);
	if (endpoint_var != NO_VAR)
		node->mentions = bms_add_member(node->mentions, endpoint_var);
	return node;
}

Logical *
logical_values(List *vars, TermId *cells, int nrows)
{
	Logical *node = logical_make(LOGICAL_VALUES);
	ListCell *cell;

	node->vars = vars;
	node->cells = cells;
	node->nrows = nrows;
	foreach(cell, vars)
	{
		const TermId *column = cells + (Size) foreach_current_index(cell) * nrows;
		bool complete = true;

		for (int row = 0; row < nrows; row++)
			complete &= column[row] != UNBOUND_ID;
		bind_var(node, lfirst_int(cell), complete);
	}
	return node;
}

Logical *
logical_value_set(VarId var, TermId *ids, int count)
{
	return logical_values(list_make1_int(var), ids, id_set_make(ids, count)->count);
}

Logical *
logical_union(List *inputs)
{
	Logical *node = logical_make(LOGICAL_UNION);
	ListCell *cell;

	node->inputs = inputs;
	node->certain = bms_copy(logical_input(node)->certain);
	foreach(cell, inputs)
	{
		const Logical *branch = lfirst(cell);

		node->certain = bms_int_members(node->certain, branch->certain);
		node->possible = bms_add_members(node->possible, branch->possible);
		logical_absorb(node, branch);
	}
	return node;
}

/* A node that needs all of its input, and so depends on every variable in it. */
static Logical *
make_modifier(LogicalKind kind, Logical *input)
{
	Logical *node = logical_make(kind);

	node->inputs = list_make1(input);
	node->certain = bms_copy(input->certain);
	node->possible = bms_copy(input->possible);
	node->mentions = bms_copy(input->mentions);
	node->nested_sensitive = bms_copy(input->mentions);
	return node;
}

static void
mention(Logical *node, const Bitmapset *vars)
{
	node->mentions = bms_add_members(node->mentions, vars);
	node->nested_sensitive = bms_add_members(node->nested_sensitive, vars);
}

static void
keep_only(Logical *node, List *vars)
{
	Bitmapset *kept = scope_from_list(vars);

	node->vars = vars;
	node->certain = bms_int_members(node->certain, kept);
	node->possible = bms_int_members(node->possible, kept);
}

Logical *
logical_each_graph(Logical *input, GraphScope graph)
{
	Logical *node = make_modifier(LOGICAL_EACH_GRAPH, input);

	node->graph = graph;
	bind_var(node, graph.slot.var, true);
	return node;
}

Logical *
logical_group(Logical *input, List *vars, List *aggregates)
{
	Logical *node = make_modifier(LOGICAL_GROUP, input);
	ListCell *cell;

	keep_only(node, vars);
	node->aggregates = aggregates;
	foreach(cell, aggregates)
	{
		const AggregateCall *call = lfirst(cell);

		bind_var(node, call->result, call->source->kind == AGGREGATE_COUNT);
		if (call->argument != NULL)
			mention(node, call->argument->mentions);
	}
	return node;
}

Logical *
logical_order(Logical *input, List *keys)
{
	Logical *node = make_modifier(LOGICAL_ORDER, input);
	ListCell *cell;

	node->keys = keys;
	foreach(cell, keys)
		mention(node, ((SortKey *) lfirst(cell))->formula->mentions);
	return node;
}

Logical *
logical_distinct(Logical *input, List *vars)
{
	Logical *node = make_modifier(LOGICAL_DISTINCT, input);

	keep_only(node, vars);
	return node;
}

Logical *
logical_slice(Logical *input, int64 offset, int64 limit)
{
	Logical *node = make_modifier(LOGICAL_SLICE, input);

	node->offset = offset;
	node->limit = limit;
	return node;
}

IdSet *
id_set_make(TermId *ids, int count)
{
	IdSet *set = palloc(sizeof(IdSet));

	qsort(ids, count, sizeof(TermId), id_compare);
	set->ids = ids;
	set->count = (int) qunique(ids, count, sizeof(TermId), id_compare);
	return set;
}

bool
id_set_contains(const IdSet *set, TermId id)
{
	return set->count > 0 && bsearch(&id, set->ids, set->count, sizeof(TermId), id_compare);
}
