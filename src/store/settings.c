/*
 * settings.c
 *	  Defines the store's settings.
 */
#include "postgres.h"

#include <limits.h>

#include "utils/guc.h"

#include "store/settings.h"

int store_cache_size = 64 * 1024;
int store_max_closure_pairs = 50000000;

void
store_define_settings(void)
{
	DefineCustomIntVariable(
		"sparql_fdw.store_cache_size",
		"Sets the memory in which a connection keeps blocks of the local store.", NULL,
		&store_cache_size, store_cache_size, 256, MAX_KILOBYTES, PGC_USERSET, GUC_UNIT_KB, NULL,
		NULL, NULL);
	DefineCustomIntVariable("sparql_fdw.max_closure_pairs",
							"Sets the size past which the closure of a path is refused.", NULL,
							&store_max_closure_pairs, store_max_closure_pairs, 0, INT_MAX,
							PGC_SUSET, 0, NULL, NULL, NULL);
}
