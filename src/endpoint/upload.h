/*
 * upload.h
 *	  The RDF documents in the body of a request: one, or several as multipart/form-data.
 */
#ifndef ENDPOINT_UPLOAD_H
#define ENDPOINT_UPLOAD_H

#include "endpoint/media.h"
#include "endpoint/request.h"

typedef struct Document
{
	const Format *format;
	Buffer content;
	struct Document *next;
} Document;

/* At least one document, which lasts as long as the request, or NULL. */
extern Document *upload_read(Request *request);

#endif /* ENDPOINT_UPLOAD_H */
