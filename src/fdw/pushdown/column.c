/*
 * column.c
 *	  The value of a column, as an expression of its term.  This follows term/datum.h.
 *
 * There the lexical form decides, so that "42" is a number in a numeric column.  Only where the
 * column's datatype is known can the term stand for its own value.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "datatype/timestamp.h"
#include "utils/lsyscache.h"

#include "fdw/pushdown/translation.h"
#include "functions/column.h"

/* An endpoint's decimals may have no more digits after the point. */
#define MAX_ROUNDING_SCALE 9

static Oid
type_oid(NativeType type)
{
	static const Oid oids[] = {
		[NATIVE_TEXT] = TEXTOID,		   [NATIVE_BOOLEAN] = BOOLOID,
		[NATIVE_INT2] = INT2OID,		   [NATIVE_INT4] = INT4OID,
		[NATIVE_INT8] = INT8OID,		   [NATIVE_NUMERIC] = NUMERICOID,
		[NATIVE_FLOAT4] = FLOAT4OID,	   [NATIVE_FLOAT8] = FLOAT8OID,
		[NATIVE_DATE] = DATEOID,		   [NATIVE_TIME] = TIMEOID,
		[NATIVE_TIMESTAMP] = TIMESTAMPOID, [NATIVE_TIMESTAMPTZ] = TIMESTAMPTZOID,
	};

	return type < lengthof(oids) ? oids[type] : InvalidOid;
}

SparqlExpr *
column_local_value(SparqlExpr *term, NativeType type, bool canonical)
{
	ColumnCall call = {.term = term, .type = type_oid(type), .typmod = -1, .canonical = canonical};

	return column_call_make(&call);
}

/* Is there just one term of this shape for each text? */
bool
column_text_names_term(Translation *translation, const TermShape *shape)
{
	if ((shape->kinds & KINDS_LITERAL) == 0)
		return true;

	/* An endpoint may hold en-GB apart from en-gb. */
	if (shape->language != NULL)
		return translation->is_local || strchr(shape->language, '-') == NULL;
	if (shape->datatype == NULL || shape_datatype(shape) == DT_LANG_STRING)
		return false;
	if (translation->is_local)
		return true;

	/* There sameTerm() is false for a vocabulary's own datatypes too, unless it stands alone. */
	if (translation_has_quirk(translation, QUIRK_TYPED_STRINGS))
		return false;

	/* Many match the literals of other XML Schema types by value. */
	return shape_datatype(shape) == DT_STRING ||
		   !str_starts_with(str_from_cstring(shape->datatype), STR(XSD_NS));
}

static void
read_text(Translation *translation, Operand *operand)
{
	SparqlExpr *term = operand->term;
	SparqlExpr *text = expr_call1(FN_STR, term);

	if (shape_datatype(&operand->shape) == DT_STRING &&
		!translation_has_quirk(translation, QUIRK_TYPED_STRINGS))
		operand->value = term;
	else if ((operand->shape.kinds & KINDS_BLANK) == 0)
		operand->value = text;
	else if (translation->is_local)
		operand->value = column_local_value(term, NATIVE_TEXT, false);
	else
	{
		/* The rest of the label is made up when the response is read. */
		operand->value = sparql_if(expr_call1(FN_IS_BLANK, term), sparql_text("_:"), text);
		operand->identity = sparql_if(expr_call1(FN_IS_BLANK, term), term, text);
	}
}

/* The scale in a type modifier of numeric: eleven bits with a sign. */
int
column_scale(int32 typmod)
{
	return (((typmod - VARHDRSZ) & 0x7FF) ^ 0x400) - 0x400;
}

/* SQL rounds halves away from zero, where SPARQL's ROUND() goes upwards. */
SparqlExpr *
column_round(SparqlExpr *value, int scale)
{
	SparqlExpr *size = expr_call1(FN_ABS, value);
	SparqlExpr *sign =
		sparql_if(expr_call2(FN_LESS, value, expr_integer(0)), expr_integer(-1), expr_integer(1));

	if (scale < 0 || scale > MAX_ROUNDING_SCALE)
		return NULL;

	if (scale > 0)
		size =
			expr_call2(FN_MULTIPLY, size, sparql_literal(psprintf("1%0*d", scale, 0), DT_INTEGER));
	size = expr_call1(FN_FLOOR, expr_call2(FN_ADD, size, sparql_literal("0.5", DT_DECIMAL)));
	if (scale > 0)
		size =
			expr_call2(FN_DIVIDE, size, sparql_literal(psprintf("1%0*d.0", scale, 0), DT_DECIMAL));
	return expr_call2(FN_MULTIPLY, sign, size);
}

