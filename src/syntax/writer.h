/*
 * writer.h
 *	  From algebra to SPARQL text that means the same.
 *
 * Operators may nest in any way.  Variables are written under the names that vars_name() gives.
 * A SELECT of no variables may get a column that was not asked for, since SPARQL needs one.
 */
#ifndef SYNTAX_WRITER_H
#define SYNTAX_WRITER_H

#include "algebra/update.h"

/* These write one line. */
extern char *write_query(const SparqlQuery *query);
extern char *write_update(const SparqlUpdate *update);

/* For people to read. */
extern char *write_query_indented(const SparqlQuery *query);
extern char *write_update_indented(const SparqlUpdate *update);

/* As parse_path() reads it, with IRIs in full. */
extern char *write_path(const PropertyPath *path);

/*
 * SPARQL cannot spell a given blank node, nor an IRI or language tag with forbidden characters.
 * Writing such a term raises an error; in a template, though, blank nodes stand for new ones.
 */
extern bool write_accepts_term(const Term *term);

#endif
