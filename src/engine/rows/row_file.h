/*
 * row_file.h
 *	  A temporary file of rows of ids, written in sequence and read by number.
 */
#ifndef ENGINE_ROWS_ROW_FILE_H
#define ENGINE_ROWS_ROW_FILE_H

#include "engine/rows/temp_file.h"
#include "term/id.h"

/* Starts as zeroes and a width. */
typedef struct RowFile
{
	int width;
	int64 count;
	TempFile file;
} RowFile;

static inline void
row_file_append(RowFile *file, const TermId *row)
{
	temp_file_append(&file->file, row, file->width * sizeof(TermId));
	file->count++;
}

static inline void
row_file_read(const RowFile *file, int64 first, int count, TermId *rows)
{
	Size row_size = file->width * sizeof(TermId);

	temp_file_read(&file->file, first * (int64) row_size, rows, count * row_size);
}

/* Consecutive rows of a file, as they were last read. */
typedef struct RowStretch
{
	int64 start;
	int64 end;
	TermId *rows;
} RowStretch;

#define STRETCH_ROWS 256

static inline RowStretch
row_stretch_create(int width)
{
	return (RowStretch){.rows = palloc((Size) STRETCH_ROWS * width * sizeof(TermId))};
}

static inline bool
row_stretch_holds(const RowStretch *stretch, int64 position)
{
	return position >= stretch->start && position < stretch->end;
}

/* One row, by way of a stretch.  Those up to "end" will be wanted next. */
static inline const TermId *
row_file_row(const RowFile *file, RowStretch *stretch, int64 position, int64 end)
{
	if (!row_stretch_holds(stretch, position))
	{
		stretch->start = position;
		stretch->end = Min(end, position + STRETCH_ROWS);
		row_file_read(file, position, (int) (stretch->end - position), stretch->rows);
	}
	return stretch->rows + (position - stretch->start) * file->width;
}

static inline void
row_file_clear(RowFile *file)
{
	temp_file_clear(&file->file);
	file->count = 0;
}

#endif
