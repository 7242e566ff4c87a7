/*
 * terms.c
 *	  From tokens to terms: prefixes, relative IRIs and literals.
 */
#include "postgres.h"

#include "algebra/build.h"
#include "syntax/lexer.h"
#include "syntax/wiki.h"
#include "term/chars.h"
#include "term/iri.h"

typedef struct DeclaredPrefix
{
	Prefix prefix;
	bool used;
	bool is_fallback;
} DeclaredPrefix;

void
lexer_declare_prefix(Lexer *lexer, Str name, Str iri)
{
	DeclaredPrefix *declared = palloc(sizeof(DeclaredPrefix));

	*declared = (DeclaredPrefix){.prefix = {name, iri}};
	if (lexer->prefix_numbers == NULL)
		lexer->prefix_numbers = names_create();
	names_set(lexer->prefix_numbers, name, list_length(lexer->prefixes));
	lexer->prefixes = lappend(lexer->prefixes, declared);
}

static void
declare_fallback_prefix(Lexer *lexer, Str name)
{
	Str iri;

	if (lexer->fallback_prefixes == NULL || !lexer->fallback_prefixes(name, &iri))
		lexer_report(lexer, lexer_position(lexer), ERRCODE_SYNTAX_ERROR,
					 psprintf("prefix \"%.*s:\" is not declared", name.len, name.data),
					 lexer->language == LANGUAGE_SERQL ?
						 "Declare it with USING NAMESPACE, or add it to the table rdf.prefixes." :
						 "Declare it with PREFIX, or add it to the table rdf.prefixes.");
	lexer_declare_prefix(lexer, name, iri);
	((DeclaredPrefix *) llast(lexer->prefixes))->is_fallback = true;
}

static bool
is_in_wiki_service(Lexer *lexer)
{
	if (lexer->service_depth == 0)
		return false;
	if (!lexer->has_sought_wiki)
		lexer->suggests_wiki = wiki_is_suggested(lexer->text);
	lexer->has_sought_wiki = true;
	return lexer->suggests_wiki;
}

static Str
find_namespace(Lexer *lexer, Str name)
{
	int number = lexer->prefix_numbers ? names_find(lexer->prefix_numbers, name) : NAME_NOT_FOUND;
	DeclaredPrefix *declared;

	if (number == NAME_NOT_FOUND)
	{
		number = list_length(lexer->prefixes);
		declare_fallback_prefix(lexer, name);
	}
	declared = list_nth(lexer->prefixes, number);
	if (!declared->used)
		lexer->used_prefixes = lappend(lexer->used_prefixes, &declared->prefix);
	declared->used = true;
	if (declared->is_fallback && is_in_wiki_service(lexer))
		return wiki_namespace(&declared->prefix);
	return declared->prefix.iri;
}

static Str
expand_prefixed_name(Lexer *lexer)
{
	Str namespace = find_namespace(lexer, lexer->token.prefix);
	Str local = lexer->token.value;
	int size = namespace.len + local.len + 1;
	StringInfoData iri = {.data = palloc(size), .maxlen = size};

	appendBinaryStringInfo(&iri, namespace.data, namespace.len);
	chars_append_local(&iri, local);
	return str_make(iri.data, iri.len);
}

Str
lexer_take_iri_reference(Lexer *lexer)
{
	Str iri;

	if (!lexer_at(lexer, TOKEN_IRI))
		lexer_expected(lexer, "an IRI in angle brackets");
	iri = iri_resolve(lexer->base, lexer->token.value);
	lexer_advance(lexer);
	return iri;
}

Term
lexer_take_iri(Lexer *lexer)
{
	Str iri;

	if (lexer_at(lexer, TOKEN_IRI))
		return term_iri(lexer_take_iri_reference(lexer));
	if (!lexer_at(lexer, TOKEN_PREFIXED_NAME))
		lexer_expected(lexer, "an IRI, as <iri> or prefix:name");
	iri = expand_prefixed_name(lexer);
	lexer_advance(lexer);
	return term_iri(iri);
}

