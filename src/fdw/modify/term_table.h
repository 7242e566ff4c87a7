/*
 * term_table.h
 *	  A hash table whose entries start with a Term, which is their key.
 */
#ifndef FDW_MODIFY_TERM_TABLE_H
#define FDW_MODIFY_TERM_TABLE_H

#include "utils/hsearch.h"

/* In the current memory context.  The text of a key is not copied. */
extern HTAB *term_table_create(const char *name, Size entry_size);

#endif
