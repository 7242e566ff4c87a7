/*
 * damage.c
 *	  The one error for a store that is not as it was written.
 */
#include "postgres.h"

#include "store/damage.h"

void
report_damage(const char *format, ...)
{
	char detail[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(detail, sizeof(detail), format, arguments);
	va_end(arguments);
	ereport(ERROR,
			(errcode(ERRCODE_DATA_CORRUPTED), errmsg("the local RDF store is damaged"),
			 errdetail_internal("%s", detail), errhint("Restore the database from a backup.")));
}