Str
lexer_take_string(Lexer *lexer)
{
	Str string = lexer->token.value;

	if (!lexer_accept(lexer, TOKEN_STRING))
		lexer_expected(lexer, "a string");
	return string;
}

static int64
take_count(Lexer *lexer)
{
	Str digits = lexer->token.text;
	int64 count = 0;
	int i = lexer->language == LANGUAGE_SERQL && digits.data[0] == '+' ? 1 : 0;

	if (!lexer_at(lexer, TOKEN_NUMBER) || lexer->token.datatype != DT_INTEGER ||
		!chars_is_digit(digits.data[i]))
		lexer_expected(lexer, "a whole number without a sign");
	for (; i < digits.len; i++)
		count = count > SLICE_MAX / 10 ? SLICE_MAX : count * 10 + (digits.data[i] - '0');
	lexer_advance(lexer);
	return count;
}

void
lexer_take_slice(Lexer *lexer, int64 *offset, int64 *limit)
{
	*limit = lexer_accept_keyword(lexer, "LIMIT") ? take_count(lexer) : NO_LIMIT;
	*offset = lexer_accept_keyword(lexer, "OFFSET") ? take_count(lexer) : 0;
	if (*limit == NO_LIMIT && lexer_accept_keyword(lexer, "LIMIT"))
		*limit = take_count(lexer);
}

static Term
take_quoted_literal(Lexer *lexer)
{
	Str lexical = lexer_take_string(lexer);
	Str language = lexer->token.value;
	const char *position;
	Str datatype;

	if (lexer_accept(lexer, TOKEN_LANGUAGE))
		return term_lang_literal(lexical, language);
	if (!lexer_accept(lexer, TOKEN_DATATYPE_MARK))
		return term_literal(lexical, DT_STRING);
	position = lexer_position(lexer);
	datatype = lexer_take_iri(lexer).text;
	if (datatype.len == 0)
		lexer_error(lexer, position, "expected the IRI of a datatype, found an empty one");
	return term_typed_literal(lexical, datatype);
}

bool
lexer_accept_term(Lexer *lexer, Term *term)
{
	if (lexer_at_iri(lexer))
		*term = lexer_take_iri(lexer);
	else if (lexer_at(lexer, TOKEN_STRING))
		*term = take_quoted_literal(lexer);
	else if (lexer_at(lexer, TOKEN_NUMBER))
	{
		*term = term_literal(lexer->token.text, lexer->token.datatype);
		lexer_advance(lexer);
	}
	else if (lexer_accept_keyword(lexer, "true"))
		*term = term_literal(STR("true"), DT_BOOLEAN);
	else if (lexer_accept_keyword(lexer, "false"))
		*term = term_literal(STR("false"), DT_BOOLEAN);
	else
		return false;
	return true;
}

bool
lexer_accept_comparison(Lexer *lexer, Builtin *comparison)
{
	switch (lexer->token.kind)
	{
		case '=':
			*comparison = FN_EQUAL;
			break;
		case TOKEN_NOT_EQUAL:
			*comparison = FN_NOT_EQUAL;
			break;
		case '<':
			*comparison = FN_LESS;
			break;
		case TOKEN_LESS_OR_EQUAL:
			*comparison = FN_LESS_OR_EQUAL;
			break;
		case '>':
			*comparison = FN_GREATER;
			break;
		case TOKEN_GREATER_OR_EQUAL:
			*comparison = FN_GREATER_OR_EQUAL;
			break;
		default:
			return false;
	}
	lexer_advance(lexer);
	return true;
}

SparqlExpr *
lexer_make_call(Lexer *lexer, const char *position, Builtin builtin, List *args)
{
	int count = list_length(args);
	SparqlExpr *call;
	int least = builtin_min_args(builtin);
	int most = builtin_max_args(builtin);

	if (count < least || count > most)
		lexer_error(lexer, position, "expected %s%d argument%s for %s, found %d",
					least < most ? psprintf("%d or ", least) : "", most, most == 1 ? "" : "s",
					builtin_name(builtin), count);
	call = expr_call(builtin, args);
	if (builtin == FN_IRI && lexer->base.len > 0)
		call->term = term_iri(lexer->base);
	return call;
}
