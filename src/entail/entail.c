/*
 * entail.c
 *	  Rewrites a query's basic graph patterns, each for the graph that it is matched against.
 */
#include "postgres.h"

#include <limits.h>

#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"

#include "algebra/build.h"
#include "algebra/scope.h"
#include "algebra/walk.h"
#include "entail/entail.h"
#include "entail/expand.h"

typedef struct Rewriter
{
	Entailment regime;
	const Dataset *dataset;
	VarTable *vars;
	SourceGraph graph;		 /* the active one */
	bool ignores_duplicates; /* said of the next pattern's consumer */
	bool needs_each_graph;	 /* what all the named graphs have in common was not enough */
} Rewriter;

void
entail_define_settings(void)
{
	DefineCustomIntVariable("sparql_fdw.entailment_memory",
							"Sets the memory that the triples inferred for a graph may take.", NULL,
							&entailment_memory, entailment_memory, 1024, MAX_KILOBYTES, PGC_USERSET,
							GUC_UNIT_KB, NULL, NULL, NULL);
}

Entailment
entail_regime_from_name(const char *name)
{
	static const char *const names[] = {"simple", "rdf", "rdfs", "owl-rl"};

	for (int i = 0; i < lengthof(names); i++)
	{
		if (pg_strcasecmp(name, names[i]) == 0)
			return (Entailment) i;
	}
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("unknown entailment regime \"%s\"", name),
			errhint("The regimes are \"simple\", \"rdf\", \"rdfs\" and \"owl-rl\"."));
}

static Expander
start_expander(Rewriter *rewriter)
{
	return (Expander){rewriter->regime, &rewriter->graph,
					  knowledge_get(&rewriter->graph, rewriter->regime, false), rewriter->vars};
}

static Bitmapset *
find_joined_variables(const Pattern *bgp)
{
	Bitmapset *seen = NULL;
	Bitmapset *joined = NULL;
	ListCell *cell;

	foreach(cell, bgp->triples)
	{
		Bitmapset *own = scope_possible(pattern_bgp(list_make1(lfirst(cell))));

		joined = bms_join(joined, bms_intersect(seen, own));
		seen = bms_join(seen, own);
	}
	return joined;
}

/*
 * The solutions of a basic graph pattern differ in some variable or blank node.  So duplicates can
 * be removed once, after the join, which leaves the engine free to order it.
 */
static Pattern *
rewrite_bgp(Rewriter *rewriter, const Pattern *bgp, bool may_repeat)
{
	Expander expander = start_expander(rewriter);
	List *parts = NIL;
	bool repeats = false;
	Pattern *pattern;
	ListCell *cell;

	expander.joined = find_joined_variables(bgp);
	foreach(cell, bgp->triples)
		parts = lappend(parts, expand_triple(&expander, lfirst(cell), &repeats));
	pattern = pattern_join_all(parts);
	if (!repeats || may_repeat)
		return pattern;
	return pattern_distinct(pattern_project(pattern, scope_to_list(scope_possible(bgp))));
}

/* One step by any other predicate is a triple pattern, and gets all that is entailed. */
static Pattern *
rewrite_negated_set(Rewriter *rewriter, const Pattern *pattern)
{
	Atom predicate = atom_variable(vars_add_hidden(rewriter->vars));
	Pattern *bgp =
		pattern_bgp(list_make1(triple_make(pattern->subject, predicate, pattern->object)));
	List *args = list_make1(expr_atom(predicate));
	ListCell *cell;

	foreach(cell, pattern->path->parts)
		args = lappend(args, expr_constant(((PropertyPath *) lfirst(cell))->iri));
	return pattern_filter(rewrite_bgp(rewriter, bgp, false), expr_call(FN_NOT_IN, args));
}

/*
 * The link is transitive, so the path is the chains of its asserted triples, which a closure may
 * serve, and the other triples that are entailed.
 */
