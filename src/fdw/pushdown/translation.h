/*
 * translation.h
 *	  What the files that turn SQL into algebra share.
 *
 * NULL is represented by what SPARQL calls an error, since both spread through strict functions.
 * At an endpoint that has no such errors, its value is anything, and "present" alone tells.
 *
 * A function here that returns a pointer returns NULL for SQL whose meaning it cannot keep.  That
 * never depends on whether a column can be NULL, so a condition that is accepted on its own is
 * accepted in any join.
 */
#ifndef FDW_PUSHDOWN_TRANSLATION_H
#define FDW_PUSHDOWN_TRANSLATION_H

#include "access/stratnum.h"

#include "fdw/pushdown/notation.h"
#include "fdw/pushdown/selection.h"

typedef enum KeyKind
{
	KEY_TERM, /* the column's term itself */
	KEY_NODE, /* the IRI or blank node that has the column's text */
	KEY_VALUE /* the canonical term of the column's value */
} KeyKind;

/* A place in a table's pattern that holds a term, or a key computed from one for a join. */
typedef struct Slot
{
	struct Source *source;
	const char *name;
	int kinds;
	Atom atom;
	bool assigned;
	bool bound;	   /* in every solution of the pattern so far */
	bool promoted; /* it is optional in the table, but a condition rules out NULL */
	bool excluded; /* a condition rules out anything else */
	bool needed;
	bool is_property;

	KeyKind key;
	Var *key_column;

	/*
	 * A slot inside OPTIONAL whose atom comes from outside has a term even where nothing matched.
	 * To be read, it first needs a variable of its own, bound inside this left join.
	 */
	bool inherited;
	Pattern *left_join;

	/* Slots that hold the same term form a tree.  The rest is kept up in its root. */
	struct Slot *parent;
	int class_kinds;
	Bitmapset *class_relids;
	bool rigid; /* must be a variable, which no other slot of the same table has */
} Slot;

/* A member, with its slots. */
typedef struct Source
{
	int position; /* among all members of the selection */
	Index relid;
	Bitmapset *relids; /* of that alone */
	const RdfTable *table;
	List *slots;
	Slot **column_slots; /* by attribute number - 1 */
	Slot *instance;
	Slot *positions[QUAD_WIDTH];
	Slot **var_slots; /* by the VarId in the table's query */
	List *order;	  /* the table query's own ORDER BY, once taken out of its pattern */
} Source;

/* A SQL expression in SPARQL. */
typedef struct Operand
{
	NativeType type;
	SparqlExpr *value;	 /* NULL if nothing but "present" is known */
	SparqlExpr *present; /* true or false, never an error; NULL if always true */
	SparqlExpr *nan;	 /* NULL if never NaN; may be an error if the value is NULL */

	/* The term that the value is read from, if any. */
	SparqlExpr *term;
	TermShape shape;

	/* For text that may be a blank node's label: the same, but with the blank node itself. */
	SparqlExpr *identity;

	bool approximate; /* its last digits may differ from SQL's */
} Operand;

/* A group key or an aggregate. */
typedef struct Grouped
{
	Expr *expr;
	Operand *operand;
	OutputKind kind;
	VarId term;
	VarId count;
	VarId nans;
	int32 typmod;
	bool nothing_is_null; /* as in Output */
} Grouped;

typedef struct Translation
{
	Destination *destination;
	bool is_local;
	VarTable *vars;
	VarId unbound;
	List *sources;
	List *parameters;
	bool ignores_duplicates;

	/* The expression is evaluated on result rows only, so a term that does not fit is an error. */
	bool on_result_rows;

	/* Once grouping is done, these are all that an expression can refer to. */
	List *grouped;
} Translation;

