/*
 * decode.c
 *	  Undoes the ways in which text gets saved: gzip, UTF-16, UTF-32 and byte-order marks.
 */
#include "postgres.h"

#include <zlib.h>

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "formats/decode.h"
#include "term/chars.h"

#define LAYER_BUFFER_SIZE 65536
#define TAR_MAGIC_OFFSET 257
#define HEAD_SIZE (TAR_MAGIC_OFFSET + 8)

/* A compressed file may be compressed again in transit, but a file that holds itself must end. */
#define MAX_GZIP_LAYERS 3

/* A source made from the bytes of another, of which it has buffered those from "start" to "end". */
typedef struct Layer
{
	Source source;
	Source *below;
	char *buffer;
	int start;
	int end;
	bool drained;

	z_stream gzip;
	bool inside_member;

	int unit_size;
	bool big_endian;
} Layer;

typedef struct Packaging
{
	int offset;
	Str magic;
	const char *name;
} Packaging;

/* Buffers at least "count" bytes, unless the source below ends first. */
static Str
layer_peek(Layer *layer, int count)
{
	if (layer->end - layer->start < count)
	{
		layer->end -= layer->start;
		memmove(layer->buffer, layer->buffer + layer->start, layer->end);
		layer->start = 0;
		while (layer->end < count && !layer->drained)
		{
			int got = source_read(layer->below, layer->buffer + layer->end,
								  LAYER_BUFFER_SIZE - layer->end);

			layer->end += got;
			layer->drained = got == 0;
		}
	}
	return str_make(layer->buffer + layer->start, layer->end - layer->start);
}

static int
plain_read(Source *self, char *buffer, int size)
{
	Layer *layer = (Layer *) self;
	int count = Min(size, layer->end - layer->start);

	if (count == 0)
		return layer->drained ? 0 : source_read(layer->below, buffer, size);
	memcpy(buffer, layer->buffer + layer->start, count);
	layer->start += count;
	return count;
}

static Layer *
layer_open(Source *below)
{
	Layer *layer = palloc0(sizeof(Layer));

	layer->source = (Source){.name = below->name, .size = -1, .read = plain_read};
	layer->below = below;
	layer->buffer = palloc(LAYER_BUFFER_SIZE);
	return layer;
}

static void *
gzip_allocate(void *context, unsigned items, unsigned size)
{
	return MemoryContextAllocExtended(context, (Size) items * size, MCXT_ALLOC_NO_OOM);
}

static void
gzip_free(void *context, void *pointer)
{
	pfree(pointer);
}

static _Noreturn void
gzip_fail(const Layer *layer, const char *cause)
{
	ereport(ERROR, (errcode(ERRCODE_DATA_EXCEPTION),
					errmsg("could not decompress %s: %s", source_describe(&layer->source), cause)));
}

/* A gzip file is any number of members, perhaps padded with zeroes. */
static int
gzip_read(Source *self, char *buffer, int size)
{
	Layer *layer = (Layer *) self;
	z_stream *gzip = &layer->gzip;

	gzip->next_out = (Bytef *) buffer;
	gzip->avail_out = size;
	while (gzip->avail_out == (unsigned) size)
	{
		Str bytes = layer_peek(layer, 1);
		int status;

		CHECK_FOR_INTERRUPTS();
		if (!layer->inside_member && bytes.len == 0)
			break;
		if (!layer->inside_member && bytes.data[0] == '\0')
		{
			layer->start++;
			continue;
		}
		gzip->next_in = (Bytef *) layer->buffer + layer->start;
		gzip->avail_in = bytes.len;
		status = inflate(gzip, Z_NO_FLUSH);
		layer->start = layer->end - (int) gzip->avail_in;
		layer->inside_member = status != Z_STREAM_END;
		if (status == Z_STREAM_END)
			inflateReset(gzip);
		else if (status == Z_BUF_ERROR)
			gzip_fail(layer, "the gzip data is truncated");
		else if (status != Z_OK)
			gzip_fail(layer, psprintf("the gzip data is damaged (%s)",
									  gzip->msg ? gzip->msg : zError(status)));
	}
	return size - (int) gzip->avail_out;
}

static void
start_gzip(Layer *layer)
{
	layer->source.read = gzip_read;
	layer->gzip.zalloc = gzip_allocate;
	layer->gzip.zfree = gzip_free;
	layer->gzip.opaque = CurrentMemoryContext;
	if (inflateInit2(&layer->gzip, MAX_WBITS + 16) != Z_OK)
		gzip_fail(layer, "out of memory");
}

