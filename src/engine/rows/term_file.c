/*
 * term_file.c
 *	  A set of terms in temporary files.
 *
 * The terms lie end to end in one file, and are found by (hash, position) pairs.  The latest pairs
 * are in memory and the others in sorted runs, which a Bloom filter spares most new terms.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "engine/rows/temp_file.h"
#include "engine/rows/term_file.h"
#include "store/spill.h"

#define MIN_SLOTS 256

/* Enough that a false match is rare, and no more, since the runs are packed. */
#define FILED_HASH_BITS 44

/* Most terms come with their header in one read of this size. */
#define FIRST_READ 256

typedef struct Header
{
	TermKind kind;
	Datatype datatype;
	int text_length;
	int tag_length;
} Header;

typedef struct Slot
{
	uint64 hash; /* never 0, unless the slot is empty */
	uint64 position;
} Slot;

struct TermFile
{
	MemoryContext context;
	TempFile terms;

	Slot *slots; /* at most half are used */
	uint64 slot_count;
	uint64 used;

	Spill *runs; /* NULL until the slots have been full */
};

typedef struct Search
{
	const TermFile *file;
	const Term *term;
	bool found;
	uint64 position;
} Search;

/* The used slots as a stream, once they are sorted. */
typedef struct SlotStream
{
	ChangeStream stream;
	const Slot *next;
	const Slot *end;
	Change change;
} SlotStream;

#define ST_SORT sort_slots
#define ST_ELEMENT_TYPE Slot
#define ST_COMPARE(a, b)                                                                           \
	((a)->hash != (b)->hash ? id_compare(&(a)->hash, &(b)->hash) :                                 \
							  id_compare(&(a)->position, &(b)->position))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

TermFile *
term_file_create(void)
{
	TermFile *file = palloc0(sizeof(TermFile));

	file->context = CurrentMemoryContext;
	file->slot_count = MIN_SLOTS;
	file->slots = palloc0(MIN_SLOTS * sizeof(Slot));
	return file;
}

void
term_file_close(TermFile *file)
{
	temp_file_clear(&file->terms);
	if (file->runs != NULL)
		spill_free(file->runs);
}

Term
term_file_read(const TermFile *file, uint64 position)
{
	char start[FIRST_READ];
	Size known = Min(sizeof(start), file->terms.size - position);
	Header header;
	Size size;
	char *data;

	temp_file_read(&file->terms, (int64) position, start, known);
	memcpy(&header, start, sizeof(header));
	size = (Size) header.text_length + header.tag_length;
	known = Min(known - sizeof(header), size);
	data = memcpy(palloc(size), start + sizeof(header), known);
	temp_file_read(&file->terms, (int64) (position + sizeof(header) + known), data + known,
				   size - known);
	return (Term){header.kind, header.datatype, str_make(data, header.text_length),
				  str_make(data + header.text_length, header.tag_length)};
}

static uint64
append_term(TermFile *file, const Term *term)
{
	Header header = {term->kind, term->datatype, term->text.len, term->tag.len};
	uint64 position = file->terms.size;

	temp_file_append(&file->terms, &header, sizeof(header));
	temp_file_append(&file->terms, term->text.data, term->text.len);
	temp_file_append(&file->terms, term->tag.data, term->tag.len);
	return position;
}

/* A SpillMatch. */
static bool
try_position(void *arg, int index, uint64 position)
{
	Search *search = arg;
	Term candidate = term_file_read(search->file, position);

	search->found = term_equal(&candidate, search->term);
	search->position = position;
	pfree(unconstify(char *, candidate.text.data));
	return search->found;
}

static inline Slot *
probe(const TermFile *file, uint64 hash, uint64 step)
{
	return &file->slots[((hash >> 1) + step) & (file->slot_count - 1)];
}

static void
fill_slot(TermFile *file, Slot entry)
{
	uint64 step = 0;

	while (probe(file, entry.hash, step)->hash != 0)
		step++;
	*probe(file, entry.hash, step) = entry;
}

static void
double_slots(TermFile *file)
{
	Slot *old = file->slots;

	file->slots =
		palloc_extended(2 * file->slot_count * sizeof(Slot), MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	file->slot_count *= 2;
	for (uint64 i = 0; i < file->slot_count / 2; i++)
	{
		if (old[i].hash != 0)
			fill_slot(file, old[i]);
	}
	pfree(old);
}

static const Change *
next_slot(ChangeStream *stream)
{
	SlotStream *slots = (SlotStream *) stream;

	if (slots->next == slots->end)
		return NULL;
	slots->change.key = (Key){{slots->next->hash, slots->next->position}};
	slots->next++;
	return &slots->change;
}

static void
move_slots_to_run(TermFile *file)
{
	SlotStream stream = {{next_slot}, file->slots, file->slots + file->used};
	uint64 count = 0;

	if (file->runs == NULL)
		file->runs = spill_create_searchable(work_mem);
	for (uint64 i = 0; i < file->slot_count; i++)
	{
		if (file->slots[i].hash != 0)
			file->slots[count++] = file->slots[i];
	}
	sort_slots(file->slots, count);
	spill_add(file->runs, &stream.stream);
	memset(file->slots, 0, file->slot_count * sizeof(Slot));
	file->used = 0;
}

uint64
term_file_add(TermFile *file, const Term *term)
{
	uint64 hash = term_hash(term) >> (64 - FILED_HASH_BITS) | 1;
	Search search = {file, term};
	MemoryContext caller;
	const Slot *slot;

	for (uint64 step = 0; (slot = probe(file, hash, step))->hash != 0; step++)
	{
		if (slot->hash == hash && try_position(&search, 0, slot->position))
			return search.position;
	}

	caller = MemoryContextSwitchTo(file->context);
	if (file->runs != NULL && spill_may_have(file->runs, hash))
		spill_search(file->runs, &hash, 1, try_position, &search);
	if (!search.found)
		search.position = append_term(file, term);

	/* A term that was found in a run also gets a slot, since it is likely to come again. */
	fill_slot(file, (Slot){hash, search.position});
	if (++file->used == file->slot_count / 2)
	{
		if (2 * file->slot_count * sizeof(Slot) <= get_hash_memory_limit())
			double_slots(file);
		else
			move_slots_to_run(file);
	}
	MemoryContextSwitchTo(caller);
	return search.position;
}
