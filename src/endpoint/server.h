/*
 * server.h
 *	  The HTTP server: takes requests in, and hands each to the handler of its path.
 */
#ifndef ENDPOINT_SERVER_H
#define ENDPOINT_SERVER_H

#include <microhttpd.h>

/* Starts its threads, or prints the reason and returns NULL. */
extern struct MHD_Daemon *server_start(void);

#endif /* ENDPOINT_SERVER_H */
