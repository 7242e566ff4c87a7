/*
 * dialect_notes.h
 *	  The dialects that endpoints have shown, shared by all connections until the server restarts.
 */
#ifndef REMOTE_DIALECT_NOTES_H
#define REMOTE_DIALECT_NOTES_H

#include "remote/dialect.h"

/* NULL if there is no note.  One may be displaced at any time by another endpoint's. */
extern const Dialect *dialect_notes_find(uint64 key);

/* A NULL dialect removes the note. */
extern void dialect_notes_put(uint64 key, const Dialect *dialect);

#endif
