/*
 * term.h
 *	  RDF terms in memory.
 */
#ifndef TERM_TERM_H
#define TERM_TERM_H

#include "lib/stringinfo.h"

#include "term/str.h"

#define RDF_NS "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define FDW_NS "urn:sparql_fdw:" /* this extension's own functions and placeholders */
#define RDFS_NS "http://www.w3.org/2000/01/rdf-schema#"
#define OWL_NS "http://www.w3.org/2002/07/owl#"
#define XSD_NS "http://www.w3.org/2001/XMLSchema#"

/* In ORDER BY order.  The numbers are stored on disk. */
typedef enum TermKind
{
	TERM_UNBOUND = 0,
	TERM_BLANK = 1,
	TERM_IRI = 2,
	TERM_LITERAL = 3
} TermKind;

/* The datatypes known by number.  The numbers are stored on disk: only append. */
typedef enum Datatype
{
	DT_OTHER = 0,
	DT_STRING,
	DT_LANG_STRING,
	DT_BOOLEAN,
	DT_INTEGER,
	DT_DECIMAL,
	DT_FLOAT,
	DT_DOUBLE,
	DT_DATE_TIME,
	DT_DATE,
	DT_TIME,
	DT_DURATION,
	DT_YEAR_MONTH_DURATION,
	DT_DAY_TIME_DURATION,
	DT_DATE_TIME_STAMP,
	DT_LONG,
	DT_INT,
	DT_SHORT,
	DT_BYTE,
	DT_NON_NEGATIVE_INTEGER,
	DT_POSITIVE_INTEGER,
	DT_NON_POSITIVE_INTEGER,
	DT_NEGATIVE_INTEGER,
	DT_UNSIGNED_LONG,
	DT_UNSIGNED_INT,
	DT_UNSIGNED_SHORT,
	DT_UNSIGNED_BYTE,
	DT_HEX_BINARY,
	DT_BASE64_BINARY
} Datatype;

#define DATATYPE_COUNT (DT_BASE64_BINARY + 1)

/*
 * A term has one representation, so that equal fields mean the same term: a simple literal is
 * an xsd:string, language tags are in lower case, and a known datatype is never DT_OTHER.
 * All zeroes is "unbound".  A Term does not own its text.
 */
typedef struct Term
{
	TermKind kind;
	Datatype datatype; /* DT_OTHER unless a literal */
	Str text;		   /* the IRI, the label without "_:", or the lexical form */
	Str tag;		   /* the language of DT_LANG_STRING, the IRI of DT_OTHER, else empty */
} Term;

static inline Term
term_iri(Str iri)
{
	return (Term){.kind = TERM_IRI, .text = iri};
}

static inline Term
term_blank(Str label)
{
	return (Term){.kind = TERM_BLANK, .text = label};
}

/* For a known datatype other than DT_LANG_STRING. */
static inline Term
term_literal(Str lexical, Datatype datatype)
{
	return (Term){.kind = TERM_LITERAL, .datatype = datatype, .text = lexical};
}

static inline bool
datatype_is_integer(Datatype datatype)
{
	return datatype == DT_INTEGER || (datatype >= DT_LONG && datatype <= DT_UNSIGNED_BYTE);
}

static inline bool
datatype_is_numeric(Datatype datatype)
{
	return datatype_is_integer(datatype) || (datatype >= DT_DECIMAL && datatype <= DT_DOUBLE);
}

/* rdf:langString, which is no literal's datatype without a tag, is kept as a DT_OTHER. */
extern Term term_typed_literal(Str lexical, Str datatype_iri);

/* Allocates only if the tag is not in lower case yet. */
extern Term term_lang_literal(Str lexical, Str language);

extern Datatype datatype_from_iri(Str iri);
/* The IRI of a name such as xsd:date, for the prefixes that datatypes have; else empty. */
extern Str datatype_expand_name(Str name);

extern Str datatype_iri(Datatype datatype);
extern Str term_datatype_iri(const Term *literal);

extern bool term_equal(const Term *a, const Term *b);
extern Term term_copy(const Term *term);

/* Stable across machines and releases: it may be stored. */
extern uint64 term_hash(const Term *term);

/* N-Triples syntax, which is also safe as SPARQL and as Turtle. */
extern void term_append_ntriples(StringInfo out, const Term *term);
extern char *term_to_cstring(const Term *term);

/* The same, cut short if it is long, for a message. */
extern char *term_abbreviate(const Term *term);

/*
 * The text form of rdfterm.  It differs from the above only in keeping an invalid IRI exactly.
 * Reading raises an error for bad syntax.
 */
extern char *term_to_text(const Term *term);
extern Term term_from_text(Str text);

#endif
