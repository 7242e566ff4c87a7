/*
 * settings.c
 *	  The engine's settings.
 */
#include "postgres.h"

#include <limits.h>

#include "utils/guc.h"

#include "engine/settings.h"

bool engine_enable_rewrites = true;
bool engine_enable_join_order = true;
bool engine_enable_index_join = true;
bool engine_enable_merge_join = true;
bool engine_enable_hash_join = true;
bool engine_enable_id_expressions = true;
bool engine_enable_closures = true;
int engine_join_cache_size = 64 * 1024;

static void
define_switch(const char *name, const char *description, bool *variable)
{
	DefineCustomBoolVariable(name, description, NULL, variable, true, PGC_USERSET, GUC_EXPLAIN,
							 NULL, NULL, NULL);
}

void
engine_define_settings(void)
{
	define_switch("sparql_fdw.enable_rewrites",
				  "Enables merging nested groups, and moving filters into lookups.",
				  &engine_enable_rewrites);
	define_switch("sparql_fdw.enable_join_order", "Enables ordering joins by their cost.",
				  &engine_enable_join_order);
	define_switch("sparql_fdw.enable_index_join",
				  "Enables passing solutions sideways into the patterns that they join.",
				  &engine_enable_index_join);
	define_switch("sparql_fdw.enable_merge_join",
				  "Enables answering many lookups from one scan of a range of quads.",
				  &engine_enable_merge_join);
	define_switch("sparql_fdw.enable_hash_join",
				  "Enables hash joins where another join method would also do.",
				  &engine_enable_hash_join);
	define_switch("sparql_fdw.enable_id_expressions",
				  "Enables evaluating expressions on term ids, and once for each distinct id.",
				  &engine_enable_id_expressions);
	define_switch("sparql_fdw.enable_closures", "Enables the use of materialized paths.",
				  &engine_enable_closures);
	DefineCustomIntVariable("sparql_fdw.join_cache_size",
							"Sets the memory in which a connection keeps patterns ready for joins.",
							NULL, &engine_join_cache_size, engine_join_cache_size, 0, MAX_KILOBYTES,
							PGC_USERSET, GUC_UNIT_KB, NULL, NULL, NULL);
}
