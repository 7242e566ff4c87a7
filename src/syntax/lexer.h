/*
 * lexer.h
 *	  Tokens of SPARQL and SeRQL, the terms that they spell, and syntax errors.
 */
#ifndef SYNTAX_LEXER_H
#define SYNTAX_LEXER_H

#include "algebra/names.h"
#include "syntax/parser.h"

/* A token of one punctuation mark has that character as its kind. */
typedef enum TokenKind
{
	TOKEN_END = 256,
	TOKEN_WORD,			 /* a keyword; in SeRQL also a variable */
	TOKEN_VARIABLE,		 /* value: the name */
	TOKEN_IRI,			 /* value: what is between the brackets */
	TOKEN_PREFIXED_NAME, /* prefix, value: the local part */
	TOKEN_BLANK,		 /* value: the label */
	TOKEN_STRING,		 /* value: with escapes decoded */
	TOKEN_LANGUAGE,		 /* value: the tag */
	TOKEN_NUMBER,		 /* datatype; the text includes a sign */
	TOKEN_OR,
	TOKEN_AND,
	TOKEN_NOT_EQUAL,
	TOKEN_LESS_OR_EQUAL,
	TOKEN_GREATER_OR_EQUAL,
	TOKEN_DATATYPE_MARK,
	TOKEN_UNKNOWN
} TokenKind;

typedef struct Token
{
	int kind;
	Str text; /* as written */
	Str value;
	Str prefix;
	Datatype datatype;
} Token;

typedef struct Lexer
{
	Token token; /* the next one, not yet consumed */
	Str source;	 /* as given */
	Str text;	 /* a copy with \u escapes decoded, into which tokens and terms point */
	const char *subject;
	QueryLanguage language;
	Str base;
	PrefixLookup fallback_prefixes;
	NameMap *prefix_numbers; /* positions in "prefixes" */
	List *prefixes;
	List *used_prefixes;
	int service_depth;
	bool has_sought_wiki; /* and then: */
	bool suggests_wiki;
} Lexer;

/* "subject" is what the text is, for messages: "SPARQL query". */
extern void lexer_start(Lexer *lexer, Str text, const ParseOptions *options, const char *subject);
extern void lexer_advance(Lexer *lexer);

/* Goes back or forward to a token that starts at "position". */
extern void lexer_seek(Lexer *lexer, const char *position);

extern void lexer_expect(Lexer *lexer, char punctuation);
extern void lexer_expect_keyword(Lexer *lexer, const char *keyword);
extern void lexer_expect_end(Lexer *lexer);

/* Raises "expected X, found Y" at the next token. */
extern _Noreturn void lexer_expected(Lexer *lexer, const char *expected);

/* These raise an error at a position in the text.  The hint may be NULL. */
extern _Noreturn void lexer_error(Lexer *lexer, const char *position, const char *format, ...)
	pg_attribute_printf(3, 4);
extern _Noreturn void lexer_report(Lexer *lexer, const char *position, int sqlstate,
								   const char *problem, const char *hint);

/* The rest is in terms.c. */
extern void lexer_declare_prefix(Lexer *lexer, Str name, Str iri);

/* Each consumes what it names, or raises an error. */
extern Str lexer_take_iri_reference(Lexer *lexer);
extern Term lexer_take_iri(Lexer *lexer);
extern Str lexer_take_string(Lexer *lexer);

/* LIMIT and OFFSET, in either order; both may be absent. */
extern void lexer_take_slice(Lexer *lexer, int64 *offset, int64 *limit);

/* Consumes an IRI or a literal, if one is next. */
extern bool lexer_accept_term(Lexer *lexer, Term *term);

/* Consumes one of = != < <= > >=, if one is next. */
extern bool lexer_accept_comparison(Lexer *lexer, Builtin *comparison);

/* Checks the number of arguments, and gives IRI() its base.  "position" is for the error. */
extern SparqlExpr *lexer_make_call(Lexer *lexer, const char *position, Builtin builtin, List *args);

static inline const char *
lexer_position(const Lexer *lexer)
{
	return lexer->token.text.data;
}

static inline bool
lexer_at(const Lexer *lexer, int kind)
{
	return lexer->token.kind == kind;
}

static inline bool
lexer_at_iri(const Lexer *lexer)
{
	return lexer_at(lexer, TOKEN_IRI) || lexer_at(lexer, TOKEN_PREFIXED_NAME);
}

static inline bool
lexer_at_keyword(const Lexer *lexer, const char *keyword)
{
	return lexer_at(lexer, TOKEN_WORD) && str_spells(lexer->token.text, keyword);
}

static inline bool
lexer_accept(Lexer *lexer, int kind)
{
	if (!lexer_at(lexer, kind))
		return false;
	lexer_advance(lexer);
	return true;
}

static inline bool
lexer_accept_keyword(Lexer *lexer, const char *keyword)
{
	if (!lexer_at_keyword(lexer, keyword))
		return false;
	lexer_advance(lexer);
	return true;
}

#endif
