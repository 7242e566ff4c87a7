/*
 * changes.h
 *	  Sorted streams of changes to a tree.
 */
#ifndef STORE_CHANGES_H
#define STORE_CHANGES_H

#include "store/key.h"

typedef struct Change
{
	Key key;
	bool remove;
} Change;

/* In ascending order, with no key twice. */
typedef struct ChangeStream ChangeStream;

struct ChangeStream
{
	/* The change is valid until the following call; NULL at the end. */
	const Change *(*next)(ChangeStream *self);
};

/* Changes that are gathered in memory.  All zeroes is an empty array. */
typedef struct ChangeArray
{
	ChangeStream stream;
	Change *changes;
	int count;
	int capacity;
	int position;
} ChangeArray;

extern void changes_add(ChangeArray *array, Key key, bool remove);

/* Sorts the array.  A key may be in it twice only if both changes are the same. */
extern ChangeStream *changes_sorted(ChangeArray *array);
extern void changes_free(ChangeArray *array);

#endif
