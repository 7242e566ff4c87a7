/*
 * accessor.c
 *	  The rdf.* accessors of rdfterm, and its casts.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language_d.h"
#include "catalog/pg_proc.h"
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

/* NULL unless it is a function of one term. */
static Operand *
term_argument(Translation *translation, const Call *call)
{
	Operand *term;

	if (list_length(call->args) != 1 ||
		datum_native_type(exprType(linitial(call->args))) != NATIVE_RDFTERM)
		return NULL;
	term = operand_value(translation, linitial(call->args));
	return term != NULL && term->term != NULL ? term : NULL;
}

static SparqlExpr *
datatype_text(Translation *translation, SparqlExpr *term)
{
	SparqlExpr *text = expr_call1(FN_STR, expr_call1(FN_DATATYPE, term));

	if (!translation_has_quirk(translation, QUIRK_LANGUAGE_DATATYPE))
		return text;
	return sparql_if(expr_call2(FN_GREATER, expr_call1(FN_LANG, term), sparql_text("")),
					 sparql_text(RDF_NS "langString"), text);
}

Operand *
accessor_call(Translation *translation, const Call *call)
{
	Operand *term = term_argument(translation, call);
	const char *symbol = term != NULL ? function_symbol(call->function) : "";

	if (strcmp(symbol, "rdfterm_to_native") == 0)
	{
		/* Among terms of any datatype a cast is likely to fail, and SQL must then say so. */
		if (datum_native_type(call->type) != NATIVE_TEXT && term->shape.datatype == NULL)
			return NULL;
		return column_convert(translation, term, call->type, -1, NULL);
	}
	if (strcmp(symbol, "rdfterm_lang") == 0)
		return literal_part(term, expr_call1(FN_LCASE, expr_call1(FN_LANG, term->term)));
	if (strcmp(symbol, "rdfterm_datatype") == 0)
		return literal_part(term, datatype_text(translation, term->term));
	return NULL;
}

Test *
accessor_test(Translation *translation, const Call *call)
{
	Operand *term = term_argument(translation, call);
	const char *symbol = term != NULL ? function_symbol(call->function) : "";

	if (strcmp(symbol, "rdfterm_is_iri") == 0)
		return test_make(expr_call1(FN_IS_IRI, term->term), term->present);
	if (strcmp(symbol, "rdfterm_is_blank") == 0)
		return test_make(expr_call1(FN_IS_BLANK, term->term), term->present);
	if (strcmp(symbol, "rdfterm_is_literal") == 0)
		return test_make(expr_call1(FN_IS_LITERAL, term->term), term->present);
	return NULL;
}
