/*
 * accessor.c
 *	  The rdf.* accessors of rdfterm, and its casts.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language_d.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

#include "fdw/pushdown/translation.h"

/* Only a superuser can make a C function, so its symbol says what it is, whatever its name. */
static const char *
function_symbol(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	const char *symbol = "";
	bool isnull;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	if (((Form_pg_proc) GETSTRUCT(tuple))->prolang == ClanguageId)
		symbol = TextDatumGetCString(SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &isnull));
	ReleaseSysCache(tuple);
	return symbol;
}

/* For the accessors that give NULL unless the term is a literal. */
static Operand *
literal_part(const Operand *term, SparqlExpr *value)
{
	SparqlExpr *is_literal = expr_call1(FN_IS_LITERAL, term->term);

	return operand_make(NATIVE_TEXT, value, sparql_both(term->present, is_literal));
}

static Operand *
kind_test(const Operand *term, Builtin test)
{
	return operand_derive(BOOLOID, expr_call1(test, term->term), term, NULL);
}

Operand *
accessor_call(Translation *translation, const Call *call)
{
	const char *symbol;
	Operand *term;

	if (list_length(call->args) != 1 ||
		datum_native_type(exprType(linitial(call->args))) != NATIVE_RDFTERM)
		return NULL;
	term = operand_value(translation, linitial(call->args));
	if (term == NULL || term->term == NULL)
		return NULL;

	symbol = function_symbol(call->function);
	if (strcmp(symbol, "rdfterm_to_native") == 0)
	{
		/* Some cast may fail where the column is of no one type, and must then be seen to. */
		if (datum_native_type(call->type) != NATIVE_TEXT && term->shape.datatype == NULL)
			return NULL;
		return column_convert(translation, term, call->type, -1, NULL);
	}
	if (strcmp(symbol, "rdfterm_lang") == 0)
		return literal_part(term, expr_call1(FN_LCASE, expr_call1(FN_LANG, term->term)));
	if (strcmp(symbol, "rdfterm_datatype") == 0)
		return literal_part(term, expr_call1(FN_STR, expr_call1(FN_DATATYPE, term->term)));
	if (strcmp(symbol, "rdfterm_is_iri") == 0)
		return kind_test(term, FN_IS_IRI);
	if (strcmp(symbol, "rdfterm_is_blank") == 0)
		return kind_test(term, FN_IS_BLANK);
	if (strcmp(symbol, "rdfterm_is_literal") == 0)
		return kind_test(term, FN_IS_LITERAL);
	return NULL;
}
