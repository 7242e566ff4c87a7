/*
 * relay.c
 *	  A batch as a stream of bytes, between two processes of one server.
 *
 * It is a header, the arrays of terms and of quads as they lie in memory, and the terms' records.
 */
#include "postgres.h"

#include "store/batch.h"

struct Relay
{
	RelayPlan plan;
	Batch *batch;
	uint64 sent_memory;
};

typedef struct Header
{
	uint64 hash_seed;
	Size memory;
	Size record_bytes;
	int term_count;
	int quad_count;
} Header;

Relay *
relay_create(RelayPlan plan)
{
	Relay *relay = palloc(sizeof(Relay));

	*relay = (Relay){plan, batch_create(CurrentMemoryContext, plan.hash_seed)};
	return relay;
}

bool
relay_insert(Relay *relay, const Term quad[QUAD_WIDTH])
{
	batch_add_terms(relay->batch, quad, false);
	return batch_is_full(relay->batch, relay->plan.memory, relay->sent_memory);
}

/* Most records lie end to end, and go in one piece. */
static void
send_records(const Batch *batch, RelayWrite write, void *arg)
{
	const char *start = NULL;
	Size size = 0;

	for (const BatchTerm *term = batch->terms; term < batch->terms + batch->term_count; term++)
	{
		if (term->record == NULL)
			continue;
		if (size == 0 || term->record != start + size)
		{
			write(arg, start, size);
			start = term->record;
			size = 0;
		}
		size += term->size;
	}
	write(arg, start, size);
}

void
relay_send(Relay *relay, RelayWrite write, void *arg)
{
	Batch *batch = relay->batch;
	Header header = {batch->hash_seed, batch->memory, 0, batch->term_count, batch->quad_count};

	for (int i = 0; i < batch->term_count; i++)
		header.record_bytes += batch->terms[i].size;
	write(arg, &header, sizeof(header));
	write(arg, batch->terms, batch->term_count * sizeof(BatchTerm));
	write(arg, batch->quads, batch->quad_count * sizeof(BatchQuad));
	send_records(batch, write, arg);
	relay->sent_memory += batch->memory;
	batch_reset(batch, relay->plan.hash_seed);
}

void
batch_receive(Batch *batch, RelayRead read, void *arg)
{
	Header header;
	char *records;

	read(arg, &header, sizeof(header));
	records = batch_make_room(batch, header.term_count, header.quad_count, header.record_bytes);
	batch->hash_seed = header.hash_seed;
	batch->memory = header.memory;
	batch->term_count = header.term_count;
	batch->quad_count = header.quad_count;
	read(arg, batch->terms, batch->term_count * sizeof(BatchTerm));
	read(arg, batch->quads, batch->quad_count * sizeof(BatchQuad));
	read(arg, records, header.record_bytes);

	for (BatchTerm *term = batch->terms; term < batch->terms + batch->term_count; term++)
	{
		if (term->record != NULL)
			term->record = records;
		records += term->size;
	}
}
