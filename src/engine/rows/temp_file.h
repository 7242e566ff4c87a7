/*
 * temp_file.h
 *	  A temporary file that is written at its end and read anywhere.
 *
 * A BufFile reads a whole page for a few bytes, and writes out its buffer to do so.
 */
#ifndef ENGINE_ROWS_TEMP_FILE_H
#define ENGINE_ROWS_TEMP_FILE_H

#include "storage/fd.h"

/* All zeroes is an empty one.  Its buffer is allocated by the first append. */
typedef struct TempFile
{
	int64 size;
	int64 written; /* the rest is in the buffer */
	char *buffer;
	File file; /* open if anything is written */
} TempFile;

extern void temp_file_append(TempFile *file, const void *data, Size size);
extern void temp_file_read(const TempFile *file, int64 offset, void *data, Size size);
extern void temp_file_clear(TempFile *file);

#endif
