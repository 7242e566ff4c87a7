/*
 * chunk.c
 *	  Reads and writes chunks of the dictionary.
 *
 * A chunk is a 16-bit count, the 16-bit offset of each entry, and the entries.  An entry is how far
 * back another is, how many bytes the record shares with that one (a byte each), and the rest of
 * the record.  That of a dropped term is empty.  Nothing else is compressed, so that reading one
 * term costs little more than copying it.  A record too long for a page has a chunk of its own,
 * which TOAST compresses.
 */
#include "postgres.h"

#include "store/chunk.h"

#define ENTRY_HEADER_SIZE 2
#define MAX_SHARED 255

/* So many earlier records are tried for a shared prefix, since namespaces alternate. */
#define LOOK_BACK 8

/* Rewriting a larger chunk to add a term costs more than another row does. */
#define RESUMED_CHUNK_SIZE 768
#define RESUMED_CHUNK_TERMS 32

typedef struct Entry
{
	Str record;
	uint8 back;
	uint8 shared;
} Entry;

struct ChunkWriter
{
	StoreEdit *edit;
	Row resumed;
	bool resuming;
	TermId first;
	int count;
	Size size;
	Entry entries[CHUNK_MAX_TERMS];
};

static _Noreturn void
report_bad_chunk(void)
{
	report_damage("A chunk of the dictionary is malformed.");
}

int
chunk_count(const char *data, int size)
{
	int count = load_uint16(data);

	if (count > CHUNK_MAX_TERMS || 2 + 2 * count > size)
		report_bad_chunk();
	return count;
}

static inline Str
read_entry(const char *data, int size, int count, int index)
{
	const char *offset = data + 2 + (ptrdiff_t) 2 * index;
	int start;
	int end;

	if (index < 0 || index >= count)
		report_bad_chunk();
	start = load_uint16(offset);
	end = index + 1 < count ? load_uint16(offset + 2) : size;
	if (end > size || (end != start && end < start + ENTRY_HEADER_SIZE))
		report_bad_chunk();
	return str_make(data + start, end - start);
}

Str
chunk_record(const char *data, int size, int index)
{
	int count = chunk_count(data, size);
	Str entry = read_entry(data, size, count, index);
	int length;
	int missing;
	char *record;

	if (entry.len == 0)
		return str_make(NULL, 0);
	length = (uint8) entry.data[1] + entry.len - ENTRY_HEADER_SIZE;
	record = palloc(length);

	/* From the end backward: each entry referred to supplies more of the prefix. */
	for (missing = length;;)
	{
		int shared = (uint8) entry.data[1];

		if (shared > missing || missing - shared > entry.len - ENTRY_HEADER_SIZE)
			report_bad_chunk();
		memcpy(record + shared, entry.data + ENTRY_HEADER_SIZE, missing - shared);
		if (shared == 0)
			return str_make(record, length);
		if (entry.data[0] == 0)
			report_bad_chunk();
		missing = shared;
		index -= (uint8) entry.data[0];
		entry = read_entry(data, size, count, index);
	}
}

ChunkWriter *
chunk_writer_create(StoreEdit *edit)
{
	ChunkWriter *writer = palloc(sizeof(ChunkWriter));

	memset(writer, 0, offsetof(ChunkWriter, entries));
	writer->edit = edit;
	return writer;
}

void
chunk_writer_flush(ChunkWriter *writer)
{
	Row row = {.tree = TREE_DICTIONARY,
			   .low = {{writer->first}},
			   .high = {{writer->first + writer->count}}};
	char *at;

	if (writer->count == 0)
		return;
	row.data = palloc(writer->size);
	row.size = (int) writer->size;
	save_uint16(row.data, writer->count);
	at = row.data + 2 + (ptrdiff_t) 2 * writer->count;
	for (ptrdiff_t i = 0; i < writer->count; i++)
	{
		const Entry *entry = &writer->entries[i];

		save_uint16(row.data + 2 + 2 * i, (int) (at - row.data));
		if (entry->record.len == 0)
			continue;
		*at++ = (char) entry->back;
		*at++ = (char) entry->shared;
		memcpy(at, entry->record.data + entry->shared, entry->record.len - entry->shared);
		at += entry->record.len - entry->shared;
	}
	edit_write_row(writer->edit, &row, writer->resuming ? &writer->resumed : NULL);
	pfree(row.data);
	writer->resuming = false;
	writer->count = 0;
}

static Entry
make_entry(const ChunkWriter *writer, int index, Str record)
{
	int best = 0;
	int best_shared = 0;

	for (int i = writer->count - 1; i >= 0 && i >= writer->count - LOOK_BACK; i--)
	{
		int shared = str_shared_length(record, writer->entries[i].record, MAX_SHARED);

		if (shared > best_shared)
		{
			best = i;
			best_shared = shared;
		}
	}

	/* Refer to an entry that holds some of the prefix itself, so that chains stay short. */
	while (best_shared > 0 && writer->entries[best].shared >= best_shared)
		best -= writer->entries[best].back;
	return (Entry){record, (uint8) (index - best), (uint8) best_shared};
}

/* With the offsets of the dropped terms before it. */
static Size
entry_size(const ChunkWriter *writer, int index, const Entry *entry)
{
	return (Size) 2 * (index + 1 - writer->count) + ENTRY_HEADER_SIZE + entry->record.len -
		   entry->shared;
}

void
chunk_writer_add(ChunkWriter *writer, TermId id, Str record)
{
	int index = (int) Min(id - writer->first, CHUNK_MAX_TERMS);
	Entry entry = make_entry(writer, index, record);

	if (writer->count == 0 || index == CHUNK_MAX_TERMS ||
		writer->size + entry_size(writer, index, &entry) > ROW_INLINE_SIZE)
	{
		chunk_writer_flush(writer);
		writer->first = id;
		writer->size = 2;
		index = 0;
		entry = (Entry){record};
	}
	writer->size += entry_size(writer, index, &entry);
	while (writer->count < index)
		writer->entries[writer->count++] = (Entry){0};
	writer->entries[writer->count++] = entry;
}

void
chunk_writer_resume(ChunkWriter *writer, IdTag tag)
{
	uint64 last = writer->edit->state.last_number[tag];
	Row *row = &writer->resumed;

	if (last == 0 ||
		!row_find(&writer->edit->rows, TREE_DICTIONARY,
				  &(Key){{id_make(tag, last - Min(last, RESUMED_CHUNK_TERMS - 2))}},
				  &(Key){{id_make(tag, last)}}, NULL, NULL, row) ||
		row->size > RESUMED_CHUNK_SIZE)
		return;
	for (int i = 0; i < chunk_count(row->data, row->size); i++)
	{
		Str record = chunk_record(row->data, row->size, i);

		if (record.data != NULL)
			chunk_writer_add(writer, row->low.column[0] + i, record);
	}
	writer->resuming = true;
}
