/*
 * table.h
 *	  What a foreign table's options mean: its parsed description.
 */
#ifndef FDW_TABLE_H
#define FDW_TABLE_H

#include "nodes/parsenodes.h"
#include "utils/relcache.h"

#include "algebra/algebra.h"
#include "entail/entail.h"
#include "store/store.h"
#include "syntax/parser.h"

typedef enum TableKind
{
	TABLE_TRIPLES,
	TABLE_CLASS,
	TABLE_QUERY
} TableKind;

typedef enum ColumnSource
{
	COLUMN_DROPPED,
	COLUMN_POSITION, /* in a triple table: "position" */
	COLUMN_INSTANCE, /* in a class table */
	COLUMN_PROPERTY, /* in a class table: "path", which is optional unless "not_null" */
	COLUMN_VARIABLE	 /* in a query table: "var", which the query projects */
} ColumnSource;

typedef struct RdfColumn
{
	const char *name;
	Oid type;
	int32 typmod;
	Oid collation;
	bool not_null;

	/* Two columns may have the same source. */
	ColumnSource source;
	QuadPosition position;
	PropertyPath *path;
	VarId var;
	bool single_valued; /* a promise that no instance has two values that the column keeps */
	bool multi_valued;	/* a row stands for one value of the property, not for the instance */

	/*
	 * Which terms the column keeps.  "kind" is TERM_LITERAL if either of the others is set, and
	 * only one of them is.
	 */
	TermKind kind;		  /* TERM_IRI, TERM_LITERAL, or TERM_UNBOUND for any */
	const char *language; /* a whole tag in lower case, "" for literals without one, or NULL */
	Term datatype;		  /* an IRI, or unbound */
} RdfColumn;

typedef struct RowEstimate
{
	uint64 store_version;
	double rows;
} RowEstimate;

typedef struct RdfTable
{
	Oid relid;
	const char *name;
	Oid owner;
	Oid server;
	bool is_local;
	List *options; /* the table's own, as remote_server_open() takes them */
	PrefixLookup prefixes;

	TableKind kind;
	SparqlQuery *query; /* TABLE_QUERY: a SELECT, as the user wrote it */
	bool uses_base;		/* that query has a BASE, and calls IRI() */
	Term class_iri;		/* TABLE_CLASS */

	/*
	 * The named graph to read, or unbound for the default graph.  But a triple table with a graph
	 * column and no such option reads every graph, with NULL for the default one.
	 */
	Term graph;
	bool has_graph_column;
	Entailment entailment; /* simple unless local */
	bool null_on_error;

	/* From the table, else its server, else the default. */
	int batch_size; /* keys sent at once in a join; 0 if not set */
	bool use_remote_estimate;
	bool async_capable;
	bool updatable;
	bool pushdown;
	double startup_cost;
	double tuple_cost;

	int column_count;
	RdfColumn *columns; /* by attribute number - 1 */

	RowEstimate *estimate; /* the planner's last, of a local table */
} RdfTable;

/* The columns of a triple table, by QuadPosition. */
extern const char *const table_position_names[QUAD_WIDTH];

/* Raises an error if the options contradict each other.  Most callers want table_get(). */
extern RdfTable *table_describe(Relation relation);

/*
 * table_cache.c: the description of a table on which the caller holds a lock.  It lasts until the
 * end of the transaction.
 */
extern const RdfTable *table_get(Oid relid);

/* A local table uses the store with its owner's rights, like a view.  Call at each execution. */
extern void table_check_access(const RdfTable *table, AclMode mode);

/* Do the column's kind, language and datatype let this bound term through? */
extern bool table_column_keeps(const RdfColumn *column, const Term *term);

#endif