static _Noreturn void
wide_fail(const Layer *layer)
{
	ereport(ERROR, (errcode(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE),
					errmsg("%s is truncated or invalid UTF-%d near byte " INT64_FORMAT,
						   source_describe(&layer->source), layer->unit_size * BITS_PER_BYTE,
						   layer->below->position - (layer->end - layer->start))));
}

static pg_wchar
take_unit(Layer *layer)
{
	Str bytes = layer_peek(layer, layer->unit_size);
	pg_wchar unit = 0;

	if (bytes.len < layer->unit_size)
		wide_fail(layer);
	for (int i = 0; i < layer->unit_size; i++)
		unit = unit << BITS_PER_BYTE |
			   (unsigned char) bytes.data[layer->big_endian ? i : layer->unit_size - 1 - i];
	layer->start += layer->unit_size;
	return unit;
}

static int
wide_read(Source *self, char *buffer, int size)
{
	Layer *layer = (Layer *) self;
	int count = 0;

	Assert(size >= MAX_MULTIBYTE_CHAR_LEN);
	layer_peek(layer, 1);
	while (layer->start < layer->end && count + MAX_MULTIBYTE_CHAR_LEN <= size)
	{
		unsigned char *out = (unsigned char *) buffer + count;
		pg_wchar c = take_unit(layer);

		if (is_utf16_surrogate_first(c))
		{
			pg_wchar second = take_unit(layer);

			if (!is_utf16_surrogate_second(second))
				wide_fail(layer);
			c = surrogate_pair_to_codepoint(c, second);
		}
		else if (is_utf16_surrogate_second(c) || c > 0x10FFFF)
			wide_fail(layer);
		count += pg_utf_mblen(unicode_to_utf8(c, out));
	}
	return count;
}

/*
 * Every document starts with a byte-order mark or, in practice, an ASCII character, so its first
 * code unit gives a wide encoding away.
 */
static bool
start_wide(Layer *layer, Str head)
{
	for (layer->unit_size = 4; layer->unit_size >= 2; layer->unit_size -= 2)
	{
		for (int order = 0; order < 2 && head.len >= layer->unit_size; order++)
		{
			pg_wchar first;

			layer->big_endian = order == 1;
			first = take_unit(layer);
			if (first != 0xFEFF)
				layer->start -= layer->unit_size;
			if (first == 0xFEFF || (first >= '\t' && first <= '~'))
			{
				layer->source.read = wide_read;
				return true;
			}
		}
	}
	return false;
}

static void
refuse_other_packaging(const Source *source, Str head)
{
	const Packaging packagings[] = {
		{0, STR("\xFD\x37zXZ\0"), "compressed with xz"},
		{4, STR("1AY&SY"), "compressed with bzip2"},
		{0, STR("\x28\xB5\x2F\xFD"), "compressed with zstd"},
		{0, STR("\x04\x22\x4D\x18"), "compressed with lz4"},
		{0, STR("\x1F\x8B"), "compressed with gzip too many times over"},
		{0, STR("PK\x03\x04"), "a zip archive"},
		{0, STR("7z\xBC\xAF"), "a 7z archive"},
		{TAR_MAGIC_OFFSET, STR("ustar\0"), "a tar archive"},
		{TAR_MAGIC_OFFSET, STR("ustar  \0"), "a tar archive"},
		{0, STR("$HDT"), "in the binary format HDT"},
	};

	for (int i = 0; i < (int) lengthof(packagings); i++)
	{
		int offset = packagings[i].offset;

		if (head.len > offset &&
			str_starts_with(str_make(head.data + offset, head.len - offset), packagings[i].magic))
			ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
							errmsg("%s is %s, which is not supported", source_describe(source),
								   packagings[i].name),
							errhint("Unpack it first. Only gzip is read as it is.")));
	}
}

Source *
decode_source(Source *source, bool *is_unicode)
{
	Layer *layer = layer_open(source);
	Str head = layer_peek(layer, HEAD_SIZE);

	for (int i = 0; i < MAX_GZIP_LAYERS && str_starts_with(head, STR("\x1F\x8B")); i++)
	{
		start_gzip(layer);
		layer = layer_open(&layer->source);
		head = layer_peek(layer, HEAD_SIZE);
	}
	refuse_other_packaging(source, head);

	*is_unicode = true;
	if (str_starts_with(head, UTF8_BOM))
		layer->start += UTF8_BOM.len;
	else
		*is_unicode = source->is_text || start_wide(layer, head);
	return &layer->source;
}