static Pattern *
rewrite_hierarchy(Expander *expander, Atom below, PathKind kind, PropertyPath *link, Atom above)
{
	PropertyPath *path = expand_path_nodes(
		expander, kind == PATH_ZERO_OR_ONE ? PATH_ZERO_OR_MORE : kind, list_make1(link));
	Pattern *chains = pattern_path(expander->vars, below, path, above);
	Pattern *others =
		expand_beyond_chains(expander, triple_make(below, atom_term(link->iri), above));

	if (others == NULL)
		return chains;
	others = pattern_distinct(pattern_project(others, scope_to_list(scope_possible(chains))));
	return pattern_union(
		list_make2(chains, pattern_filter(others, expr_call1(FN_NOT, expr_exists(chains)))));
}

static Pattern *
rewrite_repetition(Rewriter *rewriter, const Pattern *pattern)
{
	Expander expander = start_expander(rewriter);
	PathKind kind = pattern->path->kind;
	PropertyPath *part = linitial(pattern->path->parts);

	if (expand_is_hierarchy(&expander, part))
		return rewrite_hierarchy(&expander, pattern->subject, kind, part, pattern->object);
	if (part->kind == PATH_INVERSE && expand_is_hierarchy(&expander, linitial(part->parts)))
		return rewrite_hierarchy(&expander, pattern->object, kind, linitial(part->parts),
								 pattern->subject);

	if (expand_needs_whole(&expander, pattern->path))
	{
		if (rewriter->graph.is_all_named)
			rewriter->needs_each_graph = true;
		else
			expander.knowledge = knowledge_get(&rewriter->graph, rewriter->regime, true);
	}
	return pattern_path(rewriter->vars, pattern->subject, expand_path(&expander, pattern->path),
						pattern->object);
}

static Pattern *
rewrite_path(Mutator *mutator, const Pattern *pattern)
{
	Rewriter *rewriter = mutator->arg;
	List *branches = NIL;
	ListCell *cell;

	if (pattern->path->kind == PATH_NEGATED)
		return rewrite_negated_set(rewriter, pattern);
	if (pattern->path->kind != PATH_ALTERNATIVE)
		return rewrite_repetition(rewriter, pattern);

	/* The links of an alternative are triple patterns, and get all that is entailed. */
	foreach(cell, pattern->path->parts)
		branches =
			lappend(branches, mutate_pattern(mutator, pattern_path(rewriter->vars, pattern->subject,
																   lfirst(cell), pattern->object)));
	return pattern_union(branches);
}

/* The merge of the graphs with these names. */
static SourceGraph
source_graph(Store *store, const List *names)
{
	TermId *ids = palloc(list_length(names) * sizeof(TermId));
	SourceGraph graph = {store, ids};
	ListCell *cell;

	foreach(cell, names)
	{
		ids[graph.count] = store_find_term(store, lfirst(cell));
		graph.count += ids[graph.count] != UNBOUND_ID;
	}
	return graph;
}

static Pattern *
rewrite_within(Mutator *mutator, SourceGraph graph, const Pattern *input, Atom name)
{
	Rewriter *rewriter = mutator->arg;
	SourceGraph outer = rewriter->graph;
	Pattern *pattern;

	rewriter->graph = graph;
	pattern = pattern_graph(mutate_pattern(mutator, input), name);
	rewriter->graph = outer;
	return pattern;
}

static bool
dataset_has_named_graph(const Dataset *dataset, const Term *name)
{
	ListCell *cell;

	if (dataset == NULL)
		return true;
	foreach(cell, dataset->named_graphs)
	{
		if (term_equal(lfirst(cell), name))
			return true;
	}
	return false;
}

static void
find_named_graphs(Store *store, FactSet *graphs)
{
	int count;
	const TermId *ids = store_named_graphs(store, &count);

	*graphs = (FactSet){0};
	for (int i = 0; i < count; i++)
		facts_add(graphs, triple_of(ids[i], UNBOUND_ID, UNBOUND_ID), FACT_ASSERTED);
}

