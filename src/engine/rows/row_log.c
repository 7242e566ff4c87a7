/*
 * row_log.c
 *	  The part of a RowLog that has left its memory.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "engine/rows/row_file.h"
#include "engine/rows/row_log.h"

#define WORD_BITS 64

struct FiledRows
{
	MemoryContext context;
	RowFile file;
	RowStretch stretches[2];
	int latest; /* the stretch that was read last */

	/* For each row whose node is divided by WORD_BITS, a word with a bit for each remainder. */
	RowTable groups;
	uint64 *words;
};

void
row_log_init(RowLog *log, int width)
{
	Assert(width <= ROW_LOG_MAX_WIDTH);
	*log = (RowLog){0};
	row_table_init(&log->recent, width);
}

void
row_log_clear(RowLog *log)
{
	if (log->filed != NULL)
	{
		row_file_clear(&log->filed->file);
		MemoryContextDelete(log->filed->context);
	}
	log->filed = NULL;
	log->count = 0;
	row_table_clear(&log->recent);
}

/* Returns the row's bit. */
static inline uint64
find_group(const TermId *row, int width, TermId *group)
{
	group[0] = row[0] / WORD_BITS;
	for (int i = 1; i < width; i++)
		group[i] = row[i];
	return UINT64CONST(1) << row[0] % WORD_BITS;
}

bool
row_log_has_filed(const RowLog *log, const TermId *row)
{
	TermId group[ROW_LOG_MAX_WIDTH];
	uint64 bit = find_group(row, log->filed->groups.width, group);
	int number = row_table_find(&log->filed->groups, group);

	return number != NO_ROW && (log->filed->words[number] & bit) != 0;
}

static void
file_row(FiledRows *filed, const TermId *row)
{
	RowTable *groups = &filed->groups;
	TermId group[ROW_LOG_MAX_WIDTH];
	uint64 bit = find_group(row, groups->width, group);
	int count = groups->count;
	int capacity = groups->capacity;
	int number = row_table_add(groups, group);

	if (groups->capacity != capacity)
		filed->words = repalloc_huge(filed->words, groups->capacity * sizeof(uint64));
	filed->words[number] = number == count ? bit : filed->words[number] | bit;
	row_file_append(&filed->file, row);
}

static FiledRows *
create_filed_rows(const RowTable *recent)
{
	MemoryContext context = AllocSetContextCreate(GetMemoryChunkContext(recent->rows),
												  "SPARQL visited nodes", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	FiledRows *filed = palloc0(sizeof(FiledRows));

	filed->context = context;
	filed->file.width = recent->width;
	for (int i = 0; i < lengthof(filed->stretches); i++)
		filed->stretches[i] = row_stretch_create(recent->width);
	row_table_init(&filed->groups, recent->width);
	filed->words = palloc(filed->groups.capacity * sizeof(uint64));
	MemoryContextSwitchTo(caller);
	return filed;
}

/* The table of recent rows is about to double.  If it may not, they go to the file. */
void
row_log_make_room(RowLog *log)
{
	MemoryContext caller;

	if (2 * row_table_bytes(&log->recent) <= get_hash_memory_limit())
		return;
	if (log->filed == NULL)
		log->filed = create_filed_rows(&log->recent);

	caller = MemoryContextSwitchTo(log->filed->context);
	for (int i = 0; i < log->recent.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		file_row(log->filed, row_table_row(&log->recent, i));
	}
	MemoryContextSwitchTo(caller);
	row_table_clear(&log->recent);
}

const TermId *
row_log_filed_row(RowLog *log, int64 number)
{
	FiledRows *filed = log->filed;

	if (!row_stretch_holds(&filed->stretches[filed->latest], number))
		filed->latest = !filed->latest;
	return row_file_row(&filed->file, &filed->stretches[filed->latest], number, filed->file.count);
}
