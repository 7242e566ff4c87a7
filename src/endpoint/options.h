/*
 * options.h
 *	  The command line of sparql-endpoint.
 */
#ifndef ENDPOINT_OPTIONS_H
#define ENDPOINT_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

#define PROGRAM_NAME "sparql-endpoint"

typedef struct Options
{
	const char *database; /* a name or a connection string, or NULL for libpq's defaults */
	const char *address;
	const char *port;
	const char *base_url; /* how clients reach us, without a final slash, or NULL */
	const char **cors_origins;
	int cors_origin_count;
	bool writable;
	bool require_login;
	int max_connections;
	size_t max_request_size;
	int timeout_ms;
} Options;

/* Set once, before any thread starts. */
extern Options options;

/* Exits on --help, --version and mistakes. */
extern void options_parse(int argc, char **argv);

#endif /* ENDPOINT_OPTIONS_H */