/* GRAPH ?g: a branch for each graph that needs facts of its own, and one for all the others. */
static Pattern *
rewrite_any_graph(Mutator *mutator, const Pattern *pattern)
{
	Rewriter *rewriter = mutator->arg;
	Store *store = rewriter->graph.store;
	List *variable = list_make1_int(pattern->name.var);
	List *names = NIL;
	List *branches = NIL;
	bool outer_needs_each = rewriter->needs_each_graph;
	FactSet graphs;
	Pattern *others;

	rewriter->needs_each_graph = false;
	others = rewrite_within(mutator, (SourceGraph){.store = store, .is_all_named = true},
							pattern_input(pattern), pattern->name);
	if (rewriter->needs_each_graph)
		find_named_graphs(store, &graphs);
	else
		knowledge_find_schema_graphs(store, rewriter->regime, &graphs);
	rewriter->needs_each_graph = outer_needs_each;

	for (int i = 0; i < graphs.count; i++)
	{
		const TermId *id = &graphs.facts[i].triple.ids[QUAD_SUBJECT];
		Term *name = palloc(sizeof(Term));

		CHECK_FOR_INTERRUPTS();
		store_decode(store, id, 1, name);
		if (!dataset_has_named_graph(rewriter->dataset, name))
			continue;
		names = lappend(names, name);
		branches =
			lappend(branches, pattern_join(rewrite_within(mutator, (SourceGraph){store, id, 1},
														  pattern_input(pattern), atom_term(*name)),
										   pattern_values(variable, list_make1(name))));
	}

	if (names == NIL)
		return others;
	return pattern_union(lappend(branches, pattern_minus(others, pattern_values(variable, names))));
}

static bool
ignores_duplicates(const Pattern *group)
{
	ListCell *cell;

	foreach(cell, group->aggregates)
	{
		const SparqlAggregate *aggregate = lfirst(cell);

		if (!aggregate->distinct || aggregate->argument == NULL ||
			aggregate->argument->kind != EXPR_VARIABLE)
			return false;
	}
	return true;
}

static Pattern *
rewrite_pattern(Mutator *mutator, const Pattern *pattern)
{
	Rewriter *rewriter = mutator->arg;
	bool may_repeat = rewriter->ignores_duplicates;

	rewriter->ignores_duplicates =
		(pattern->kind == PATTERN_DISTINCT && pattern_input(pattern)->kind == PATTERN_PROJECT) ||
		(pattern->kind == PATTERN_GROUP && ignores_duplicates(pattern)) ||
		(pattern->kind == PATTERN_PROJECT && may_repeat);

	switch (pattern->kind)
	{
		case PATTERN_BGP:
			return rewrite_bgp(rewriter, pattern, may_repeat);
		case PATTERN_PATH:
			return rewrite_path(mutator, pattern);
		case PATTERN_SERVICE:
			return unconstify(Pattern *, pattern);
		case PATTERN_GRAPH:
			if (pattern->name.var != NO_VAR)
				return rewrite_any_graph(mutator, pattern);
			return rewrite_within(mutator,
								  source_graph(rewriter->graph.store,
											   list_make1(unconstify(Term *, &pattern->name.term))),
								  pattern_input(pattern), pattern->name);
		default:
			return mutate_pattern_children(mutator, pattern);
	}
}

const SparqlQuery *
entail_query(const SparqlQuery *query, Entailment regime)
{
	static const TermId default_graph = DEFAULT_GRAPH_ID;
	Rewriter rewriter = {regime, query->dataset};
	Mutator mutator = {.pattern = rewrite_pattern, .arg = &rewriter};
	SparqlQuery *rewritten;
	Store *store;

	if (regime == ENTAILMENT_SIMPLE)
		return query;
	store = store_open(GetActiveSnapshot());
	rewriter.graph = query->dataset != NULL ? source_graph(store, query->dataset->default_graphs) :
											  (SourceGraph){store, &default_graph, 1};

	rewritten = palloc(sizeof(SparqlQuery));
	*rewritten = *query;
	rewritten->vars = rewriter.vars = vars_copy(query->vars);
	rewritten->pattern = mutate_pattern(&mutator, query->pattern);
	store_close(store);
	return rewritten;
}
