/*
 * transfer.h
 *	  A request under way: in the broker if it is running, and otherwise in this process.
 */
#ifndef REMOTE_HTTP_TRANSFER_H
#define REMOTE_HTTP_TRANSFER_H

#include "remote/http/request.h"

typedef struct Transfer Transfer;

/* The transfer ends when it is closed, or when the current memory context goes. */
extern Transfer *transfer_start(const HttpRequest *request);

/* Never waits.  Not to be called again after an END or a FAILURE. */
extern bool transfer_poll(Transfer *transfer, HttpEvent *event);

/* Says that the response was a whole answer, so that it may be cached. */
extern void transfer_accept(Transfer *transfer);
extern void transfer_close(Transfer *transfer);

/* Sleeps until any transfer may have an event, but not for long, and checks for interrupts. */
extern void transfer_wait(void);

/* The same for a caller that has other things to watch: a few milliseconds at most. */
extern void transfer_wait_briefly(void);

#endif
