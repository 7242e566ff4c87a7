/*
 * inflater.h
 *	  Undoes a response's Content-Encoding.  Nothing here raises an error.
 *
 * libcurl can do this too, but it does not notice if the compressed stream is cut short.
 */
#ifndef REMOTE_HTTP_INFLATER_H
#define REMOTE_HTTP_INFLATER_H

#include <zlib.h>

#include "term/str.h"

#define INFLATER_ENCODINGS "gzip, deflate"

/* Starts as zeroes. */
typedef struct Inflater
{
	bool is_open;
	bool is_gzip;
	bool at_end;	 /* of a stream; gzip allows another after it */
	bool has_output; /* perhaps, for the input that it has taken */
	z_stream stream;
} Inflater;

extern bool inflater_is_needed(Str encoding);

/* Returns false for an encoding that it does not know.  "first" is the body's first byte. */
extern bool inflater_open(Inflater *inflater, Str encoding, char first);

/* The bytes must last until inflater_read() returns 0. */
extern void inflater_feed(Inflater *inflater, char *bytes, size_t count);

/* How many bytes it has put in the buffer: 0 if it needs more input, and -1 for bad input. */
extern int inflater_read(Inflater *inflater, char *buffer, int size);
extern void inflater_close(Inflater *inflater);

#endif
