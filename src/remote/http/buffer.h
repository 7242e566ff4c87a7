/*
 * buffer.h
 *	  A growing run of bytes that raises no error, and so may be filled from a library's callback.
 */
#ifndef REMOTE_HTTP_BUFFER_H
#define REMOTE_HTTP_BUFFER_H

#include "utils/memutils.h"

#include "term/str.h"

typedef struct ByteBuffer
{
	char *data;
	int len;
	int capacity;
} ByteBuffer;

/* False if memory ran out. */
static inline bool
byte_buffer_append(ByteBuffer *buffer, MemoryContext context, const char *bytes, size_t count)
{
	size_t needed = buffer->len + count;

	if (needed > (size_t) buffer->capacity)
	{
		char *larger;

		if (needed > MaxAllocSize / 2)
			return false;
		larger = MemoryContextAllocExtended(context, needed * 2, MCXT_ALLOC_NO_OOM);
		if (larger == NULL)
			return false;
		if (buffer->data != NULL)
		{
			memcpy(larger, buffer->data, buffer->len);
			pfree(buffer->data);
		}
		buffer->data = larger;
		buffer->capacity = (int) needed * 2;
	}
	if (count > 0)
		memcpy(buffer->data + buffer->len, bytes, count);
	buffer->len = (int) needed;
	return true;
}

static inline Str
byte_buffer_str(const ByteBuffer *buffer)
{
	return buffer->len > 0 ? str_make(buffer->data, buffer->len) : STR("");
}

#endif
