/*
 * encoding.h
 *	  What is known of the terms in a column, and SQL values as the terms that a request carries.
 */
#ifndef FDW_PUSHDOWN_ENCODING_H
#define FDW_PUSHDOWN_ENCODING_H

#include "term/datum.h"

#define KINDS_BLANK (1 << TERM_BLANK)
#define KINDS_IRI (1 << TERM_IRI)
#define KINDS_LITERAL (1 << TERM_LITERAL)
#define KINDS_NODE (KINDS_BLANK | KINDS_IRI)
#define KINDS_ANY (KINDS_NODE | KINDS_LITERAL)

typedef struct TermShape
{
	int kinds;
	const char *language; /* that all have, or NULL */
	const char *datatype; /* likewise */
} TermShape;

/* DT_OTHER if it is not known, or not known by number. */
extern Datatype shape_datatype(const TermShape *shape);

typedef enum EncodingKind
{
	ENCODE_VALUE,  /* a literal that SPARQL's operators treat as SQL's do the value */
	ENCODE_TERM,   /* the one term of the shape that a text or an rdfterm stands for */
	ENCODE_LEXICAL /* the text of an rdfterm */
} EncodingKind;

typedef struct Encoding
{
	EncodingKind kind;
	Oid type;
	TermShape shape;
	bool is_local;
} Encoding;

/*
 * The value is not NULL, and the term may point into it.  If the shape has no term for the value,
 * the result is encoding_nothing().
 */
extern Term encoding_apply(const Encoding *encoding, Datum value);

/* The distinct terms of an array's elements, but for NULLs and infinite times: a list of Term. */
extern List *encoding_apply_to_array(const Encoding *encoding, Datum array);

/* Would an endpoint compute with this value as PostgreSQL does, and does it equal itself? */
extern bool encoding_is_ordinary(const Encoding *encoding, Datum value);

/* Would every parser read the term back? */
extern bool encoding_is_writable(const Term *term);

/* An IRI that no graph holds. */
extern Term encoding_nothing(void);

/* The IRI that stands for a parameter until execution, and its number or -1. */
extern Term encoding_placeholder(int number);
extern int encoding_placeholder_number(const Term *term);

/* Has it more digits than every endpoint can compute with? */
extern bool encoding_is_long_numeral(const Term *term);

#endif
