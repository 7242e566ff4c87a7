/*
 * upload.c
 *	  The RDF documents in the body of a request: one, or several as multipart/form-data.
 */
#include <stdlib.h>
#include <string.h>

#include "endpoint/upload.h"

#define MULTIPART_BUFFER_SIZE (64 << 10)

typedef struct Upload
{
	Request *request;
	Document *documents; /* the latest first */
} Upload;

static bool
add_document(Upload *upload, const char *content_type, const char *file_name)
{
	Request *request = upload->request;
	const char *dot = file_name != NULL ? strrchr(file_name, '.') : NULL;
	const Format *format = media_find_by_type(media_graph_formats, content_type);
	Document *document;

	/* Browsers and curl give a type like these to any file that they do not know. */
	if (dot != NULL && (format == NULL || media_type_is(content_type, "text/plain")))
		format = media_find_by_name(media_graph_formats, dot + 1);
	if (format == NULL || !media_is_utf8(content_type))
		return request_fail(
			request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
			request_format(request, "a document must be in UTF-8 and have one of the types: %s",
						   (char *) request_own(request, media_list_types(media_graph_formats))));
	document = request_own(request, calloc(1, sizeof(Document)));
	document->format = format;
	document->next = upload->documents;
	upload->documents = document;
	return true;
}

static enum MHD_Result
receive_part(void *argument, enum MHD_ValueKind kind, const char *name, const char *file_name,
			 const char *content_type, const char *transfer_encoding, const char *data,
			 uint64_t offset, size_t length)
{
	Upload *upload = argument;

	if (length == 0)
		return MHD_YES;
	if (offset == 0 && !add_document(upload, content_type, file_name))
		return MHD_NO;
	buffer_append(&upload->documents->content, data, length);
	return MHD_YES;
}

static bool
read_parts(Upload *upload)
{
	Request *request = upload->request;
	struct MHD_PostProcessor *parser =
		MHD_create_post_processor(request->connection, MULTIPART_BUFFER_SIZE, receive_part, upload);
	bool is_whole = parser != NULL;

	if (parser != NULL)
	{
		is_whole = MHD_post_process(parser, request->body.data, request->body.length) == MHD_YES;
		is_whole = MHD_destroy_post_processor(parser) == MHD_YES && is_whole;
	}
	for (Document *document = upload->documents; document != NULL; document = document->next)
		request_own(request, document->content.data);
	return (is_whole && upload->documents != NULL) ||
		   request_fail(request, MHD_HTTP_BAD_REQUEST,
						"the multipart body is malformed, cut short or empty");
}

Document *
upload_read(Request *request)
{
	const char *type = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
	Upload upload = {request, NULL};

	/* A client that resumes an upload would replace the graph by the end of its file. */
	if (request_header(request, MHD_HTTP_HEADER_CONTENT_RANGE) != NULL)
	{
		request_fail(request, MHD_HTTP_BAD_REQUEST,
					 "a document must be sent whole, without Content-Range");
		return NULL;
	}
	if (media_type_is(type, MHD_HTTP_POST_ENCODING_MULTIPART_FORMDATA))
		return read_parts(&upload) ? upload.documents : NULL;

	/* The protocol's default.  What declares no namespace is better told to name its type. */
	if (type == NULL && strstr(request->body.data, "xmlns") != NULL)
		type = "application/rdf+xml";
	if (add_document(&upload, type, NULL))
		upload.documents->content = request->body;
	return upload.documents;
}
