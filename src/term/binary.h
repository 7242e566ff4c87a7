/*
 * binary.h
 *	  The lexical forms of xsd:hexBinary and xsd:base64Binary.
 */
#ifndef TERM_BINARY_H
#define TERM_BINARY_H

#include "term/term.h"

/* False if the literal is ill-typed. */
extern bool binary_parse(const Term *literal, Str *octets);

/* The canonical literal of either datatype. */
extern Term binary_format(Str octets, Datatype datatype);

#endif
