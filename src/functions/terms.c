/*
 * terms.c
 *	  The functions that test terms, take them apart and make them.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "functions/bodies.h"
#include "term/iri.h"

static bool
same_term(FunctionCall *call, Value *args, Value *result)
{
	return return_boolean(args[0].kind == args[1].kind &&
							  term_equal(value_term(&args[0]), value_term(&args[1])),
						  result);
}

static bool
is_iri(FunctionCall *call, Value *args, Value *result)
{
	return return_boolean(args[0].kind == VALUE_IRI, result);
}

static bool
is_blank(FunctionCall *call, Value *args, Value *result)
{
	return return_boolean(args[0].kind == VALUE_BLANK, result);
}

static bool
is_literal(FunctionCall *call, Value *args, Value *result)
{
	return return_boolean(args[0].term.kind == TERM_LITERAL, result);
}

static bool
is_numeric(FunctionCall *call, Value *args, Value *result)
{
	return return_boolean(value_is_numeric(&args[0]), result);
}

static bool
lexical_form(FunctionCall *call, Value *args, Value *result)
{
	return args[0].kind != VALUE_BLANK && return_string(value_term(&args[0])->text, result);
}

static bool
language(FunctionCall *call, Value *args, Value *result)
{
	return args[0].term.kind == TERM_LITERAL &&
		   return_string(args[0].kind == VALUE_LANG_STRING ? args[0].term.tag : STR(""), result);
}

static bool
datatype(FunctionCall *call, Value *args, Value *result)
{
	return args[0].term.kind == TERM_LITERAL &&
		   return_term(term_iri(term_datatype_iri(&args[0].term)), result);
}

static bool
make_iri(FunctionCall *call, Value *args, Value *result)
{
	Str iri;

	if (args[0].kind == VALUE_IRI)
		return return_term(args[0].term, result);
	if (args[0].kind != VALUE_STRING)
		return false;
	iri = iri_resolve(call->expr->term.text, args[0].term.text);
	return iri_is_valid(iri) && return_term(term_iri(iri), result);
}

static char *
append_hex(char *p, uint64 number)
{
	return p + hex_encode((const char *) &number, sizeof(number), p);
}

/* An update may store these nodes, so their labels must differ from those of any other query. */
static bool
make_blank(FunctionCall *call, Value *args, Value *result)
{
	FunctionEnv *env = call->env;
	char *label;
	char *p;

	if (call->nargs > 0 && args[0].kind != VALUE_STRING)
		return false;
	if (env->blank_prefix == 0 && !pg_strong_random(&env->blank_prefix, sizeof(uint64)))
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR), errmsg("could not generate random values"));

	label = palloc(1 + 3 * 2 * sizeof(uint64));
	label[0] = 'n';
	p = append_hex(label + 1, env->blank_prefix);
	if (call->nargs == 0)
		p = append_hex(p, env->blank_count++);
	else
		p = append_hex(append_hex(p, env->solution),
					   str_hash(args[0].term.text, env->blank_prefix));
	return return_term(term_blank(str_make(label, (int) (p - label))), result);
}

static bool
make_typed_literal(FunctionCall *call, Value *args, Value *result)
{
	return args[0].kind == VALUE_STRING && args[1].kind == VALUE_IRI &&
		   !str_equal(args[1].term.text, datatype_iri(DT_LANG_STRING)) &&
		   return_term(term_typed_literal(args[0].term.text, args[1].term.text), result);
}

static bool
make_lang_literal(FunctionCall *call, Value *args, Value *result)
{
	return args[0].kind == VALUE_STRING && args[1].kind == VALUE_STRING &&
		   language_tag_is_valid(args[1].term.text) &&
		   return_term(term_lang_literal(args[0].term.text, args[1].term.text), result);
}

static bool
make_uuid(FunctionCall *call, Value *args, Value *result)
{
	Datum uuid = DirectFunctionCall1(gen_random_uuid, (Datum) 0);
	char *text = DatumGetCString(DirectFunctionCall1(uuid_out, uuid));

	if (call->expr->builtin == FN_STRUUID)
		return return_string(str_from_cstring(text), result);
	return return_term(term_iri(str_from_cstring(psprintf("urn:uuid:%s", text))), result);
}

const FunctionBody term_bodies[BUILTIN_COUNT] = {
	[FN_SAME_TERM] = same_term,
	[FN_IS_IRI] = is_iri,
	[FN_IS_BLANK] = is_blank,
	[FN_IS_LITERAL] = is_literal,
	[FN_IS_NUMERIC] = is_numeric,
	[FN_STR] = lexical_form,
	[FN_LANG] = language,
	[FN_DATATYPE] = datatype,
	[FN_IRI] = make_iri,
	[FN_BNODE] = make_blank,
	[FN_STRDT] = make_typed_literal,
	[FN_STRLANG] = make_lang_literal,
	[FN_UUID] = make_uuid,
	[FN_STRUUID] = make_uuid,
};