/* translation.c */
extern Translation *translation_create(const Selection *selection);
extern bool translation_has_quirk(Translation *translation, Quirk quirk);
extern VarId translation_new_var(Translation *translation, const char *name);
extern SparqlExpr *translation_null(Translation *translation);
extern bool translation_has_errors(Translation *translation);
extern SparqlExpr *translation_or_false(Translation *translation, SparqlExpr *condition);
extern Source *translation_source(Translation *translation, Index relid);
extern const RdfColumn *translation_column(Translation *translation, const Var *var);
extern Slot *translation_slot(Translation *translation, const Var *var);
extern TermShape translation_shape(Translation *translation, const Var *var);
extern void translation_name_slot(Translation *translation, Slot *slot);
extern SparqlExpr *translation_read_slot(Translation *translation, Slot *slot);
extern Var *translation_as_column(Translation *translation, Expr *expr);
extern bool translation_is_outside_value(Expr *expr);
extern Const *translation_as_constant(Expr *expr);
extern int translation_key_number(Expr *expr);
extern SparqlExpr *translation_constant(Translation *translation, Term term);
extern SparqlExpr *translation_encode(Translation *translation, Expr *expr, EncodingKind kind,
									  const TermShape *shape);
extern SparqlExpr *translation_is_not_null(Translation *translation, Expr *expr);
extern List *translation_encode_array(Translation *translation, Expr *array, EncodingKind kind,
									  const TermShape *shape);

/* column.c */
extern Operand *column_operand(Translation *translation, const Var *var);
extern Operand *column_convert(Translation *translation, const Operand *term, Oid type,
							   int32 typmod, const char *name);
extern bool column_text_names_term(Translation *translation, const TermShape *shape);
extern SparqlExpr *column_guard(Translation *translation, const Operand *operand,
								SparqlExpr *value);
extern int column_scale(int32 typmod);
extern SparqlExpr *column_round(SparqlExpr *value, int scale);
extern SparqlExpr *column_key(Translation *translation, const Operand *operand);
extern SparqlExpr *column_local_value(SparqlExpr *term, NativeType type, bool canonical);

/* operand.c.  operand_translate() also gives those that have no value. */
extern Operand *operand_translate(Translation *translation, Expr *expr);
extern Operand *operand_value(Translation *translation, Expr *expr);
extern Operand *operand_of_outside_value(Translation *translation, Expr *expr);
extern Operand *operand_make(NativeType type, SparqlExpr *value, SparqlExpr *present);
extern Operand *operand_derive(Oid type, SparqlExpr *value, const Operand *a, const Operand *b);

extern Const *operand_parse_constant(Oid type, Oid collation, const char *text);
extern Operand *operand_error_if_null(Translation *translation, Operand *operand);

/* A call of an operator or a function. */
typedef struct Call
{
	Oid function;
	const char *name; /* of the operator or function if it is built in, else empty */
	List *args;
	Oid type;
	Oid collation;
} Call;

extern bool operand_is_mere_test(Translation *translation, const Operand *operand);
extern bool operand_read_call(Expr *expr, Call *call);

/* Each of these knows some of the functions. */
extern Operand *number_call(Translation *translation, const Call *call);
extern Operand *text_call(Translation *translation, const Call *call);
extern Operand *moment_call(Translation *translation, const Call *call);
extern Operand *accessor_call(Translation *translation, const Call *call);

/* A test is true or false as in SQL if "present" holds.  Otherwise it is not true. */
typedef struct Test
{
	SparqlExpr *holds;
	SparqlExpr *present;
} Test;

extern Test *test_make(SparqlExpr *holds, SparqlExpr *present);

/* accessor.c */
extern Test *accessor_test(Translation *translation, const Call *call);

/* condition.c: true just if the expression is true, or with "negated", just if it is false. */
extern SparqlExpr *condition_translate(Translation *translation, Expr *expr, bool negated);

/* compare.c */
#define NOT_EQUAL_STRATEGY (BTMaxStrategyNumber + 1)

extern int compare_strategy(Oid opno, Oid collation);
extern Test *compare_test(Translation *translation, int strategy, Expr *left, Expr *right,
						  Oid collation, bool negated);
