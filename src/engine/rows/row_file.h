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

static inline void
row_file_clear(RowFile *file)
{
	temp_file_clear(&file->file);
	file->count = 0;
}

#endif
