/*
 * body.c
 *	  The body of a response, as a source of bytes for the readers of documents.
 */
#include "postgres.h"

#include "formats/format.h"
#include "remote/body.h"
#include "term/chars.h"

typedef struct Body
{
	Source source;
	Exchange *exchange;
	Str unread;
	bool has_begun;
	bool is_abandoned;
} Body;

/* When it gives up, Fuseki ends the document with a banner that is a valid comment. */
static void
check_end(Body *body)
{
	const char *end = str_to_cstring(excerpt_end(exchange_excerpt(body->exchange)));
	const char *banner = strstr(end, "## ");

	if (banner != NULL &&
		(strstr(banner, "Query cancelled") != NULL || strstr(banner, "Incomplete results") != NULL))
		exchange_fail(body->exchange, ERRCODE_FDW_ERROR,
					  "the document is incomplete: it ends with an error notice", NULL);
}

static void
refill(Body *body)
{
	ExchangeEvent event;

	do
		event = exchange_wait(body->exchange, &body->unread);
	while (event == EXCHANGE_BEGUN && !body->has_begun);
	body->has_begun = true;
	body->is_abandoned = event == EXCHANGE_BEGUN;
	if (event != EXCHANGE_DATA)
		body->unread.len = 0;
	if (event == EXCHANGE_ENDED)
		check_end(body);
}

static int
body_read(Source *source, char *buffer, int size)
{
	Body *body = (Body *) source;
	int count;

	if (body->unread.len == 0 && !body->is_abandoned)
		refill(body);
	count = Min(size, body->unread.len);
	if (count > 0)
	{
		memcpy(buffer, body->unread.data, count);
		body->unread = str_make(body->unread.data + count, body->unread.len - count);
	}
	return count;
}

static void
body_close(Source *source)
{
	exchange_close(((Body *) source)->exchange, false, 0);
}

/* Media types are often wrong, and an XHTML page can pass for RDF/XML, so go by the content. */
static bool
is_web_page(Str start)
{
	const char *text = pnstrdup(start.data, start.len);

	if (str_starts_with(start, UTF8_BOM))
		text += UTF8_BOM.len;
	text += strspn(text, " \t\r\n");
	if (strncmp(text, "<?xml", 5) == 0 && strstr(text, "?>") != NULL)
	{
		text = strstr(text, "?>") + 2;
		text += strspn(text, " \t\r\n");
	}
	return pg_strncasecmp(text, "<!DOCTYPE html", 14) == 0 ||
		   pg_strncasecmp(text, "<html ", 6) == 0 || pg_strncasecmp(text, "<html>", 6) == 0;
}

Source *
body_open(Exchange *exchange, bool can_restart)
{
	Body *body = palloc0(sizeof(Body));
	Source *source = &body->source;
	const char *length;

	body->exchange = exchange;
	refill(body);
	if (!can_restart)
		exchange_commit(exchange);
	if (is_web_page(excerpt_start(exchange_excerpt(exchange))))
		exchange_fail(exchange, ERRCODE_FDW_ERROR, "the response is an HTML page, and not RDF",
					  NULL);

	length = exchange_header(exchange, "Content-Length");
	source->name = url_without_query(exchange_url(exchange));
	source->iri = url_text(exchange_url(exchange));
	source->media_type = exchange_header(exchange, "Content-Type");
	source->size = length != NULL && exchange_header(exchange, "Content-Encoding") == NULL ?
					   strtoi64(length, NULL, 10) :
					   -1;
	source->read = body_read;
	source->close = body_close;
	return source;
}

bool
body_was_abandoned(const Source *source)
{
	return ((const Body *) source)->is_abandoned;
}

void
body_check_start(const Source *source, const char *cap_hint)
{
	Exchange *exchange = ((const Body *) source)->exchange;

	if (exchange_excerpt(exchange)->total == 0 &&
		!format_is_rdf(format_from_media_type(source->media_type)))
		exchange_fail(exchange, ERRCODE_FDW_ERROR, "the response is empty", NULL);
	if (exchange_header(exchange, "X-SPARQL-MaxRows") != NULL)
		exchange_fail(exchange, ERRCODE_FDW_ERROR,
					  "the answer is incomplete: it was truncated at the endpoint's cap", cap_hint);
}
