/*
 * algebra.h
 *	  The SPARQL algebra: the tree that everything that asks builds, and everything that answers
 *	  consumes.  Whoever is given a tree treats it as read-only, so subtrees may be shared.
 */
#ifndef ALGEBRA_ALGEBRA_H
#define ALGEBRA_ALGEBRA_H

#include "nodes/bitmapset.h"
#include "nodes/pg_list.h"

#include "algebra/builtin.h"
#include "term/term.h"

/*
 * A variable is a position in its query's VarTable.  One name is one VarId throughout a query,
 * even inside a subquery that does not project it: it is PATTERN_PROJECT that hides it.
 */
typedef int VarId;

#define NO_VAR (-1)

typedef struct VarTable VarTable;

extern VarTable *vars_create(void);
extern VarTable *vars_copy(const VarTable *vars);
extern int vars_count(const VarTable *vars);
extern VarId vars_intern(VarTable *vars, Str name);
extern VarId vars_find(const VarTable *vars, Str name);
extern const char *vars_name(const VarTable *vars, VarId var);

/*
 * Any text will do as a name, such as a column's.  vars_label() gives it back, while vars_name()
 * gives a substitute if SPARQL does not allow it.
 */
extern const char *vars_label(const VarTable *vars, VarId var);

/* The length of the longest name at "p" that SPARQL allows. */
extern int vars_match_name(const char *p, const char *end);

/*
 * A variable that the user did not name: a blank node in a pattern, an aggregate's result, a
 * rewrite's helper.  SELECT * and COUNT(DISTINCT *) leave it out, and vars_find() does not find
 * it.  vars_name() gives it a name that no other variable has, which is the one that the writer
 * uses; that name changes only if vars_intern() later claims it.
 */
extern VarId vars_add_hidden(VarTable *vars);
extern bool vars_is_hidden(const VarTable *vars, VarId var);

/* Does the name look like those of hidden variables, as it does once written out and read back? */
extern bool vars_looks_hidden(const VarTable *vars, VarId var);

/* A position in a triple pattern: a variable, or if "var" is NO_VAR, a term. */
typedef struct Atom
{
	VarId var;
	Term term;
} Atom;

typedef struct TriplePattern
{
	Atom subject;
	Atom predicate;
	Atom object;
} TriplePattern;

typedef enum PathKind
{
	PATH_LINK,		  /* iri */
	PATH_INVERSE,	  /* one part */
	PATH_SEQUENCE,	  /* two or more parts */
	PATH_ALTERNATIVE, /* two or more parts */
	PATH_ZERO_OR_ONE, /* one part */
	PATH_ZERO_OR_MORE,
	PATH_ONE_OR_MORE,
	PATH_NEGATED /* any forward link but the parts, which are PATH_LINKs */
} PathKind;

typedef struct PropertyPath
{
	PathKind kind;
	Term iri;
	List *parts;

	/* Under repetition, a link or negated set also joins these: pairs of Terms, from entailment. */
	const Term *inferred;
	int inferred_count;
	bool is_reflexive; /* and each IRI and blank node of the graph to itself */

	/* If the outermost repetition has any, they and the graph's predicates count as its nodes. */
	const Term *inferred_nodes;
	int inferred_node_count;
} PropertyPath;

typedef struct Pattern Pattern;

typedef enum SparqlExprKind
{
	EXPR_CONSTANT,	/* term */
	EXPR_VARIABLE,	/* var */
	EXPR_BUILTIN,	/* builtin, args; FN_IRI keeps its base IRI, if any, in term */
	EXPR_EXTENSION, /* the function or cast named by term, args */
	EXPR_EXISTS		/* pattern; NOT EXISTS is FN_NOT of this */
} SparqlExprKind;

typedef struct SparqlExpr
{
	SparqlExprKind kind;
	Term term;
	VarId var;
	Builtin builtin;
	List *args;
	Pattern *pattern;
} SparqlExpr;

typedef enum AggregateKind
{
	AGGREGATE_COUNT,
	AGGREGATE_SUM,
	AGGREGATE_AVG,
	AGGREGATE_MIN,
	AGGREGATE_MAX,
	AGGREGATE_SAMPLE,
	AGGREGATE_GROUP_CONCAT
} AggregateKind;

