/*
 * text.h
 *	  Strings and growing buffers, for a program that has no memory contexts.
 */
#ifndef ENDPOINT_TEXT_H
#define ENDPOINT_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Starts zeroed. Once appended to, data ends in a NUL that length does not count. */
typedef struct Buffer
{
	char *data;
	size_t length;
	size_t capacity;
} Buffer;

/* Passes on the result of an allocation, or ends the program if there is none. */
extern void *allocated(void *pointer);

extern void buffer_append(Buffer *buffer, const char *data, size_t length);
extern void buffer_append_text(Buffer *buffer, const char *text);

/* The caller frees the result. */
extern char *text_format(const char *format, ...) PRINTF_LIKE(1);

/* Writes a message that may quote a client to stderr, where no part of it can pass for another. */
extern void text_log(const char *message);

extern bool text_starts_with(const char *text, const char *prefix);

/* Has a scheme, and no character that could end it between angle brackets. */
extern bool text_is_absolute_iri(const char *text);

#endif /* ENDPOINT_TEXT_H */
