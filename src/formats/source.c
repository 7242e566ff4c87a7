/*
 * source.c
 *	  Files and values as streams of bytes.
 */
#include "postgres.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "miscadmin.h"
#include "storage/fd.h"
#include "storage/latch.h"
#include "utils/wait_event.h"

#include "formats/source.h"
#include "term/chars.h"

typedef struct FileSource
{
	Source source;
	int descriptor;
	bool is_pipe;
} FileSource;

typedef struct BytesSource
{
	Source source;
	Str rest;
} BytesSource;

const char *
source_describe(const Source *source)
{
	if (source->name == NULL)
		return "the data";
	return psprintf("%s \"%s\"", strstr(source->name, "://") ? "URL" : "file", source->name);
}

/* A blocking read of a named pipe could not be cancelled. */
static void
wait_for_pipe(int descriptor)
{
	int events;

	do
	{
		events = WaitLatchOrSocket(MyLatch, WL_LATCH_SET | WL_SOCKET_READABLE | WL_EXIT_ON_PM_DEATH,
								   descriptor, -1, PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	} while ((events & WL_SOCKET_READABLE) == 0);
}

static int
file_read(Source *self, char *buffer, int size)
{
	FileSource *file = (FileSource *) self;

	for (;;)
	{
		ssize_t count;

		if (file->is_pipe)
			wait_for_pipe(file->descriptor);
		count = read(file->descriptor, buffer, size);
		if (count >= 0)
			return (int) count;
		if (errno != EINTR && errno != EAGAIN)
			ereport(ERROR, (errcode_for_file_access(),
							errmsg("could not read file \"%s\": %m", self->name)));
		CHECK_FOR_INTERRUPTS();
	}
}

static void
file_close(Source *self)
{
	CloseTransientFile(((FileSource *) self)->descriptor);
}

static char *
file_iri(const char *path)
{
	StringInfoData iri;

	initStringInfo(&iri);
	appendStringInfoString(&iri, "file://");
	for (const char *p = is_absolute_path(path) ? path : psprintf("%s/%s", DataDir, path); *p; p++)
	{
		if (chars_is_iri((unsigned char) *p) && strchr("%?#[]", *p) == NULL)
			appendStringInfoChar(&iri, *p);
		else
			appendStringInfo(&iri, "%%%02X", (unsigned char) *p);
	}
	return iri.data;
}

Source *
source_open_file(const char *path)
{
	FileSource *file = palloc0(sizeof(FileSource));
	struct stat status;

	file->descriptor = OpenTransientFile(path, O_RDONLY | O_NONBLOCK);
	if (file->descriptor < 0 || fstat(file->descriptor, &status) < 0)
	{
		bool is_out_of_reach = errno == ENOENT || errno == EACCES;

		ereport(ERROR,
				(errcode_for_file_access(),
				 errmsg("could not open file \"%s\" for reading: %m", path),
				 is_out_of_reach ? errhint("The file is read by the PostgreSQL server process. To "
										   "load a file of the client's, pass its contents to "
										   "rdf.load_data.") :
								   0));
	}
	if (S_ISDIR(status.st_mode))
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is a directory", path)));

	file->is_pipe = S_ISFIFO(status.st_mode);
	file->source = (Source){.name = pstrdup(path),
							.iri = file_iri(path),
							.size = S_ISREG(status.st_mode) ? status.st_size : -1,
							.is_regular_file = S_ISREG(status.st_mode),
							.read = file_read,
							.close = file_close};
	return &file->source;
}

static int
bytes_read(Source *self, char *buffer, int size)
{
	Str *rest = &((BytesSource *) self)->rest;
	int count = Min(size, rest->len);

	memcpy(buffer, rest->data, count);
	*rest = str_make(rest->data + count, rest->len - count);
	return count;
}

static void
bytes_close(Source *self)
{
	((BytesSource *) self)->rest.len = 0;
}

Source *
source_open_bytes(Str bytes)
{
	BytesSource *value = palloc0(sizeof(BytesSource));

	value->source = (Source){.size = bytes.len, .read = bytes_read, .close = bytes_close};
	value->rest = bytes;
	return &value->source;
}