typedef struct SparqlAggregate
{
	AggregateKind kind;
	bool distinct;
	SparqlExpr *argument; /* NULL for COUNT(*) */
	Str separator;		  /* of GROUP_CONCAT */
	VarId result;
} SparqlAggregate;

typedef struct OrderKey
{
	SparqlExpr *expr;
	bool descending;
} OrderKey;

typedef enum PatternKind
{
	PATTERN_BGP,	   /* triples; with none, the one empty solution */
	PATTERN_PATH,	   /* subject, path, object */
	PATTERN_VALUES,	   /* vars, rows */
	PATTERN_JOIN,	   /* two or more inputs */
	PATTERN_UNION,	   /* two or more inputs */
	PATTERN_LEFT_JOIN, /* two inputs, expr or NULL */
	PATTERN_MINUS,	   /* two inputs */

	/* The rest have one input. */
	PATTERN_FILTER,	 /* expr */
	PATTERN_EXTEND,	 /* var, expr */
	PATTERN_GRAPH,	 /* name */
	PATTERN_SERVICE, /* name, silent */
	PATTERN_GROUP,	 /* vars, aggregates; a key that is an expression is an EXTEND below */
	PATTERN_ORDER,	 /* order */
	PATTERN_PROJECT, /* vars */
	PATTERN_DISTINCT,
	PATTERN_REDUCED,
	PATTERN_SLICE /* offset, limit */
} PatternKind;

#define NO_LIMIT (-1)

/* No offset or limit is greater, so that their sum cannot overflow. */
#define SLICE_MAX (PG_INT64_MAX / 2)

struct Pattern
{
	PatternKind kind;
	List *inputs;
	List *triples; /* of TriplePattern */
	Atom subject;
	PropertyPath *path;
	Atom object;
	List *vars; /* integer list of VarId */
	List *rows; /* arrays of a Term for each of vars, unbound for UNDEF */
	SparqlExpr *expr;
	VarId var;
	bool is_bind; /* the EXTEND was spelled BIND; a matter of style, for the writer */
	Atom name;
	bool silent;
	List *aggregates; /* of SparqlAggregate */
	List *order;	  /* of OrderKey */
	int64 offset;
	int64 limit;
};

/* FROM and FROM NAMED, or USING and USING NAMED: lists of Term. */
typedef struct Dataset
{
	List *default_graphs;
	List *named_graphs;
} Dataset;

typedef struct Prefix
{
	Str name; /* without the colon */
	Str iri;
} Prefix;

typedef enum QueryForm
{
	QUERY_SELECT,
	QUERY_ASK,
	QUERY_CONSTRUCT,
	QUERY_DESCRIBE
} QueryForm;

typedef struct SparqlQuery
{
	QueryForm form;
	VarTable *vars;
	Dataset *dataset; /* NULL for the store's own */
	Pattern *pattern; /* for SELECT: [SLICE] [DISTINCT | REDUCED] PROJECT ... */
	List *template;	  /* CONSTRUCT: TriplePatterns, whose blank nodes are terms */
	List *described;  /* DESCRIBE: Atoms, with "*" expanded */
	List *prefixes;	  /* Prefixes with which the writer may shorten IRIs */
} SparqlQuery;

static inline Pattern *
pattern_input(const Pattern *pattern)
{
	return (Pattern *) linitial(pattern->inputs);
}

static inline Pattern *
pattern_right_input(const Pattern *pattern)
{
	return (Pattern *) lsecond(pattern->inputs);
}

static inline Atom
atom_variable(VarId var)
{
	return (Atom){.var = var};
}

static inline Atom
atom_term(Term term)
{
	return (Atom){.var = NO_VAR, .term = term};
}

static inline bool
atom_is_variable(const Atom *atom)
{
	return atom->var != NO_VAR;
}

static inline bool
atom_equal(const Atom *a, const Atom *b)
{
	return a->var == b->var && (atom_is_variable(a) || term_equal(&a->term, &b->term));
}

#endif
