/*
 * channel.h
 *	  How a request travels to the broker, and its events back.
 *
 * A backend puts the request and a queue into a segment of dynamic shared memory, and posts the
 * segment's handle in a mailbox.  Either end may vanish at any time, and the other will notice.
 */
#ifndef REMOTE_HTTP_CHANNEL_H
#define REMOTE_HTTP_CHANNEL_H

#include "remote/http/request.h"

typedef struct Channel Channel;

typedef enum ChannelVerdict
{
	CHANNEL_OPEN,
	CHANNEL_ABANDONED,
	CHANNEL_ACCEPTED /* as for pool_accept() */
} ChannelVerdict;

/* For the shared memory hooks. */
extern Size channel_shmem_size(void);
extern void channel_shmem_init(void);

/* The backend's end.  Opening gives NULL if no broker is running. */
extern Channel *channel_open(Str packed);
extern bool channel_receive(Channel *channel, HttpEvent *event);
extern void channel_accept(Channel *channel);

/* The broker's end.  The mailbox is served from the first call until the process exits. */
extern void channel_serve_mailbox(void);

/* NULL if the mailbox is empty. */
extern Channel *channel_take(void);
extern Str channel_request(const Channel *channel);
extern ChannelVerdict channel_verdict(const Channel *channel);

/* If false, the same event must be offered again once the latch has been set. */
extern bool channel_send(Channel *channel, const HttpEvent *event);

/* For both ends.  Raises no error. */
extern void channel_close(Channel *channel);

#endif
