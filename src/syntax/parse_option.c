/*
 * parse_option.c
 *	  The fragments of SPARQL in which options and arguments are written.
 */
#include "postgres.h"

#include "syntax/grammar.h"

Term
parse_iri(Str text, const ParseOptions *options)
{
	Lexer lexer;
	Term iri;

	lexer_start(&lexer, text, options, "IRI");
	iri = lexer_take_iri(&lexer);
	lexer_expect_end(&lexer);
	return iri;
}

PropertyPath *
parse_path(Str text, const ParseOptions *options)
{
	Lexer lexer;
	Parser parser = {.lexer = &lexer};
	PropertyPath *path;

	lexer_start(&lexer, text, options, "property path");
	path = grammar_path(&parser);
	lexer_expect_end(&lexer);
	return path;
}

QueryLanguage
parse_language_name(const char *name)
{
	if (pg_strcasecmp(name, "sparql") == 0)
		return LANGUAGE_SPARQL;
	if (pg_strcasecmp(name, "serql") == 0)
		return LANGUAGE_SERQL;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("unknown query language \"%s\"", name),
			errhint("The languages are \"sparql\" and \"serql\"."));
}