static SparqlExpr *
read_exact_number(Translation *translation, Operand *operand, int32 typmod)
{
	SparqlExpr *term = operand->term;
	SparqlExpr *text = expr_call1(FN_STR, term);
	Datatype datatype = shape_datatype(&operand->shape);
	int scale = typmod < 0 ? 0 : column_scale(typmod);
	SparqlExpr *value = term;

	if (datatype_is_integer(datatype))
		return scale >= 0 ? term : NULL;

	if (datatype != DT_DECIMAL && translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))
	{
		value = virtuoso_read_number(operand, DT_DECIMAL);
		operand->nan = NULL;
	}
	else if (datatype != DT_DECIMAL)
	{
		/* A numeral with an exponent is not a decimal's, and nor are NaN and the infinities. */
		SparqlExpr *real = sparql_cast(DT_DOUBLE, text);

		value = sparql_call3(FN_COALESCE, sparql_cast(DT_DECIMAL, text),
							 sparql_cast(DT_DECIMAL, real), real);
		if (operand->shape.datatype == NULL)
			value = sparql_if(sparql_has_datatype(term, datatype_iri(DT_INTEGER)), term, value);
	}

	return typmod < 0 ? value : column_round(value, scale);
}

static SparqlExpr *
read_float(Translation *translation, Operand *operand)
{
	Datatype datatype = operand->type == NATIVE_FLOAT4 ? DT_FLOAT : DT_DOUBLE;

	/* There NaN equals every number, so something else must take its place in comparisons. */
	if (translation_has_quirk(translation, QUIRK_ROUNDS_DOUBLES))
	{
		SparqlExpr *value = virtuoso_read_number(operand, DT_DOUBLE);

		if (datatype == DT_FLOAT)
			return NULL;
		return operand->nan ? sparql_if(operand->nan, sparql_literal("1e308", DT_DOUBLE), value) :
							  value;
	}
	if (shape_datatype(&operand->shape) == datatype)
		return operand->term;
	return sparql_cast(datatype, expr_call1(FN_STR, operand->term));
}

static SparqlExpr *
read_at_endpoint(Translation *translation, Operand *operand, int32 typmod)
{
	if (type_is_exact(operand->type))
		return read_exact_number(translation, operand, typmod);
	if (type_is_float(operand->type))
		return read_float(translation, operand);
	if (operand->type == NATIVE_BOOLEAN)
		return sparql_if(sparql_call3(FN_IN, expr_call1(FN_STR, operand->term), sparql_text("true"),
									  sparql_text("1")),
						 expr_boolean(true), expr_boolean(false));
	if (!type_is_moment(operand->type) || (typmod >= 0 && typmod < MAX_TIMESTAMP_PRECISION))
		return NULL;
	return translation_has_quirk(translation, QUIRK_DATE_ORDER) ? virtuoso_read_moment(operand) :
																  moment_read(operand);
}

static bool
may_be_nan(const Operand *operand)
{
	Datatype datatype = shape_datatype(&operand->shape);

	return (operand->type == NATIVE_NUMERIC || type_is_float(operand->type)) &&
		   !datatype_is_integer(datatype) && datatype != DT_DECIMAL;
}

/* Keeps NULL away from functions that would fail the whole query on it. */
SparqlExpr *
column_guard(Translation *translation, const Operand *operand, SparqlExpr *value)
{
	if (operand->present == NULL || value->kind == EXPR_VARIABLE ||
		translation_has_errors(translation))
		return value;
	return sparql_if(operand->present, value, expr_integer(0));
}

