/*
 * term_file.h
 *	  A set of terms in temporary files, for those that a query computes past its memory.
 */
#ifndef ENGINE_ROWS_TERM_FILE_H
#define ENGINE_ROWS_TERM_FILE_H

#include "term/term.h"

/* Lives in the memory context that was current when it was created. */
typedef struct TermFile TermFile;

extern TermFile *term_file_create(void);
extern void term_file_close(TermFile *file);

/* The term's position, which is the same whenever it is added. */
extern uint64 term_file_add(TermFile *file, const Term *term);

/* Allocates in the current memory context. */
extern Term term_file_read(const TermFile *file, uint64 position);

#endif
