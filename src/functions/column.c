/*
 * column.c
 *	  The value that a term has in a SQL column, as an extension function.
 *
 * A call is written <urn:sparql_fdw:value>(term, type name [, type modifier [, column name]]).
 * It is named <urn:sparql_fdw:key> instead if the caller depends on the canonical term.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type_d.h"

#include "algebra/build.h"
#include "functions/bodies.h"
#include "functions/column.h"
#include "term/datum.h"

#define VALUE_IRI_TEXT STR(FDW_NS "value")
#define CANONICAL_IRI_TEXT STR(FDW_NS "key")

typedef struct ColumnType
{
	const char *name;
	Oid type;

	/* A lexical form of this datatype stands for the same value in the column. */
	Datatype shortcut;
} ColumnType;

/* Anyone may write such a call, so it reaches these types and no others. */
static const ColumnType column_types[] = {
	{"text", TEXTOID, DT_OTHER},		   {"boolean", BOOLOID, DT_BOOLEAN},
	{"smallint", INT2OID, DT_OTHER},	   {"integer", INT4OID, DT_OTHER},
	{"bigint", INT8OID, DT_OTHER},		   {"numeric", NUMERICOID, DT_DECIMAL},
	{"real", FLOAT4OID, DT_FLOAT},		   {"float8", FLOAT8OID, DT_DOUBLE},
	{"date", DATEOID, DT_OTHER},		   {"time", TIMEOID, DT_OTHER},
	{"timestamp", TIMESTAMPOID, DT_OTHER}, {"timestamptz", TIMESTAMPTZOID, DT_OTHER},
};

typedef struct ColumnCache
{
	ColumnCall call;
	Datatype shortcut;
	DatumConverter *converter;
} ColumnCache;

static const ColumnType *
find_type(Oid type)
{
	for (int i = 0; i < lengthof(column_types); i++)
	{
		if (column_types[i].type == type)
			return &column_types[i];
	}
	return NULL;
}

SparqlExpr *
column_call_make(const ColumnCall *call)
{
	const ColumnType *type = find_type(call->type);
	List *args;

	if (type == NULL)
		return NULL;

	args = list_make2(call->term, expr_string(str_from_cstring(type->name)));
	if (call->typmod >= 0 || call->column != NULL)
		args = lappend(args, expr_integer(call->typmod));
	if (call->column != NULL)
		args = lappend(args, expr_string(str_from_cstring(call->column)));
	return expr_extension(term_iri(call->canonical ? CANONICAL_IRI_TEXT : VALUE_IRI_TEXT), args);
}

static bool
read_typmod(const SparqlExpr *expr, int32 *typmod)
{
	Value value;

	value_from_term(&expr->term, &value);
	if (value.kind != VALUE_INTEGER || value.exact.big != NULL || value.exact.digits < -1 ||
		value.exact.digits > PG_INT32_MAX)
		return false;
	*typmod = (int32) value.exact.digits;
	return true;
}

bool
column_call_read(const SparqlExpr *expr, ColumnCall *call)
{
	int count = list_length(expr->args);
	const SparqlExpr *type_name;
	ListCell *cell;

	if (expr->kind != EXPR_EXTENSION || count < 2 || count > 4)
		return false;

	*call = (ColumnCall){.term = linitial(expr->args), .typmod = -1};
	call->canonical = str_equal(expr->term.text, CANONICAL_IRI_TEXT);
	if (!call->canonical && !str_equal(expr->term.text, VALUE_IRI_TEXT))
		return false;

	for_each_from(cell, expr->args, 1)
	{
		if (((SparqlExpr *) lfirst(cell))->kind != EXPR_CONSTANT)
			return false;
	}

	type_name = lsecond(expr->args);
	for (int i = 0; i < lengthof(column_types); i++)
	{
		if (str_equal(type_name->term.text, str_from_cstring(column_types[i].name)))
			call->type = column_types[i].type;
	}
	if (count > 2 && !read_typmod(lthird(expr->args), &call->typmod))
		return false;
	if (count > 3)
		call->column = str_to_cstring(((SparqlExpr *) lfourth(expr->args))->term.text);
	return OidIsValid(call->type);
}

static ColumnCache *
prepare_cache(FunctionCall *call)
{
	MemoryContext caller = MemoryContextSwitchTo(call->env->context);
	ColumnCache *cache = palloc(sizeof(ColumnCache));

	column_call_read(call->expr, &cache->call);
	cache->shortcut = cache->call.typmod < 0 ? find_type(cache->call.type)->shortcut : DT_OTHER;
	cache->converter = datum_converter(cache->call.type, cache->call.typmod);
	MemoryContextSwitchTo(caller);
	return cache;
}

/* Reads a plain numeral without the detour through a Datum. */
static bool
take_shortcut(Datatype datatype, Value *argument, Value *result)
{
	Term term;

	if (datatype == DT_OTHER || argument->term.kind != TERM_LITERAL ||
		argument->kind == VALUE_ILL_TYPED)
		return false;

	term = term_literal(value_term(argument)->text, datatype);
	value_from_term(&term, result);
	if (result->kind == VALUE_ILL_TYPED || result->kind == VALUE_OTHER)
		return false;

	/* Overflow, underflow and the sign of zero are for the long way to settle. */
	if ((result->kind == VALUE_FLOAT || result->kind == VALUE_DOUBLE) && !isnormal(result->real))
		return false;

	result->term.text = str_make(NULL, 0);
	return true;
}

static bool
column_value(FunctionCall *call, Value *args, Value *result)
{
	ColumnCache *cache = call->cache != NULL ? call->cache : (call->cache = prepare_cache(call));
	Datum datum;
	bool isnull;
	Term term;

	if (take_shortcut(cache->shortcut, &args[0], result))
		return true;

	if (cache->call.column != NULL)
		datum =
			datum_from_term(cache->converter, value_term(&args[0]), cache->call.column, &isnull);
	else if (!datum_try_from_term(cache->converter, value_term(&args[0]), &datum, &isnull))
		return false;

	term = datum_to_term(cache->converter, datum);
	value_from_term(&term, result);

	/* SQL has one zero, as far as equality goes. */
	if ((result->kind == VALUE_FLOAT || result->kind == VALUE_DOUBLE) && result->real == 0)
	{
		result->real = 0;
		result->term.text = str_make(NULL, 0);
	}
	return true;
}

bool
column_prepare(FunctionCall *call)
{
	ColumnCall column;

	if (!column_call_read(call->expr, &column))
		return false;
	call->body = column_value;
	call->nargs = 1;
	return true;
}
