/*
 * changes.c
 *	  Gathers and sorts changes in memory.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "store/changes.h"

#define ST_SORT sort_changes
#define ST_ELEMENT_TYPE Change
#define ST_COMPARE(a, b) key_compare(&(a)->key, &(b)->key)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

void
changes_add(ChangeArray *array, Key key, bool remove)
{
	if (array->count == array->capacity)
	{
		array->capacity = Max(array->capacity * 2, 8);
		array->changes = array->changes ?
							 repalloc_huge(array->changes, array->capacity * sizeof(Change)) :
							 palloc(array->capacity * sizeof(Change));
	}
	array->changes[array->count++] = (Change){key, remove};
}

static const Change *
next_in_array(ChangeStream *stream)
{
	ChangeArray *array = (ChangeArray *) stream;
	const Change *change;

	if (array->position == array->count)
		return NULL;
	change = &array->changes[array->position++];
	while (array->position < array->count &&
		   key_compare(&array->changes[array->position].key, &change->key) == 0)
		array->position++;
	return change;
}

ChangeStream *
changes_sorted(ChangeArray *array)
{
	if (array->count > 1)
		sort_changes(array->changes, array->count);
	array->stream.next = next_in_array;
	array->position = 0;
	return &array->stream;
}

void
changes_free(ChangeArray *array)
{
	if (array->changes != NULL)
		pfree(array->changes);
	memset(array, 0, sizeof(ChangeArray));
}
