/*
 * names.h
 *	  A map from names to numbers, for variables, prefixes and blank node labels.
 */
#ifndef ALGEBRA_NAMES_H
#define ALGEBRA_NAMES_H

#include "term/str.h"

#define NAME_NOT_FOUND (-1)

typedef struct name_hash NameMap;

/* It grows in the memory context in which it was created, and does not copy names. */
extern NameMap *names_create(void);
extern int names_find(NameMap *map, Str name);
extern void names_set(NameMap *map, Str name, int number);

#endif
