/*
 * names.c
 *	  A map from names to numbers.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "algebra/names.h"

typedef struct NameEntry
{
	Str name;
	int number;
	char status;
} NameEntry;

#define SH_PREFIX name
#define SH_ELEMENT_TYPE NameEntry
#define SH_KEY_TYPE Str
#define SH_KEY name
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key).data, (key).len)
#define SH_EQUAL(table, a, b) str_equal(a, b)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

NameMap *
names_create(void)
{
	return name_create(CurrentMemoryContext, 14, NULL);
}

int
names_find(NameMap *map, Str name)
{
	NameEntry *entry = name_lookup(map, name);

	return entry != NULL ? entry->number : NAME_NOT_FOUND;
}

void
names_set(NameMap *map, Str name, int number)
{
	bool found;

	name_insert(map, name, &found)->number = number;
}
