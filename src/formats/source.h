/*
 * source.h
 *	  A stream of bytes, pulled by its reader.
 *
 * A source lives in the memory context that was current when it was opened, and an error releases
 * what it holds.
 */
#ifndef FORMATS_SOURCE_H
#define FORMATS_SOURCE_H

#include "term/str.h"

typedef struct Source Source;

struct Source
{
	const char *name;		/* the path or URL, for messages; NULL for a value */
	const char *iri;		/* where it was found, after redirects: the default base; or NULL */
	const char *media_type; /* a Content-Type header, or NULL */
	int64 size;				/* in bytes, or -1 if unknown */
	int64 position;			/* bytes read so far, kept by source_read() */
	bool is_regular_file;	/* which can be opened again by its name */
	bool is_text;			/* known to be UTF-8, whatever encoding it may declare */

	/* Waits for at least one byte, and returns how many it stored: 0 only at the true end. */
	int (*read)(Source *self, char *buffer, int size);

	/* May be called before the end. */
	void (*close)(Source *self);
};

static inline int
source_read(Source *source, char *buffer, int size)
{
	int count = source->read(source, buffer, size);

	source->position += count;
	return count;
}

static inline void
source_close(Source *source)
{
	source->close(source);
}

/* As in 'file "/a/b.ttl"', for messages. */
extern const char *source_describe(const Source *source);

/* The caller checks privileges. */
extern Source *source_open_file(const char *path);

/* The bytes must outlive the source. */
extern Source *source_open_bytes(Str bytes);

#endif
