/*
 * main.c
 *	  sparql-endpoint: serves the local store over HTTP, through the extension's SQL functions.
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "endpoint/handlers.h"
#include "endpoint/options.h"
#include "endpoint/pool.h"
#include "endpoint/server.h"

static void
announce(struct MHD_Daemon *daemon)
{
	bool is_ipv6 = strchr(options.address, ':') != NULL;

	printf("Listening on http://%s%s%s:%u" SPARQL_PATH " (%s)\n", is_ipv6 ? "[" : "",
		   options.address, is_ipv6 ? "]" : "",
		   MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port,
		   options.writable ? "writable" : "read-only");
	fflush(stdout);
}

int
main(int argc, char **argv)
{
	const struct timespec upkeep_interval = {.tv_sec = 5};
	struct MHD_Daemon *daemon;
	sigset_t stop_signals;

	options_parse(argc, argv);
	pool_choose_database();
	if (!options.require_login && !pool_check_database())
		return EXIT_FAILURE;

	/* Threads inherit the mask, so these signals come only to the loop below. */
	sigemptyset(&stop_signals);
	sigaddset(&stop_signals, SIGINT);
	sigaddset(&stop_signals, SIGTERM);
	pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
	signal(SIGPIPE, SIG_IGN);

	if ((daemon = server_start()) == NULL)
		return EXIT_FAILURE;
	announce(daemon);
	while (sigtimedwait(&stop_signals, NULL, &upkeep_interval) < 0)
		pool_close_idle(false);

	/* This shuts the clients' sockets, which cancels their queries. */
	MHD_stop_daemon(daemon);
	pool_close_idle(true);
	return EXIT_SUCCESS;
}
