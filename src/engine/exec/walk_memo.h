/*
 * walk_memo.h
 *	  What a path reached from each node, for input that brings the same nodes again and again.
 */
#ifndef ENGINE_EXEC_WALK_MEMO_H
#define ENGINE_EXEC_WALK_MEMO_H

#include "engine/rows/row_table.h"

typedef struct WalkMemo WalkMemo;

extern WalkMemo *walk_memo_create(void);

/* The nodes, which are valid until the next are added; NULL if the start is not known. */
extern const TermId *walk_memo_find(const WalkMemo *memo, TermId graph, TermId start, int *count);

/*
 * Room for up to "limit" nodes of a start that is not known, or NULL if there is too little.
 * walk_memo_add() then says how many were put there.
 */
extern TermId *walk_memo_reserve(WalkMemo *memo, int limit);
extern void walk_memo_add(WalkMemo *memo, TermId graph, TermId start, int count);

#endif
