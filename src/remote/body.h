/*
 * body.h
 *	  The body of a response, as a source of bytes for the readers of documents.
 */
#ifndef REMOTE_BODY_H
#define REMOTE_BODY_H

#include "formats/source.h"
#include "remote/exchange.h"

/*
 * Waits for the first bytes, up to which the request may be retried.  Closes with the exchange.  If
 * the caller "can_restart", a retry may come later too: then the source ends early.
 */
extern Source *body_open(Exchange *exchange, bool can_restart);

/* Did it end for a retry?  If so, forget what was read, and open the body again. */
extern bool body_was_abandoned(const Source *source);

/* Raises an error if the response is known from its start not to be a whole RDF document. */
extern void body_check_start(const Source *source, const char *cap_hint);

#endif
