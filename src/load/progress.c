/*
 * progress.c
 *	  Reports a running load to other connections, for the view rdf.progress.
 *
 * PostgreSQL's own progress slots need no shared memory of ours, and so no preloading.  An
 * extension cannot add a kind of command to them, so a load reports as the COPY FROM that it
 * resembles, and marks itself in a slot that COPY does not use.  The view knows these numbers.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "mb/pg_wchar.h"
#include "pgstat.h"

#include "load/progress.h"

#define SLOT_MARK 8
#define SLOT_PHASE 9
#define SLOT_FIRST_NAME 10
#define NAME_SIZE ((PGSTAT_NUM_PROGRESS_PARAM - SLOT_FIRST_NAME) * (int) sizeof(int64))

#define LOAD_MARK 0x524446 /* "RDF" */

/* Packs as much of the end of the name as fits, high byte first, padded with spaces. */
static void
report_name(const char *name)
{
	const char *p = name + Max((int) strlen(name) - NAME_SIZE, 0);

	if (!pg_verifymbstr(name, (int) strlen(name), true))
		p = "";
	while ((*p & 0xC0) == 0x80)
		p++;
	for (int slot = SLOT_FIRST_NAME; slot < PGSTAT_NUM_PROGRESS_PARAM; slot++)
	{
		uint64 packed = 0;

		for (int i = 0; i < (int) sizeof(packed); i++)
			packed = packed << BITS_PER_BYTE | (unsigned char) (*p ? *p++ : ' ');
		pgstat_progress_update_param(slot, (int64) packed);
	}
}

bool
load_progress_start(const char *source_name, int64 bytes_total)
{
	if (MyBEEntry == NULL || MyBEEntry->st_progress_command != PROGRESS_COMMAND_INVALID)
		return false;
	pgstat_progress_start_command(PROGRESS_COMMAND_COPY, InvalidOid);
	pgstat_progress_update_param(PROGRESS_COPY_COMMAND, PROGRESS_COPY_COMMAND_FROM);
	pgstat_progress_update_param(PROGRESS_COPY_BYTES_TOTAL, Max(bytes_total, 0));
	pgstat_progress_update_param(SLOT_PHASE, LOAD_WAITING);
	report_name(source_name ? source_name : "");
	pgstat_progress_update_param(SLOT_MARK, LOAD_MARK);
	return true;
}

void
load_progress_update(LoadPhase phase, LoadCounts counts)
{
	const int slots[] = {SLOT_PHASE, PROGRESS_COPY_BYTES_PROCESSED, PROGRESS_COPY_TUPLES_PROCESSED,
						 PROGRESS_COPY_TUPLES_EXCLUDED};
	const int64 values[] = {phase, counts.bytes, counts.quads, counts.skipped_lines};

	pgstat_progress_update_multi_param(lengthof(slots), slots, values);
}

void
load_progress_end(void)
{
	pgstat_progress_end_command();
}
