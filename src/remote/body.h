/*
 * body.h
 *	  The body of a response, as a source of bytes for the readers of documents.
 */
#ifndef REMOTE_BODY_H
#define REMOTE_BODY_H

#include "formats/source.h"
#include "remote/exchange.h"

/* Waits for the first bytes, up to which the request may be retried.  Closes with the exchange. */
extern Source *body_open(Exchange *exchange);

#endif
