/*
 * settings.c
 *	  Settings for reaching endpoints.
 */
#include "postgres.h"

#include <limits.h>

#include "utils/guc.h"

#include "remote/settings.h"
#include "remote/url.h"

char *remote_allowed_urls = NULL;
char *remote_default_proxy = NULL;
int remote_cache_size = 64 * 1024;

static bool
check_allowed_urls(char **value, void **extra, GucSource source)
{
	ListCell *cell;

	foreach(cell, url_split_list(*value))
	{
		const char *problem = url_prefix_problem(lfirst(cell));

		if (problem != NULL)
		{
			GUC_check_errdetail("Entry %d is not a URL prefix: %s.",
								foreach_current_index(cell) + 1, problem);
			return false;
		}
	}
	return true;
}

static bool
check_proxy(char **value, void **extra, GucSource source)
{
	const char *problem = url_proxy_problem(*value);

	if (problem != NULL)
		GUC_check_errdetail("This is not a proxy: %s.", problem);
	return problem == NULL;
}

void
remote_define_settings(void)
{
	DefineCustomStringVariable(
		"sparql_fdw.allowed_urls", "URL prefixes that SERVICE and LOAD may reach.",
		"The endpoints of foreign servers need no entry, only the USAGE privilege.",
		&remote_allowed_urls, "", PGC_SUSET, GUC_LIST_INPUT, check_allowed_urls, NULL, NULL);
	DefineCustomStringVariable("sparql_fdw.proxy",
							   "The proxy for requests whose server has no \"proxy\" option.", NULL,
							   &remote_default_proxy, "", PGC_SUSET, 0, check_proxy, NULL, NULL);
	DefineCustomIntVariable("sparql_fdw.cache_size",
							"Memory for responses that are kept under the \"cache_ttl\" option.",
							"No response larger than a quarter of this is kept.",
							&remote_cache_size, 64 * 1024, 0, MAX_KILOBYTES, PGC_SIGHUP,
							GUC_UNIT_KB, NULL, NULL, NULL);
}
