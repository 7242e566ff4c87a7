/*
 * tree.h
 *	  Changes the trees of packed blocks.
 *
 * A tree has no rows at all, or rows whose fences cover every key without a gap.
 */
#ifndef STORE_TREE_H
#define STORE_TREE_H

#include "store/changes.h"
#include "store/edit.h"

/*
 * Told of each change that has an effect.  "shared" is how many leading columns the key shares
 * with any other; it can be too low for a key at the edge of a block.
 */
typedef void (*ChangeObserver)(void *arg, const Change *change, int shared);

/* Returns the keys added less those removed. */
extern int64 tree_apply(StoreEdit *edit, TreeId tree, ChangeStream *changes, ChangeObserver observe,
						void *arg);

/* Applies an array of changes, and frees it. */
extern int64 tree_apply_array(StoreEdit *edit, TreeId tree, ChangeArray *changes);

/* Merges thin blocks among so many from *position on, and advances that; KEY_MAX is the end. */
extern void tree_repack(StoreEdit *edit, TreeId tree, Key *position, int blocks);

extern void tree_drop(StoreEdit *edit, TreeId tree);

#endif
