/*
 * text.c
 *	  Strings and growing buffers, for a program that has no memory contexts.
 */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "endpoint/options.h"
#include "endpoint/text.h"

void *
allocated(void *pointer)
{
	if (pointer == NULL)
	{
		fputs(PROGRAM_NAME ": out of memory\n", stderr);
		_Exit(EXIT_FAILURE);
	}
	return pointer;
}

void
buffer_append(Buffer *buffer, const char *data, size_t length)
{
	if (buffer->length + length >= buffer->capacity)
	{
		buffer->capacity = 2 * buffer->length + length + 1;
		buffer->data = allocated(realloc(buffer->data, buffer->capacity));
	}
	memcpy(buffer->data + buffer->length, data, length);
	buffer->length += length;
	buffer->data[buffer->length] = '\0';
}

void
buffer_append_text(Buffer *buffer, const char *text)
{
	buffer_append(buffer, text, strlen(text));
}

char *
text_format(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	va_end(arguments);
	return allocated(text);
}

void
text_log(const char *message)
{
	Buffer entry = {0};

	buffer_append_text(&entry, PROGRAM_NAME ": ");
	for (const char *p = message; *p != '\0'; p++)
	{
		if (*p == '\n')
			buffer_append_text(&entry, p[1] != '\0' ? "\n\t" : "");
		else
			buffer_append(&entry, (unsigned char) *p < ' ' && *p != '\t' ? "?" : p, 1);
	}
	fprintf(stderr, "%s\n", entry.data);
	free(entry.data);
}

bool
text_starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool
text_is_absolute_iri(const char *text)
{
	const unsigned char *next = (const unsigned char *) text;

	if (!isalpha(*next))
		return false;
	while (isalnum(*next) || *next == '+' || *next == '-' || *next == '.')
		next++;
	if (*next != ':')
		return false;
	for (; *next != '\0'; next++)
		if (*next <= ' ' || strchr("<>\"{}|^`\\", *next) != NULL)
			return false;
	return true;
}