extern Test *compare_list_test(Translation *translation, Expr *left, Expr *array);
extern bool compare_is_by_term(Translation *translation, const Operand *operand, Expr *other);
extern SparqlExpr *compare_key(Translation *translation, const Operand *operand, KeyKind kind);
extern bool compare_choose_keys(Translation *translation, const Operand *a, const Operand *b,
								KeyKind *a_key, KeyKind *b_key);

/* text.c */
typedef enum CaseRules
{
	CASE_ASCII,	 /* the C locale */
	CASE_SIMPLE, /* the C library: one character for another */
	CASE_FULL,	 /* ICU: as in SPARQL */
	CASE_TAILORED
} CaseRules;

extern CaseRules text_case_rules(Oid collation);
extern bool text_sorts_by_code_point(Oid collation);
extern bool text_is_deterministic(Oid collation);
extern bool text_can_be_sought(Translation *translation, Expr *expr);
extern char *text_constant(Expr *expr);
extern void text_append_to_regex(StringInfo regex, const char *character, int length);

/* match.c */
extern Test *match_call(Translation *translation, const Call *call);
extern Test *match_folded_equality(Translation *translation, Expr *left, Expr *right);

/* moment.c */
extern SparqlExpr *moment_read(const Operand *operand);
extern bool moment_unify(Expr **left, Expr **right);

/* infinity.c */
extern bool infinity_is_possible(Expr *expr);
extern SparqlExpr *infinity_mend_comparison(Translation *translation, SparqlExpr *test,
											int strategy, const Operand *left, Expr *right);

/* virtuoso.c */
extern SparqlExpr *virtuoso_has_datatype(SparqlExpr *term, Str datatype);
extern SparqlExpr *virtuoso_read_number(const Operand *operand, Datatype target);
extern SparqlExpr *virtuoso_read_moment(const Operand *operand);
extern SparqlExpr *virtuoso_node(SparqlExpr *term);
extern SparqlExpr *virtuoso_text_in(SparqlExpr *term, List *iris, List *texts);
extern SparqlExpr *virtuoso_seconds(SparqlExpr *moment);
extern SparqlExpr *virtuoso_moment(SparqlExpr *seconds);
extern SparqlExpr *virtuoso_lower_bound(const Operand *column, Const *constant);
extern SparqlExpr *virtuoso_export(SparqlExpr *value, NativeType type);
extern Pattern *virtuoso_mend_pattern(const Pattern *pattern);

/* source.c */
extern Source *source_create(const Member *member, int position);
extern const Pattern *source_query_body(const RdfTable *table, List **order);
extern Slot *source_add_slot(Source *source, const char *name, int kinds);
extern void source_add_required(Translation *translation, Source *source, List **patterns,
								List **filters);
extern Pattern *source_add_optional(Translation *translation, Source *source, Pattern *pattern);

/* unify.c */
typedef struct Unifier
{
	Translation *translation;
	List *sources;
	bool is_optional;
	List *values; /* VALUES patterns that stand for conditions */
} Unifier;

extern void unify_promote(Unifier *unifier, List *conditions);
extern List *unify_within(Unifier *unifier, List *conditions);
extern List *unify_with_outer(Unifier *unifier, List *conditions, bool share_rigid, Pattern **outer,
							  List **shared);
extern List *unify_constants(Unifier *unifier, List *conditions, bool allow_values);
extern bool unify_prefers_keys(Unifier *unifier, Expr *condition);
extern SparqlExpr *unify_key(Translation *translation, Var *column, KeyKind kind);

/* block.c */
extern Pattern *block_translate(Translation *translation, const JoinBlock *block, List *implied);

/* grouping.c */
extern Pattern *grouping_translate(Translation *translation, const Selection *selection,
								   Pattern *input);
extern bool grouping_ignores_duplicates(const Selection *selection);
extern List *grouping_implied_conditions(const Selection *selection);
extern const Grouped *grouping_find(Translation *translation, Expr *expr);

/* guard.c */

/* Might a parameter fail in a part that SQL can skip?  With "is_guarded", it can skip all. */
extern bool guard_is_needed(Node *exprs, bool is_guarded);

#endif
