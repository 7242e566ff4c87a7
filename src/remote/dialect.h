/*
 * dialect.h
 *	  What each kind of endpoint gets wrong.
 */
#ifndef REMOTE_DIALECT_H
#define REMOTE_DIALECT_H

typedef enum Quirk
{
	/* Evaluated wrongly, so not to be shipped. */
	QUIRK_TYPED_STRINGS = 1 << 0,		  /* "x" and "x"^^xsd:string are different terms */
	QUIRK_INTEGER_DIVISION = 1 << 1,	  /* 7 / 2 is 3 */
	QUIRK_ROUNDS_DOUBLES = 1 << 2,		  /* floats and doubles come back with fewer digits */
	QUIRK_UNBOUND_JOINS = 1 << 3,		  /* joins on a variable that may be unbound */
	QUIRK_MINUS = 1 << 4,				  /* MINUS */
	QUIRK_NUMERIC_BOOLEANS = 1 << 5,	  /* booleans are the integers 1 and 0 */
	QUIRK_CHANGES_NUMERIC_TYPES = 1 << 6, /* numbers come back with another datatype */

	/* Made up for by the client. */
	QUIRK_CAPS_SORTED_ROWS = 1 << 24, /* OFFSET is limited unless the sort is in a subquery */
	QUIRK_CUTS_GRAPHS = 1 << 25,	  /* a CONSTRUCT is cut at the row cap without a sign */
	QUIRK_SHORT_YEARS = 1 << 26		  /* the year -44 is written -044 */
} Quirk;

typedef struct Dialect
{
	const char *name;
	const char *signature; /* how its Server header starts */
	bits32 quirks;
	int max_values;	  /* rows in one VALUES; 0 for no limit */
	int silent_limit; /* rows at which it cuts any result without a sign; 0 for none */
} Dialect;

extern const Dialect *dialect_standard(void);

/* NULL if there is none of that name. */
extern const Dialect *dialect_find(const char *name);
extern char *dialect_list_names(void);

/* The dialect that a Server header reveals, or NULL. */
extern const Dialect *dialect_from_signature(const char *software);

#endif
