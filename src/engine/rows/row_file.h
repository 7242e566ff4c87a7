/*
 * row_file.h
 *	  A temporary file of rows of ids, written in sequence and then read by number.
 */
#ifndef ENGINE_ROWS_ROW_FILE_H
#define ENGINE_ROWS_ROW_FILE_H

#include "storage/buffile.h"

#include "term/id.h"

/* Starts as zeroes and a width.  The file is made when the first row comes. */
typedef struct RowFile
{
	int width;
	int64 count;
	BufFile *file;
} RowFile;

extern void row_file_append(RowFile *file, const TermId *row);
extern void row_file_read(RowFile *file, int64 first, int count, TermId *rows);
extern void row_file_clear(RowFile *file);

#endif
