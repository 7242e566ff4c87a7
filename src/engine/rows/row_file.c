/*
 * row_file.c
 *	  A temporary file of rows of ids.
 */
#include "postgres.h"

#include "engine/rows/row_file.h"

void
row_file_append(RowFile *file, const TermId *row)
{
	if (file->file == NULL)
		file->file = BufFileCreateTemp(false);
	BufFileWrite(file->file, unconstify(TermId *, row), file->width * sizeof(TermId));
	file->count++;
}

void
row_file_read(RowFile *file, int64 first, int count, TermId *rows)
{
	Size row_size = file->width * sizeof(TermId);

	if (BufFileSeek(file->file, 0, (off_t) (first * row_size), SEEK_SET) != 0 ||
		BufFileRead(file->file, rows, count * row_size) != count * row_size)
		ereport(ERROR, (errcode(ERRCODE_IO_ERROR),
						errmsg("could not read solutions back from a temporary file")));
}

void
row_file_clear(RowFile *file)
{
	if (file->file != NULL)
		BufFileClose(file->file);
	file->file = NULL;
	file->count = 0;
}
