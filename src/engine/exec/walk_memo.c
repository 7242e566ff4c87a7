/*
 * walk_memo.c
 *	  What a path reached from each node.  It keeps the first that fit in work_mem.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "engine/exec/walk_memo.h"

#define FIRST_CAPACITY 64

struct WalkMemo
{
	RowTable starts; /* graph, node */
	int *bounds;	 /* the nodes of start n lie between bounds[n] and bounds[n + 1] */
	int bound_capacity;
	TermId *nodes;
	Size node_capacity;
};

WalkMemo *
walk_memo_create(void)
{
	WalkMemo *memo = palloc(sizeof(WalkMemo));

	row_table_init(&memo->starts, 2);
	memo->bounds = palloc0(FIRST_CAPACITY * sizeof(int));
	memo->bound_capacity = FIRST_CAPACITY;
	memo->nodes = palloc(FIRST_CAPACITY * sizeof(TermId));
	memo->node_capacity = FIRST_CAPACITY;
	return memo;
}

const TermId *
walk_memo_find(const WalkMemo *memo, TermId graph, TermId start, int *count)
{
	int number = row_table_find(&memo->starts, (TermId[]){graph, start});

	if (number == NO_ROW)
		return NULL;
	*count = memo->bounds[number + 1] - memo->bounds[number];
	return memo->nodes + memo->bounds[number];
}

TermId *
walk_memo_reserve(WalkMemo *memo, int limit)
{
	Size used = memo->bounds[memo->starts.count];
	Size needed = used + limit;

	/* Everything here grows by doubling. */
	if (2 * (needed * sizeof(TermId) + row_table_bytes(&memo->starts)) >
		Min(work_mem * (Size) 1024, MaxAllocSize))
		return NULL;
	if (needed > memo->node_capacity)
	{
		memo->node_capacity = 2 * needed;
		memo->nodes = repalloc(memo->nodes, memo->node_capacity * sizeof(TermId));
	}
	return memo->nodes + used;
}

void
walk_memo_add(WalkMemo *memo, TermId graph, TermId start, int count)
{
	int number = row_table_add(&memo->starts, (TermId[]){graph, start});

	if (number + 1 == memo->bound_capacity)
	{
		memo->bound_capacity *= 2;
		memo->bounds = repalloc(memo->bounds, memo->bound_capacity * sizeof(int));
	}
	memo->bounds[number + 1] = memo->bounds[number] + count;
}
