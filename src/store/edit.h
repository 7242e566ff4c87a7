/*
 * edit.h
 *	  A series of changes to rows, from one version of the store to the next.
 */
#ifndef STORE_EDIT_H
#define STORE_EDIT_H

#include "store/internal.h"

typedef struct StoreEdit
{
	Rows rows; /* sees each change as soon as it is made */
	StoreState state;
	StoreState original;
	Row state_row;
	bool has_state_row;
	bool changed;		   /* needs a new version; set by any write of a row */
	bool contents_changed; /* quads or graphs were added or removed */

	/* Finishes an edit that is left open while other code runs, if that code needs to edit. */
	void (*finish_early)(void *arg);
	void *arg;
} StoreEdit;

/* Has a write that is under way apply what it has spilled.  edit_begin() does so too. */
extern void edit_finish_open(void);

/* The write lock must be held. */
extern void edit_begin(StoreEdit *edit);
extern void edit_finish(StoreEdit *edit);

/* As row_write() and row_delete(), keeping count of the space. */
extern void edit_write_row(StoreEdit *edit, const Row *row, const Row *old);
extern void edit_delete_row(StoreEdit *edit, const Row *row);

/* Reads the trees as they are now.  It must not read a tree again after that has changed. */
extern Store *edit_open_store(StoreEdit *edit);

#endif
