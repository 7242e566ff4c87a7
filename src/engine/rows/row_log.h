/*
 * row_log.h
 *	  A set of rows that start with a node, numbered in order of arrival: what a search has visited,
 *	  and its queue.
 *
 * Past its memory the rows go to a file, and only a bit for each stays.  The dictionary numbers
 * nodes in sequence, so those bits lie close together.
 */
#ifndef ENGINE_ROWS_ROW_LOG_H
#define ENGINE_ROWS_ROW_LOG_H

#include "engine/rows/row_table.h"

#define ROW_LOG_MAX_WIDTH 2

typedef struct FiledRows FiledRows;

typedef struct RowLog
{
	int64 count;
	RowTable recent;  /* the last of them */
	FiledRows *filed; /* NULL while all are recent */
} RowLog;

extern void row_log_init(RowLog *log, int width);
extern void row_log_clear(RowLog *log);

/* For the functions below. */
extern void row_log_make_room(RowLog *log);
extern bool row_log_has_filed(const RowLog *log, const TermId *row);
extern const TermId *row_log_filed_row(RowLog *log, int64 number);

static inline bool
row_log_contains(const RowLog *log, const TermId *row)
{
	return row_table_find(&log->recent, row) != NO_ROW ||
		   (log->filed != NULL && row_log_has_filed(log, row));
}

static inline void
row_log_add(RowLog *log, const TermId *row)
{
	int before;

	if (unlikely(log->recent.count + 1 == log->recent.capacity))
		row_log_make_room(log);
	if (unlikely(log->filed != NULL) && row_log_has_filed(log, row))
		return;
	before = log->recent.count;
	log->count += row_table_add(&log->recent, row) == before;
}

/* Valid until the log is next used.  Two readers can each go through it in order at little cost. */
static inline const TermId *
row_log_row(RowLog *log, int64 number)
{
	int64 first_recent = log->count - log->recent.count;

	return likely(number >= first_recent) ?
			   row_table_row(&log->recent, (int) (number - first_recent)) :
			   row_log_filed_row(log, number);
}

#endif
