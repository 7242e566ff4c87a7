/*
 * value_set.h
 *	  What a set of terms have in common, and so which column can hold them.
 */
#ifndef FDW_IMPORT_VALUE_SET_H
#define FDW_IMPORT_VALUE_SET_H

#include "term/term.h"

/* All zeroes is the empty set.  The strings are interned, so equal ones are the same pointer. */
typedef struct ValueSet
{
	int64 count;
	bool several_per_instance;
	bits32 kinds;		  /* 1 << TermKind for each that occurs */
	bits32 types;		  /* the SQL types that hold every term */
	const char *datatype; /* NULL unless all have the same */
	const char *language; /* likewise */
	bool has_quantities;  /* numerals whose datatype is a vocabulary's own */
} ValueSet;

/* Judges terms.  Lives in the memory context that was current when it was made. */
typedef struct ValueJudge ValueJudge;

extern ValueJudge *value_judge_create(void);

/* The set of one term.  "datatype" and "language" are its own, interned, or NULL. */
extern ValueSet value_set_of_term(ValueJudge *judge, const Term *term, const char *datatype,
								  const char *language);

/* Makes room for other values of the same datatype, of up to that many characters. */
extern void value_set_widen(ValueSet *set, int longest);

extern void value_set_merge(ValueSet *set, const ValueSet *other);

/* The narrowest type that holds the set. */
extern Oid value_set_type(const ValueSet *set);

#endif
