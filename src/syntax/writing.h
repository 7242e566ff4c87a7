/*
 * writing.h
 *	  What the parts of the SPARQL writer share.
 */
#ifndef SYNTAX_WRITING_H
#define SYNTAX_WRITING_H

#include "algebra/names.h"
#include "algebra/notation.h"

typedef struct VarUsage
{
	int mentions; /* in the whole query or operation */
	int in_block; /* scratch: those in one block of triples */
	int place;	  /* scratch: that in one list of variables, from 1 */
	bool as_blank;
	const SparqlAggregate *aggregate; /* to be written in the variable's place */
} VarUsage;

typedef struct Writer
{
	Notation notation;
	const VarTable *vars;
	VarUsage *usage;
	VarTable *spare_vars; /* a copy of "vars", once a new name is needed */
	Str base;			  /* that calls of IRI() need */
	bool has_star;
	bool for_people; /* indented, and with no spare column */
	int depth;
	const List *prefixes;
	NameMap *namespaces; /* positions in "prefixes" */
	Bitmapset *used_prefixes;
} Writer;

/* write_term.c */
extern void writing_start(Writer *writer, const VarTable *vars, const List *prefixes);
extern char *writing_finish(Writer *writer);
extern void writing_term(Writer *writer, const Term *term);
extern void writing_template_atom(Writer *writer, const Atom *atom);
extern void writing_variable(Writer *writer, VarId var);

/* A space, or in indented text a new line. */
extern void writing_break(Writer *writer);
extern void writing_open_brace(Writer *writer);
extern void writing_close_brace(Writer *writer);

/* write_pattern.c */
extern void writing_triples(Writer *writer, const List *triples, bool is_template);
extern void writing_group(Writer *writer, const Pattern *pattern);
extern void writing_values(Writer *writer, const Pattern *values);

/* (expression AS ?variable) */
extern void writing_assignment(Writer *writer, const Pattern *extend);

/* write_select.c */
extern void writing_select(Writer *writer, const Pattern *pattern, const Dataset *dataset);
extern void writing_dataset(Writer *writer, const Dataset *dataset, const char *keyword);

/* From WHERE on, for a query that projects nothing, and whose first clause reads "needed". */
extern void writing_solutions(Writer *writer, const Pattern *pattern, const Bitmapset *needed);

static inline void
writing_put(Writer *writer, const char *text)
{
	appendStringInfoString(writer->notation.out, text);
}

static inline void
writing_clause(Writer *writer, const char *keyword)
{
	writing_break(writer);
	writing_put(writer, keyword);
}

#endif
