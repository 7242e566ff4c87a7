/*
 * turtle_terms.h
 *	  Reads the terms and directives of Turtle and TriG, for the grammar in turtle.c.
 *
 * The window may move at every turtle_peek(), so terms are built in buffers.  Faults are raised.
 */
#ifndef FORMATS_TURTLE_TERMS_H
#define FORMATS_TURTLE_TERMS_H

#include "formats/reader_private.h"

#define TURTLE_END (-1)

typedef struct TurtleLexer
{
	Reader *reader;
	Input *input;
	struct prefixes_hash *prefixes;
	StringInfoData base;
	StringInfoData spare;
} TurtleLexer;

extern void turtle_lexer_init(TurtleLexer *lexer, Reader *reader);

/* Skips space and comments.  Returns the first byte of a token that the window holds whole. */
extern int turtle_peek(TurtleLexer *lexer);

extern bool turtle_accept(TurtleLexer *lexer, char punctuation);
extern void turtle_expect(TurtleLexer *lexer, char punctuation, const char *expected);
extern _Noreturn void turtle_fail(TurtleLexer *lexer, const char *expected);

/* Each of these returns false, having read nothing, if the next token starts no such thing. */
extern bool turtle_keyword(TurtleLexer *lexer, Str keyword, bool any_case);
extern bool turtle_directive(TurtleLexer *lexer);
extern bool turtle_iri(TurtleLexer *lexer, StringInfo buffer, Term *iri);
extern bool turtle_resource(TurtleLexer *lexer, StringInfo buffer, Term *iri_or_labelled_blank);

/* The literal lasts until the next token is read. */
extern bool turtle_literal(TurtleLexer *lexer, StringInfo buffer, Term *literal);

#endif
