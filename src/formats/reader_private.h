/*
 * reader_private.h
 *	  What the readers of the several RDF syntaxes share.
 */
#ifndef FORMATS_READER_PRIVATE_H
#define FORMATS_READER_PRIVATE_H

#include "formats/input.h"
#include "formats/reader.h"
#include "term/quad.h"

#define RDF_TERM(name) term_iri(STR(RDF_NS name))

#define UNTAGGED_LANG_STRING "a literal of type rdf:langString needs a language tag"

/* Something wrong with the document.  Kept for a moment, since not every fault is an error. */
typedef struct Fault
{
	Position position;
	const char *message;
	const char *hint;
	bool is_encoding;
} Fault;

struct Reader
{
	ReaderOptions options;
	Source *source;
	Input input;
	Format format;	 /* what is being read now */
	Format label;	 /* what the options, the media type or the name say it is */
	Str base;		 /* empty if there is none */
	bool is_unicode; /* the bytes showed their encoding */

	MemoryContext context;
	MemoryContext scratch; /* current during a step, and reset after each quad */

	bool (*step)(Reader *reader);
	void *syntax; /* the state of the syntax's own reader */

	Fault fault;
	Fault line_fault; /* why a document labelled as lines is being tried as Turtle */
	int64 skipped_lines;
	int64 fresh_blanks;
};

/* Each sets "step" and "syntax". */
extern void ntriples_start(Reader *reader);
extern void turtle_start(Reader *reader);
extern void rdfxml_start(Reader *reader);

extern void reader_emit(Reader *reader, const Term *quad);

/* These build the label in "buffer". */
extern Term reader_labelled_blank(Reader *reader, Str label, StringInfo buffer);
extern Term reader_fresh_blank(Reader *reader, StringInfo buffer);

/* These two record a fault at a byte of the window, and return NULL for the caller to pass on. */
extern const char *fault_record(Reader *reader, const char *at, const char *message);
extern const char *fault_expected(Reader *reader, const char *at, const char *expected);

/* Rewords the recorded fault: the "culprit" is not UTF-8. */
extern void fault_blame_encoding(Reader *reader, const char *culprit);

extern _Noreturn void fault_raise(Reader *reader);
extern void fault_warn_of_skipped_line(Reader *reader);

#endif
