/*
 * iri.h
 *	  IRI references (RFC 3986 and 3987), language tags and blank node labels.
 */
#ifndef TERM_IRI_H
#define TERM_IRI_H

#include "term/str.h"

/* Does it begin with a scheme? */
extern bool iri_is_absolute(Str iri);

/* Can it stand between angle brackets?  No space, control character or any of <>"{}|^`\ */
extern bool iri_has_valid_characters(Str iri);

/* Both of the above: what a term's IRI must be. */
extern bool iri_is_valid(Str iri);

/* Raises an error unless the IRI is valid. */
extern void iri_check(Str iri);

/* An absolute reference, or any if the base is empty, comes back as it is, without allocation. */
extern Str iri_resolve(Str base, Str reference);

/* Turtle's LANGTAG, without "@". */
extern bool language_tag_is_valid(Str tag);

/* Turtle's BLANK_NODE_LABEL, without "_:". */
extern bool blank_label_is_valid(Str label);

#endif