/* Converts a term to a type.  "name" is for the error if it does not fit, and may be NULL. */
Operand *
column_convert(Translation *translation, const Operand *term, Oid type, int32 typmod,
			   const char *name)
{
	Operand *operand = operand_make(datum_native_type(type), NULL, term->present);

	getBaseTypeAndTypmod(type, &typmod);
	operand->term = term->term;
	operand->shape = term->shape;
	if (may_be_nan(operand))
		operand->nan = expr_call2(FN_EQUAL, expr_call1(FN_STR, operand->term), sparql_text("NaN"));

	if (operand->type == NATIVE_RDFTERM)
		operand->value = operand->term;
	else if (operand->type == NATIVE_TEXT)
		read_text(translation, operand);
	else if (translation->is_local)
	{
		ColumnCall call = {
			.term = operand->term, .type = type_oid(operand->type), .typmod = typmod};

		call.column = translation->on_result_rows ? name : NULL;
		operand->value = column_call_make(&call);
	}
	else if ((operand->value = read_at_endpoint(translation, operand, typmod)) != NULL)
		operand->value = column_guard(translation, operand, operand->value);
	return operand;
}

Operand *
column_operand(Translation *translation, const Var *var)
{
	const RdfColumn *column = translation_column(translation, var);
	bool null_on_error = translation_source(translation, var->varno)->table->null_on_error;
	Slot *slot = translation_slot(translation, var);
	Operand term = {.shape = translation_shape(translation, var)};
	Operand *operand;

	term.term = translation_read_slot(translation, slot);
	term.present = slot->bound ? NULL : expr_call1(FN_BOUND, term.term);
	operand = column_convert(translation, &term, column->type, column->typmod,
							 null_on_error ? NULL : column->name);
	if (!null_on_error)
		return operand;

	/* Which terms are NULL is now part of the answer, and only the local engine knows it. */
	if (getBaseType(column->type) != column->type)
		return NULL;
	if (operand->type == NATIVE_TEXT || operand->type == NATIVE_RDFTERM)
		return column->typmod < 0 ? operand : NULL;
	if (!translation->is_local || operand->value == NULL)
		return NULL;

	operand->term = NULL;
	operand->present = sparql_is_present(operand->value);
	if (operand->nan != NULL)
		operand->nan = expr_call2(FN_NOT_EQUAL, operand->value, operand->value);
	return operand;
}

static SparqlExpr *
local_key(const Operand *operand)
{
	ColumnCall call;

	if (column_call_read(operand->value, &call) && call.type == type_oid(operand->type))
	{
		call.canonical = true;
		return column_call_make(&call);
	}
	return column_local_value(operand->value, operand->type, true);
}

/* A term that is the same for two rows just if the values are equal in SQL. */
SparqlExpr *
column_key(Translation *translation, const Operand *operand)
{
	SparqlExpr *value = operand->value;

	if (value == NULL || operand->approximate)
		return NULL;
	if (operand->type == NATIVE_TEXT)
		return operand->identity != NULL ? operand->identity : value;
	if (operand->type == NATIVE_RDFTERM)
	{
		if ((operand->shape.kinds & KINDS_LITERAL) != 0 &&
			translation_has_quirk(translation, QUIRK_TYPED_STRINGS))
			return NULL;
		return value;
	}
	if (translation->is_local)
		return local_key(operand);

	/* Where terms are matched by value any will do, but for a computed 7 and 7.0. */
	if (translation_has_quirk(translation, QUIRK_EQUALITY_REPLACES))
	{
		if (type_is_exact(operand->type) && value->kind != EXPR_VARIABLE)
			return sparql_cast(type_is_integer(operand->type) ? DT_INTEGER : DT_DECIMAL, value);
		return type_is_float(operand->type) ? NULL : value;
	}

	/* A cast may hand back its argument as it is, but a sum is always in canonical form. */
	if (type_is_integer(operand->type))
		return expr_call2(FN_ADD, sparql_cast(DT_INTEGER, value), expr_integer(0));
	if (operand->type == NATIVE_NUMERIC)
		return expr_call2(FN_ADD, value, sparql_literal("0.0", DT_DECIMAL));
	if (type_is_float(operand->type))
		return expr_call2(FN_ADD, value, expr_integer(0));

	/* SPARQL 1.1 cannot move a time to another zone, so timestamps have no such term. */
	return operand->type == NATIVE_BOOLEAN || operand->type == NATIVE_DATE ? value : NULL;
}
