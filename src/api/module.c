/*
 * module.c
 *	  What happens when the library is loaded.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/guc.h"

#include "bgworker/bgworker.h"
#include "engine/settings.h"
#include "entail/entail.h"
#include "fdw/fdw.h"
#include "remote/settings.h"
#include "store/settings.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	store_define_settings();
	remote_define_settings();
	engine_define_settings();
	entail_define_settings();
	fdw_install_hooks();
	bgworker_set_up();
	MarkGUCPrefixReserved("sparql_fdw");
}
