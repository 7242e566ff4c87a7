/*
 * selection.h
 *	  The part of a SQL query that one server is to answer, and the SPARQL request that asks it.
 *
 * The planner grows a Selection step by step, asking at each whether the step is safe.  Only the
 * one that it chooses is written as a Request.  A Selection never changes once made, so each step
 * shares its parts with the one before.
 */
#ifndef FDW_PUSHDOWN_SELECTION_H
#define FDW_PUSHDOWN_SELECTION_H

#include "nodes/primnodes.h"

#include "fdw/pushdown/encoding.h"
#include "fdw/table.h"
#include "remote/server.h"

typedef struct Destination
{
	Oid server;
	Oid user; /* InvalidOid for the current user */
	bool is_local;
	List *options;		  /* of the first table */
	RemoteServer *remote; /* opened when first asked about */
} Destination;

extern RemoteServer *destination_remote(Destination *destination);

/* This may cost a request, so ask last. */
extern bool destination_has_quirk(Destination *destination, Quirk quirk);

/* A foreign table, at its place in the range table. */
typedef struct Member
{
	Index relid;
	const RdfTable *table;
} Member;

/* NULL if none of them is at that place. */
extern const RdfTable *members_find(const List *members, Index relid);

/* The inner join of the members, joined to each attachment in turn, and then filtered. */
typedef struct JoinBlock
{
	List *members;
	List *attachments;
	List *conditions; /* of Expr */
} JoinBlock;

typedef struct Attachment
{
	JoinType type; /* JOIN_LEFT, JOIN_SEMI or JOIN_ANTI */
	JoinBlock *block;
	List *conditions; /* of Expr */
} Attachment;

/* Those of the attachments too. */
extern List *block_all_members(const JoinBlock *block);
extern List *block_all_conditions(const JoinBlock *block);

typedef struct SortKey
{
	Expr *expr;
	bool descending;
	bool nulls_first;
} SortKey;

typedef struct Selection
{
	Destination *destination;
	JoinBlock *block;

	bool ignores_duplicates; /* it makes no difference how often a row comes */
	bool drops_duplicates;	 /* and it is worth some work to have fewer */

	/* DISTINCT is grouping without aggregates. */
	bool grouped;
	List *group_keys; /* of Expr */
	List *aggregates; /* of Aggref */
	List *having;	  /* of Expr */

	List *order; /* of SortKey */
} Selection;

/* Must the table's query reach the endpoint just as it was written? */
extern bool selection_is_sealed(const RdfTable *table);

/* May the selection's rows be joined with others at its server? */
extern bool selection_can_join(const Selection *selection, bool is_inner_join);
extern bool selection_accepts_attachment(const Selection *selection, const Attachment *attachment);

/* Does SPARQL give this condition, over the selection's rows, exactly its meaning in SQL? */
extern bool selection_accepts_condition(const Selection *selection, Expr *condition);

/* Likewise for the selection's grouping and order. */
extern bool selection_is_safe(const Selection *selection);

/* Is this an equality of two columns in both of which blank nodes may appear? */
extern bool selection_equates_blank_nodes(const Selection *selection, Expr *condition);

/* Stands for the array of keys that a key join supplies, as in "column = ANY (keys)". */
extern Expr *selection_key_array(int number, Oid array_type);

typedef enum OutputKind
{
	OUTPUT_TERM,
	OUTPUT_COUNT,
	OUTPUT_SUM,
	OUTPUT_AVG, /* the term is the sum */
	OUTPUT_MIN,
	OUTPUT_MAX
} OutputKind;

#define NO_POSITION (-1)

/* How to get a SQL value from a solution. */
typedef struct Output
{
	OutputKind kind;

	/* Positions in the solution, or NO_POSITION. */
	int term;
	int count; /* of the values that are not NULL; none if there always is one, or the term tells */
	int nans;  /* of those that are NaN, which the term leaves out */

	Oid type;
	int32 typmod;
	const char *name;
	bool null_on_error;
	bool may_be_absent;	  /* an outer join can make it NULL, whatever its domain says */
	bool nothing_is_null; /* the term for NULL is encoding_nothing() */
} Output;

#define NO_KEY (-1)

/* A value, or an array of them, that is known only at execution. */
typedef struct Parameter
{
	Expr *expr; /* NULL for keys */
	int key;	/* else NO_KEY */
	bool is_array;
	Encoding encoding;
} Parameter;

typedef struct Request
{
	SparqlQuery *query;
	List *outputs;
	List *parameters; /* in the order of their placeholders */
} Request;

/*
 * "targets" are columns, or of a grouped selection its keys and aggregates.  The selection must be
 * safe.
 */
extern Request *selection_write(const Selection *selection, List *targets);

#endif
