/*
 * rdfterm_functions.c
 *	  The casts, accessors and constructors of rdfterm.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "term/datum.h"
#include "term/iri.h"
#include "term/rdfterm.h"

#define PG_GETARG_STR(n) str_from_varlena(PG_GETARG_DATUM(n))

/* For the type that the calling function returns, or else takes. */
static DatumConverter *
cached_converter(FmgrInfo *function, bool for_result)
{
	if (function->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(function->fn_mcxt);
		Oid *arguments;
		int count;
		Oid result = get_func_signature(function->fn_oid, &arguments, &count);

		function->fn_extra = datum_converter(for_result ? result : arguments[0], -1);
		MemoryContextSwitchTo(caller);
	}
	return function->fn_extra;
}

/* Every cast from rdfterm, and rdf.str(). */
PG_FUNCTION_INFO_V1(rdfterm_to_native);

Datum
rdfterm_to_native(PG_FUNCTION_ARGS)
{
	Term term = PG_GETARG_TERM(0);

	return datum_from_term(cached_converter(fcinfo->flinfo, true), &term, NULL, &fcinfo->isnull);
}

PG_FUNCTION_INFO_V1(rdfterm_from_native);

Datum
rdfterm_from_native(PG_FUNCTION_ARGS)
{
	Term term = datum_to_term(cached_converter(fcinfo->flinfo, false), PG_GETARG_DATUM(0));

	PG_RETURN_TERM(&term);
}

PG_FUNCTION_INFO_V1(rdfterm_lang);

Datum
rdfterm_lang(PG_FUNCTION_ARGS)
{
	Term term = PG_GETARG_TERM(0);
	Str language = term.datatype == DT_LANG_STRING ? term.tag : STR("");

	if (term.kind != TERM_LITERAL)
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text_with_len(language.data, language.len));
}

PG_FUNCTION_INFO_V1(rdfterm_datatype);

Datum
rdfterm_datatype(PG_FUNCTION_ARGS)
{
	Term term = PG_GETARG_TERM(0);
	Term datatype = term_iri(term_datatype_iri(&term));

	if (term.kind != TERM_LITERAL)
		PG_RETURN_NULL();
	return datum_from_term(cached_converter(fcinfo->flinfo, true), &datatype, NULL,
						   &fcinfo->isnull);
}

PG_FUNCTION_INFO_V1(rdfterm_is_iri);

Datum
rdfterm_is_iri(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(PG_GETARG_TERM(0).kind == TERM_IRI);
}

PG_FUNCTION_INFO_V1(rdfterm_is_blank);

Datum
rdfterm_is_blank(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(PG_GETARG_TERM(0).kind == TERM_BLANK);
}

PG_FUNCTION_INFO_V1(rdfterm_is_literal);

Datum
rdfterm_is_literal(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(PG_GETARG_TERM(0).kind == TERM_LITERAL);
}

PG_FUNCTION_INFO_V1(rdfterm_iri);

Datum
rdfterm_iri(PG_FUNCTION_ARGS)
{
	Term term = term_iri(PG_GETARG_STR(0));

	iri_check(term.text);
	PG_RETURN_TERM(&term);
}

/* An IRI, with or without brackets, or a name such as xsd:date. */
static Str
read_datatype(Str name)
{
	Str expanded = datatype_expand_name(name);

	if (expanded.len > 0)
		return expanded;
	if (str_starts_with(name, STR("<")) && str_ends_with(name, STR(">")))
		name = str_make(name.data + 1, name.len - 2);
	iri_check(name);
	return name;
}

PG_FUNCTION_INFO_V1(rdfterm_literal);

Datum
rdfterm_literal(PG_FUNCTION_ARGS)
{
	Str language = PG_ARGISNULL(1) ? STR("") : PG_GETARG_STR(1);
	Str datatype = datatype_iri(language.len > 0 ? DT_LANG_STRING : DT_STRING);
	Term term;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	if (!PG_ARGISNULL(2))
		datatype = read_datatype(PG_GETARG_STR(2));
	if ((language.len > 0) != (datatype_from_iri(datatype) == DT_LANG_STRING))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				language.len > 0 ? errmsg("a literal cannot have both a language and a datatype") :
								   errmsg("a literal of type rdf:langString needs a language"));
	if (language.len > 0 && !language_tag_is_valid(language))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid language tag \"%s\"", str_abbreviate(language)),
				errhint("Language tags look like \"en\" or \"pt-BR\"."));

	term = language.len > 0 ? term_lang_literal(PG_GETARG_STR(0), language) :
							  term_typed_literal(PG_GETARG_STR(0), datatype);
	PG_RETURN_TERM(&term);
}
