/*
 * dialect.h
 *	  What each kind of endpoint gets wrong.
 */
#ifndef REMOTE_DIALECT_H
#define REMOTE_DIALECT_H

#include "term/term.h"

/* Every dialect takes this many rows in one VALUES. */
#define DIALECT_SAFE_VALUES 4000

/* Many times faster than DATATYPE() on Virtuoso, whose later versions refuse it. */
#define DIALECT_FAST_DATATYPE "bif:__xsd_type"

typedef enum Quirk
{
	/* Evaluated wrongly, so not to be shipped. */
	QUIRK_TYPED_STRINGS = 1 << 0,	  /* "x" and "x"^^xsd:string are different terms */
	QUIRK_INTEGER_DIVISION = 1 << 1,  /* 7 / 2 is 3, and 7 / 0 fails the query */
	QUIRK_ROUNDS_DOUBLES = 1 << 2,	  /* floats and doubles come back with fewer digits */
	QUIRK_UNBOUND_JOINS = 1 << 3,	  /* joins on unbound or computed terms, or on subqueries */
	QUIRK_NUMERIC_BOOLEANS = 1 << 4,  /* booleans are the integers 1 and 0 */
	QUIRK_BYTEWISE_REGEX = 1 << 5,	  /* "." and the "i" flag go by bytes */
	QUIRK_EMPTY_SUBSTRING = 1 << 6,	  /* no string contains, starts or ends with "" */
	QUIRK_DATE_ORDER = 1 << 7,		  /* years before 1 sort last, as do times without a zone */
	QUIRK_EQUALITY_REPLACES = 1 << 8, /* after FILTER (?x = 7.0), ?x is 7.0 and not the stored 7 */
	QUIRK_LANGUAGE_DATATYPE = 1 << 9, /* DATATYPE("a"@en) is an error */
	QUIRK_ABORTS_ON_ERROR = 1 << 10,  /* an error fails the query, or gives some value */
	QUIRK_SLOW_TERMS = 1 << 11,		  /* DATATYPE(), and STR() of an IRI, are very slow */
	QUIRK_CHANGES_NUMERIC_TYPES = 1 << 12, /* numbers come back with another datatype */
	QUIRK_RECODES_TEXT = 1 << 13,		   /* equal strings differ by how they were made */

	/* Made up for by the client. */
	QUIRK_CAPS_SORTED_ROWS = 1 << 24, /* OFFSET is limited unless the sort is in a subquery */
	QUIRK_CUTS_GRAPHS = 1 << 25,	  /* CONSTRUCT and DESCRIBE are cut at the cap without a sign */
	QUIRK_SHORT_YEARS = 1 << 26,	  /* the year -44 is written -044 */
	QUIRK_OFFSET_NEEDS_LIMIT = 1 << 27
} Quirk;

typedef struct Dialect
{
	const char *name;
	const char *signature; /* part of its Server header */
	const char *host;	   /* a public one that hides that header */
	bits32 quirks;
	int max_values;			/* rows in one VALUES; 0 for no limit */
	int silent_limit;		/* rows at which it cuts any result without a sign; 0 for none */
	bool has_stable_labels; /* a blank node has the same label in every response */
	bool looks_up_exists;	/* EXISTS starts from the outer row, and does not scan for each */
} Dialect;

extern const Dialect *dialect_standard(void);

/* NULL if there is none of that name. */
extern const Dialect *dialect_find(const char *name);
extern char *dialect_list_names(void);

/* The dialect that a Server header or a host name reveals, or NULL. */
extern const Dialect *dialect_from_signature(const char *software);
extern const Dialect *dialect_from_host(const char *host);

/* Mends what the dialect is known to write wrongly.  May allocate. */
extern void dialect_repair_term(const Dialect *dialect, Term *term);

#endif
