/*
 * estimate.c
 *	  How many rows a pattern has, and what joining it costs.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "engine/plan/access.h"
#include "engine/plan/estimate.h"
#include "engine/settings.h"

/* Nothing is known about a service.  These have it asked last, and with bindings. */
#define SERVICE_ROWS 1000.0
#define SERVICE_COST 1e7
#define SERVICE_ROW_COST 500.0

/* How much larger a path's closure is taken to be than its links. */
#define PATH_GROWTH 4.0

/* A join with less of a domain than one part in so many may be with a special part. */
#define TYPICAL_DOMAIN_RATIO 3

static Relation *
make_relation(const Logical *leaf, double rows, double seek_cost)
{
	Relation *relation = palloc0(sizeof(Relation));

	relation->rows = rows;
	relation->cost = rows + seek_cost;
	relation->seek_cost = seek_cost;
	relation->vars = palloc(bms_num_members(leaf->possible) * sizeof(VarSpread));
	for (VarId var = -1; (var = bms_next_member(leaf->possible, var)) >= 0;)
		relation->vars[relation->nvars++] =
			(VarSpread){var, {Max(rows, 1), Max(rows, 1), relation}};
	return relation;
}

static void
set_domain(Relation *relation, VarId var, double domain)
{
	domain = Max(domain, 1);
	for (int i = 0; i < relation->nvars; i++)
	{
		Spread *spread = &relation->vars[i].spread;

		if (relation->vars[i].var == var)
			*spread = (Spread){Min(spread->distinct, domain), domain, relation};
	}
}

static double
graph_count(Store *store, const GraphScope *graph)
{
	int count;

	if (graph->among != NULL)
		return graph->among->count;
	store_named_graphs(store, &count);
	return count;
}

/* The quads that match the constants, and if there is a span, have their object in it. */
static double
count_matches(Store *store, const Slot *slots, const GraphScope *graph, const IdSpan *objects)
{
	TermId low[QUAD_WIDTH];
	TermId high[QUAD_WIDTH];
	QuadOrder order;
	int nkeys = access_prefix(slots, graph, &order, low);

	memcpy(high, low, nkeys * sizeof(TermId));
	if (objects != NULL)
	{
		low[nkeys] = objects->low;
		high[nkeys++] = objects->high;
	}
	return store_estimate_range(store, order, low, high, nkeys);
}

double
estimate_matches(Store *store, const Slot *slots, const GraphScope *graph)
{
	return count_matches(store, slots, graph, NULL);
}

double
estimate_objects(Store *store, const Logical *quad, IdSpan span)
{
	Slot slots[3] = {{NO_VAR}, quad->slots[QUAD_PREDICATE], {NO_VAR}};

	return count_matches(store, slots, &quad->graph, &span);
}

static Relation *
estimate_quad(Store *store, const Logical *quad)
{
	const Slot *predicate = &quad->slots[QUAD_PREDICATE];
	PredicateStats stats =
		store_predicate_stats(store, predicate->var == NO_VAR ? predicate->id : UNBOUND_ID);
	double rows = quad->spans == NIL ? estimate_matches(store, quad->slots, &quad->graph) : 0;
	Relation *relation;
	ListCell *cell;

	foreach(cell, quad->spans)
		rows += estimate_objects(store, quad, *(IdSpan *) lfirst(cell));

	relation = make_relation(quad, rows, SEEK_COST);
	set_domain(relation, quad->slots[QUAD_SUBJECT].var, stats.subjects);
	set_domain(relation, predicate->var, sqrt(sqrt(stats.quads)));
	set_domain(relation, quad->slots[QUAD_OBJECT].var, stats.objects);
	if (quad->graph.slot.var != NO_VAR)
		set_domain(relation, quad->graph.slot.var, graph_count(store, &quad->graph));
	return relation;
}

static void
add_link_stats(Execution *exec, const PropertyPath *path, PredicateStats *total)
{
	PredicateStats stats;
	ListCell *cell;

	check_stack_depth();
	if (path->kind != PATH_LINK && path->kind != PATH_NEGATED)
	{
		foreach(cell, path->parts)
			add_link_stats(exec, lfirst(cell), total);
		return;
	}
	stats = store_predicate_stats(exec->store, path->kind == PATH_LINK ?
												   termspace_term_id(exec->terms, &path->iri) :
												   UNBOUND_ID);
	total->quads += stats.quads;
	total->subjects += stats.subjects;
	total->objects += stats.objects;
}

static bool
has_inferred_pairs(const PropertyPath *path)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, path->parts)
	{
		if (has_inferred_pairs(lfirst(cell)))
			return true;
	}
	return path->inferred_count > 0 || path->is_reflexive;
}

const StoredClosure *
path_closure(Execution *exec, const Logical *path)
{
	if (!engine_enable_closures || path->path->kind == PATH_ZERO_OR_ONE ||
		path->graph.slot.var != NO_VAR || graph_is_merge(&path->graph) ||
		has_inferred_pairs(path->path))
		return NULL;
	return closure_find(exec->store, linitial(path->path->parts), path->graph.slot.id);
}

