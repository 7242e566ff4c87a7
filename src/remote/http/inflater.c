/*
 * inflater.c
 *	  Undoes a response's Content-Encoding.
 */
#include "postgres.h"

#include "remote/http/inflater.h"

#define GZIP_FIRST_BYTE 0x1F

/* Added to the size of the window, this has zlib take either its own header or gzip's. */
#define DETECT_HEADER 32

bool
inflater_is_needed(Str encoding)
{
	return encoding.len > 0 && !str_spells(encoding, "identity") && !str_spells(encoding, "none");
}

bool
inflater_open(Inflater *inflater, Str encoding, char first)
{
	bool is_deflate = str_spells(encoding, "deflate");

	/* "deflate" should have zlib's header, but some servers send the bare stream. */
	bool is_bare = is_deflate && (first & 0x0F) != Z_DEFLATED;

	inflater->is_gzip = str_spells(encoding, "gzip") || str_spells(encoding, "x-gzip");
	inflater->is_open =
		(is_deflate || inflater->is_gzip) &&
		inflateInit2(&inflater->stream, is_bare ? -MAX_WBITS : MAX_WBITS + DETECT_HEADER) == Z_OK;
	return inflater->is_open;
}

void
inflater_feed(Inflater *inflater, char *bytes, size_t count)
{
	inflater->stream.next_in = (Bytef *) bytes;
	inflater->stream.avail_in = (uInt) count;
}

int
inflater_read(Inflater *inflater, char *buffer, int size)
{
	z_stream *stream = &inflater->stream;

	stream->next_out = (Bytef *) buffer;
	stream->avail_out = size;
	while (stream->avail_out == (uInt) size && (stream->avail_in > 0 || inflater->has_output))
	{
		int result;

		/* Whatever else follows may be an error message that was pasted on. */
		if (inflater->at_end && (!inflater->is_gzip || *stream->next_in != GZIP_FIRST_BYTE ||
								 inflateReset(stream) != Z_OK))
			return -1;
		result = inflate(stream, Z_NO_FLUSH);
		if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
			return -1;
		inflater->at_end = result == Z_STREAM_END;
		inflater->has_output = stream->avail_out == 0 && !inflater->at_end;
	}
	return size - (int) stream->avail_out;
}

void
inflater_close(Inflater *inflater)
{
	if (inflater->is_open)
		inflateEnd(&inflater->stream);
	inflater->is_open = false;
}
