/*
 * attempt.h
 *	  Runs something whose failure the caller can live with.
 */
#ifndef TERM_ATTEMPT_H
#define TERM_ATTEMPT_H

/*
 * Calls the function in a subtransaction, in the current memory context.  If it raises an error,
 * its work is rolled back and the error is returned; otherwise NULL.  The caller must rethrow a
 * query cancel, unless it is a background worker.
 */
extern ErrorData *attempt(void (*function)(void *arg), void *arg);

#endif