static Relation *
estimate_path(Execution *exec, const Logical *path)
{
	const StoredClosure *closure = path_closure(exec, path);
	PredicateStats links = {0};
	Relation *relation;
	double rows;

	add_link_stats(exec, path->path, &links);
	rows = closure != NULL ? (double) closure->pairs : links.quads * PATH_GROWTH;
	if (path->path->kind != PATH_ONE_OR_MORE)
	{
		double nodes = store_predicate_stats(exec->store, UNBOUND_ID).subjects;

		rows += nodes;
		links.subjects += nodes;
		links.objects += nodes;
	}

	/* People start from the nodes that reach many others, rather than from an average one. */
	if (path->slots[QUAD_SUBJECT].var == NO_VAR || path->slots[QUAD_OBJECT].var == NO_VAR)
		rows = path->slots[QUAD_SUBJECT].var == path->slots[QUAD_OBJECT].var ?
				   1 :
				   1 + sqrt(links.quads) * PATH_GROWTH;

	relation = make_relation(path, rows, closure != NULL ? SEEK_COST : SEEK_COST * PATH_GROWTH);
	if (closure == NULL)
		relation->cost = rows * SEEK_COST;
	set_domain(relation, path->slots[QUAD_SUBJECT].var, links.subjects);
	set_domain(relation, path->slots[QUAD_OBJECT].var, links.objects);
	if (path->graph.slot.var != NO_VAR)
		set_domain(relation, path->graph.slot.var, graph_count(exec->store, &path->graph));
	return relation;
}

Relation *
estimate_leaf(Execution *exec, const Logical *leaf)
{
	Relation *relation;

	switch (leaf->kind)
	{
		case LOGICAL_QUAD:
			return estimate_quad(exec->store, leaf);
		case LOGICAL_PATH:
			return estimate_path(exec, leaf);
		case LOGICAL_GRAPHS:
			return make_relation(leaf, graph_count(exec->store, &leaf->graph), HASH_COST);
		case LOGICAL_SERVICE:
			relation = make_relation(leaf, SERVICE_ROWS, SERVICE_ROW_COST);
			relation->cost = SERVICE_COST;
			return relation;
		default:
			Assert(leaf->kind == LOGICAL_VALUES);

			/* Users list things that exist, so nothing is assumed about a wider domain. */
			return make_relation(leaf, leaf->nrows, 0);
	}
}

double
assumed_selectivity(Spread a, Spread b)
{
	return 1 / Max(Max(a.distinct, b.distinct), Min(a.domain, b.domain));
}

static double
join_selectivity(Spread bound, const Relation *relation, const VarSpread *own)
{
	ListCell *cell;

	foreach(cell, relation->samples)
	{
		const JoinSample *sample = lfirst(cell);

		if (sample->other == bound.origin && sample->var == own->var)
			return sample->selectivity;
	}
	return assumed_selectivity(bound, own->spread);
}

void
spreads_after_join(const Relation *relation, const Spread *bound, Spread *after)
{
	bool is_typical = true;

	/* The types of products are not like those of all things, so their samples do not apply. */
	for (int i = 0; i < relation->nvars; i++)
		is_typical &= bound[i].distinct == 0 ||
					  bound[i].domain * TYPICAL_DOMAIN_RATIO >= relation->vars[i].spread.domain;

	for (int i = 0; i < relation->nvars; i++)
	{
		Spread input = bound[i];
		Spread own = relation->vars[i].spread;

		if (input.distinct == 0)
			after[i] = (Spread){own.distinct, own.domain, is_typical ? own.origin : NULL};
		else
			after[i] = (Spread){Min(input.distinct, own.distinct), Min(input.domain, own.domain),
								input.distinct <= own.distinct ? input.origin : own.origin};
	}
}

JoinEstimate
estimate_join(const Logical *node, const Relation *relation, double input_rows, const Spread *bound)
{
	double strongest = 1;
	double product = 1;
	bool connected = false;
	double matched;
	double cost;

	for (int i = 0; i < relation->nvars; i++)
	{
		double selectivity;

		if (bound[i].distinct == 0)
			continue;
		selectivity = join_selectivity(bound[i], relation, &relation->vars[i]);
		strongest = Min(strongest, selectivity);
		product *= selectivity;
		connected = true;
	}

	/* Joins on several variables are seldom independent, so all but one count for less. */
	matched = clamp_rows(input_rows * relation->rows * strongest * sqrt(sqrt(product / strongest)));

	/* Read it all once and probe that, or seek for each row. */
	if (node->kind == LOGICAL_QUAD)
		cost = relation->cost * 1.5 + input_rows * (connected ? ROW_COST : SEEK_COST);
	else if (!connected && input_rows <= 1)
		cost = relation->cost;
	else
		cost = relation->cost + (relation->rows + input_rows) * HASH_COST;
	if (connected && relation->seek_cost > 0)
		cost = Min(cost, input_rows * relation->seek_cost);
	return (JoinEstimate){matched, cost + matched * ROW_COST};
}
