/*
 * names.c
 *	  A map from names to numbers.
 */
#include "postgres.h"

#include "algebra/names.h"

typedef struct NameEntry
{
	Str name;
	int number;
	uint32 hash;
	char status;
} NameEntry;

#define SH_PREFIX name
#define SH_ELEMENT_TYPE NameEntry
#define SH_KEY_TYPE Str
#define SH_KEY name
#define SH_HASH_KEY(table, key) ((uint32) str_hash(key, 0))
#define SH_EQUAL(table, a, b) str_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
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
