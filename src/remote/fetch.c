/*
 * fetch.c
 *	  A URL as a stream of bytes.
 */
#include "postgres.h"

#include "common/string.h"

#include "formats/format.h"
#include "remote/access.h"
#include "remote/body.h"
#include "remote/fetch.h"
#include "term/iri.h"

bool
remote_is_url(const char *text)
{
	return iri_is_absolute(str_from_cstring(text)) && strncmp(strchr(text, ':'), "://", 3) == 0;
}

/* Validators are stored as text and sent back, so an odd one is better forgotten. */
static const char *
find_validator(const Exchange *exchange, const char *name)
{
	const char *value = exchange_header(exchange, name);

	return value != NULL && pg_is_ascii(value) && !http_has_control_characters(value) ? value :
																						NULL;
}

Fetched *
remote_fetch(const char *url, const FetchOptions *options)
{
	RemoteServer *server = remote_access_document(url, options->user, options->from_sparql);
	ExchangeRequest request = {
		.purpose = EXCHANGE_DOCUMENT,
		.accept = options->accept != NULL ? options->accept : FORMAT_ACCEPT_RDF,
		.etag = options->etag,
		.last_modified = options->last_modified,
	};
	Exchange *exchange = exchange_start(server, &request);
	Fetched *fetched = palloc0(sizeof(Fetched));

	fetched->source = body_open(exchange, false);
	if (exchange_status(exchange) == 304)
	{
		source_close(fetched->source);
		*fetched = (Fetched){.etag = options->etag, .last_modified = options->last_modified};
		return fetched;
	}
	body_check_start(fetched->source, NULL);
	fetched->etag = find_validator(exchange, "ETag");
	fetched->last_modified = find_validator(exchange, "Last-Modified");
	return fetched;
}
