/*
 * page.c
 *	  The query page for browsers. The Makefile turns its files into lists of bytes.
 */
#include "endpoint/handlers.h"

static const unsigned char html[] = {
#include "src/endpoint/page.html.inc"
};

static const unsigned char script[] = {
#include "src/endpoint/page.js.inc"
};

static bool
send_file(Request *request, const unsigned char *content, size_t length, const char *type)
{
	if (!request_only_reads(request))
		return request_fail_method(request, "GET, HEAD");
	request_respond(
		request, MHD_HTTP_OK,
		MHD_create_response_from_buffer(length, (void *) content, MHD_RESPMEM_PERSISTENT), type);
	return true;
}

bool
page_handle(Request *request)
{
	return send_file(request, html, sizeof(html), "text/html; charset=utf-8");
}

bool
page_handle_script(Request *request)
{
	return send_file(request, script, sizeof(script), "text/javascript; charset=utf-8");
}
