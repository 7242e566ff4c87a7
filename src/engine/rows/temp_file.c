/*
 * temp_file.c
 *	  A temporary file that is written at its end and read anywhere.
 */
#include "postgres.h"

#include "commands/tablespace.h"
#include "utils/wait_event.h"

#include "engine/rows/temp_file.h"

#define BUFFER_SIZE (4 * BLCKSZ)

static void
write_buffer(TempFile *file)
{
	if (file->written == 0)
	{
		PrepareTempTablespaces();
		file->file = OpenTemporaryFile(false);
	}
	if (FileWrite(file->file, file->buffer, BUFFER_SIZE, file->written, WAIT_EVENT_BUFFILE_WRITE) !=
		BUFFER_SIZE)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not write to file \"%s\": %m", FilePathName(file->file))));
	file->written += BUFFER_SIZE;
}

void
temp_file_append(TempFile *file, const void *data, Size size)
{
	if (file->buffer == NULL)
		file->buffer = palloc(BUFFER_SIZE);
	while (size > 0)
	{
		Size used = file->size - file->written;
		Size part = Min(size, BUFFER_SIZE - used);

		memcpy(file->buffer + used, data, part);
		file->size += (int64) part;
		data = (const char *) data + part;
		size -= part;
		if (used + part == BUFFER_SIZE)
			write_buffer(file);
	}
}

void
temp_file_read(const TempFile *file, int64 offset, void *data, Size size)
{
	char *to = data;

	Assert(offset + (int64) size <= file->size);
	while (size > 0 && offset < file->written)
	{
		int wanted = (int) Min(Min((int64) size, file->written - offset), PG_INT32_MAX);
		int got = FileRead(file->file, to, wanted, offset, WAIT_EVENT_BUFFILE_READ);

		if (got <= 0)
			ereport(ERROR, (errcode(ERRCODE_IO_ERROR),
							errmsg("could not read from file \"%s\"", FilePathName(file->file))));
		to += got;
		offset += got;
		size -= got;
	}
	if (size > 0)
		memcpy(to, file->buffer + (offset - file->written), size);
}

void
temp_file_clear(TempFile *file)
{
	if (file->written > 0)
		FileClose(file->file);
	if (file->buffer != NULL)
		pfree(file->buffer);
	*file = (TempFile){0};
}
