/*
 * update.h
 *	  SPARQL Update requests.
 */
#ifndef ALGEBRA_UPDATE_H
#define ALGEBRA_UPDATE_H

#include "algebra/algebra.h"

typedef struct QuadPattern
{
	TriplePattern triple;
	Atom graph; /* an unbound term for the default graph, or that of WITH */
} QuadPattern;

typedef enum UpdateKind
{
	UPDATE_INSERT_DATA, /* insert_quads */
	UPDATE_DELETE_DATA, /* delete_quads */
	UPDATE_MODIFY,		/* delete_quads, insert_quads, with, using, where; also DELETE WHERE */
	UPDATE_LOAD,		/* source.iri, target */
	UPDATE_CLEAR,		/* target */
	UPDATE_DROP,
	UPDATE_CREATE,
	UPDATE_ADD, /* source, target */
	UPDATE_MOVE,
	UPDATE_COPY
} UpdateKind;

typedef enum GraphRefKind
{
	GRAPH_REF_DEFAULT,
	GRAPH_REF_IRI,
	GRAPH_REF_NAMED, /* every named graph */
	GRAPH_REF_ALL
} GraphRefKind;

typedef struct GraphRef
{
	GraphRefKind kind;
	Term iri;
} GraphRef;

typedef struct UpdateOperation
{
	UpdateKind kind;
	bool silent;
	List *delete_quads; /* of QuadPattern */
	List *insert_quads; /* likewise; blank nodes are terms, and stand for new ones */
	Term with;			/* unbound if there is no WITH */
	Dataset *using;		/* NULL if there is no USING */
	Pattern *where;
	GraphRef source;
	GraphRef target;
} UpdateOperation;

typedef struct SparqlUpdate
{
	VarTable *vars; /* shared by the operations */
	List *operations;
	List *prefixes; /* as in SparqlQuery */
} SparqlUpdate;

extern QuadPattern *quad_pattern_make(Atom subject, Atom predicate, Atom object, Atom graph);
extern UpdateOperation *update_operation_make(UpdateKind kind);
extern SparqlUpdate *update_make(VarTable *vars, List *operations);

/* The quads as patterns: a BGP, or a GRAPH of one, for each run in the same graph. */
extern List *quad_patterns_split(const List *quads);

/* "INSERT DATA", "LOAD" and so on. */
extern const char *update_kind_name(UpdateKind kind);

static inline bool
quad_pattern_has_graph(const QuadPattern *quad)
{
	return atom_is_variable(&quad->graph) || quad->graph.term.kind != TERM_UNBOUND;
}

#endif
