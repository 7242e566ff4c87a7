/*
 * relay.h
 *	  Lets one process gather quads into batches for a writer in another.
 *
 * The gathering side touches no table, and needs no transaction.
 */
#ifndef STORE_RELAY_H
#define STORE_RELAY_H

#include "store/write.h"

/* What the writer tells the other process. */
typedef struct RelayPlan
{
	uint64 hash_seed;
	Size memory; /* for each side's batch */
} RelayPlan;

/* These move exactly so many bytes, or raise an error. */
typedef void (*RelayWrite)(void *arg, const void *data, Size size);
typedef void (*RelayRead)(void *arg, void *data, Size size);

typedef struct Relay Relay;

extern Relay *relay_create(RelayPlan plan);

/* The quad is as for store_insert(), and must be valid.  True if the batch is now full. */
extern bool relay_insert(Relay *relay, const Term quad[QUAD_WIDTH]);

/* Sends the batch, and starts another. */
extern void relay_send(Relay *relay, RelayWrite write, void *arg);

/* write.c: the writer's side, which takes what one relay_send() has sent. */
extern RelayPlan store_write_plan_relay(StoreWriter *writer);
extern void store_write_receive(StoreWriter *writer, RelayRead read, void *arg);

#endif
