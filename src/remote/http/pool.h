/*
 * pool.h
 *	  The requests that this process carries out: its own, or in the broker, everyone's.
 */
#ifndef REMOTE_HTTP_POOL_H
#define REMOTE_HTTP_POOL_H

#include "remote/http/request.h"

typedef struct PoolTransfer PoolTransfer;

/* Takes a copy of a packed request.  The transfer lasts until it is released. */
extern PoolTransfer *pool_submit(Str packed);

/* False if there is no event for now, or ever again. */
extern bool pool_next_event(PoolTransfer *transfer, HttpEvent *event);

/* Says that the response was a whole answer, so that it may be cached. */
extern void pool_accept(PoolTransfer *transfer);

/* Raises no error. */
extern void pool_release(PoolTransfer *transfer);

/*
 * Moves every transfer on, after sleeping until one can move, the latch is set or "timeout"
 * milliseconds pass (-1 for no limit).  Resets the latch, but does not check for interrupts.
 */
extern void pool_run(long timeout);

#endif
