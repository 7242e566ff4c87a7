/*
 * logical.h
 *	  The algebra in the form that the planner works on.
 *
 * Terms have become ids.  The variables that a subquery hides have been renamed, so projections
 * are gone.  GRAPH has been moved into the leaves.  Nested groups have been merged into blocks, in
 * which the planner is free to choose the order of the joins.
 */
#ifndef ENGINE_PLAN_LOGICAL_H
#define ENGINE_PLAN_LOGICAL_H

#include "engine/expr/formula.h"

/* A variable, or if "var" is NO_VAR, an id. */
typedef struct Slot
{
	VarId var;
	TermId id;
} Slot;

/* Ids in ascending order. */
typedef struct IdSet
{
	const TermId *ids;
	int count;
} IdSet;

typedef struct IdSpan
{
	TermId low;
	TermId high;
} IdSpan;

/*
 * The graph that a leaf reads: one graph; or, for a variable, each named graph; or, for the id
 * UNBOUND_ID, the merge of several.
 */
typedef struct GraphScope
{
	Slot slot;
	const IdSet *among; /* the graphs to merge, or that the variable may name; NULL for all */
} GraphScope;

static inline bool
graph_is_merge(const GraphScope *graph)
{
	return graph->slot.var == NO_VAR && graph->slot.id == UNBOUND_ID;
}

typedef enum LogicalKind
{
	LOGICAL_QUAD,	 /* slots, graph, spans */
	LOGICAL_PATH,	 /* subject and object slots, graph, path: one of ?, * and + */
	LOGICAL_GRAPHS,	 /* graph: binds its variable to each graph */
	LOGICAL_SERVICE, /* service, service_vars, endpoint_var */
	LOGICAL_UNION,	 /* inputs */
	LOGICAL_BLOCK,	 /* the join of the inputs, then the tails in order */

	/* From here on, solutions cannot be passed in sideways. */
	LOGICAL_VALUES,		/* vars, cells, nrows */
	LOGICAL_EACH_GRAPH, /* graph, one input that has to run for each graph apart */
	LOGICAL_GROUP,		/* one input, vars, aggregates */
	LOGICAL_ORDER,		/* one input, keys */
	LOGICAL_DISTINCT,	/* one input, vars */
	LOGICAL_SLICE		/* one input, offset, limit */
} LogicalKind;

typedef struct Logical Logical;

typedef enum TailKind
{
	TAIL_FILTER,   /* formula */
	TAIL_EXTEND,   /* var, formula; a row that binds var to something else is dropped */
	TAIL_OPTIONAL, /* pattern, conditions */
	TAIL_MINUS	   /* pattern, overlap */
} TailKind;

typedef struct Tail
{
	TailKind kind;
	Formula *formula;
	VarId var;
	Logical *pattern;
	List *conditions;	/* TAIL_FILTERs */
	Bitmapset *overlap; /* a row must share one of these to be removed; NULL if it always does */
	Bitmapset *reads;	/* the variables whose being bound matters to it */
	Bitmapset *binds;
	double selectivity; /* of a filter */
} Tail;

typedef struct AggregateCall
{
	const SparqlAggregate *source;
	Formula *argument;		 /* NULL for "*" */
	Bitmapset *star_columns; /* for COUNT(DISTINCT *) */
	VarId result;
} AggregateCall;

typedef struct SortKey
{
	Formula *formula;
	VarId var; /* holds the formula's value */
	bool descending;
} SortKey;

struct Logical
{
	LogicalKind kind;
	Bitmapset *certain;	 /* bound in every solution */
	Bitmapset *possible; /* bound in some */
	Bitmapset *mentions;

	/*
	 * The variables that its tails read where they may be unbound.  Passing in solutions that
	 * bind one of them would not give the join; it would give what EXISTS means, as long as they
	 * bind none of nested_sensitive, which collects the same for everything further in.
	 */
	Bitmapset *sensitive;
	Bitmapset *nested_sensitive;

	List *inputs;
	List *tails;
	Slot slots[3]; /* by QuadPosition */
	GraphScope graph;
	List *spans; /* of IdSpan: filters pass no object outside them; NIL if nothing is known */
	const PropertyPath *path;
	const Pattern *service;
	List *service_vars; /* integer list: a VarId of the query, then the engine's for it */
	VarId endpoint_var;
	List *vars;
	TermId *cells; /* column by column */
	int nrows;
	bool from_text_index;
	List *aggregates;
	List *keys;
	int64 offset;
	int64 limit;

	/* What the planner has worked out so far. */
	struct Relation *estimate;
	struct Step *plan_alone;
	struct Parameters *planned_under;
	struct Parameters *parameters;
};

static inline Logical *
logical_input(const Logical *node)
{
	return linitial(node->inputs);
}

extern Logical *logical_quad(Slot subject, Slot predicate, Slot object, GraphScope graph);
extern Logical *logical_path(Slot subject, const PropertyPath *path, Slot object, GraphScope graph);
extern Logical *logical_graphs(GraphScope graph);
extern Logical *logical_service(const Pattern *pattern, List *vars, VarId endpoint_var);
extern Logical *logical_values(List *vars, TermId *cells, int nrows);
extern Logical *logical_union(List *inputs);
extern Logical *logical_each_graph(Logical *input, GraphScope graph);
extern Logical *logical_group(Logical *input, List *vars, List *aggregates);
extern Logical *logical_order(Logical *input, List *keys);
extern Logical *logical_distinct(Logical *input, List *vars);
extern Logical *logical_slice(Logical *input, int64 offset, int64 limit);

/* VALUES of one variable, with each of the ids once.  It sorts them in place. */
extern Logical *logical_value_set(VarId var, TermId *ids, int count);

/* For block.c.  logical_absorb() takes in the variables that something inside it mentions. */
extern Logical *logical_make(LogicalKind kind);
extern void logical_absorb(Logical *node, const Logical *inner);

extern bool id_set_contains(const IdSet *set, TermId id);

/* Sorts the array and drops duplicates, in place. */
extern IdSet *id_set_make(TermId *ids, int count);

#endif
